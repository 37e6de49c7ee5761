#include "report/html.h"

#include <fmt/core.h>

namespace certinav {
namespace {

std::string title_html(std::string_view title) {
  return title.empty() ? "" : fmt::format("<h3>{}</h3>", escape_html(title));
}

std::string row_html(const std::vector<std::string>& cells, std::size_t naming_cells) {
  std::string html = "<tr>";
  for (std::size_t k = 0; k < cells.size(); ++k) {
    html += fmt::format("<{0}>{1}</{0}>", k < naming_cells ? "th" : "td", escape_html(cells[k]));
  }
  return html + "</tr>\n";
}

}  // namespace

std::string escape_html(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    const bool special = std::string_view("<>&\"'").find(letter) != std::string_view::npos;
    special ? escaped += fmt::format("&#{};", static_cast<int>(letter)) : escaped += letter;
  }
  return escaped;
}

std::string list_html(std::string_view title, const std::vector<std::string>& items) {
  if (items.empty()) return {};
  std::string html = title_html(title) + "<ul>\n";
  for (const std::string& item : items) html += fmt::format("<li>{}</li>\n", escape_html(item));
  return html + "</ul>";
}

std::string table_html(std::string_view title, const TableRows& rows,
                       const std::vector<std::string>& head) {
  if (rows.empty()) return {};
  std::string html = title_html(title);
  html += head.empty() ? "<table>\n" : "<table class=\"headed\">\n" + row_html(head, head.size());
  for (const std::vector<std::string>& row : rows) html += row_html(row, head.empty() ? 1 : 0);
  return html + "</table>";
}

}  // namespace certinav
