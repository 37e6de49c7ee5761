// Pieces of the report's page. All text is escaped, since names of files and columns reach it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace certinav {

using TableRows = std::vector<std::vector<std::string>>;

std::string escape_html(std::string_view text);

// Each of these gives nothing, not even its title, where there is nothing to list.

std::string list_html(std::string_view title, const std::vector<std::string>& items);

/// The first cell of a row names it, unless there is a `head`, which names the columns.
std::string table_html(std::string_view title, const TableRows& rows,
                       const std::vector<std::string>& head = {});

}  // namespace certinav
