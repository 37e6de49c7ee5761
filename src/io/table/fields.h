#pragma once

#include <string_view>
#include <vector>

namespace certinav {

using Fields = std::vector<std::string_view>;

/// Splits a row, and takes the spaces and quotes off each field. The separator ' ' stands for any
/// run of spaces and tabs.
void split_fields(std::string_view row, char separator, Fields& fields);
Fields split_fields(std::string_view row, char separator);

/// Whether a quoted field goes on in the next line.
bool ends_within_quotes(std::string_view row);

/// Whether a line starts with #, %, // or a code fence.
bool is_comment(std::string_view line);

/// A line without the mark that makes it a comment.
std::string_view uncommented(std::string_view line);

/// How many of the fields are numbers, dates or times.
int count_values(const Fields& fields);

}  // namespace certinav
