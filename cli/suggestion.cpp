#include "suggestion.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace certinav::cli {
namespace {

/// The fewest letters to add, drop or change to turn one word into the other.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t changed = diagonal + (letter == to[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({changed, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::string_view nearest_name(std::string_view typed, const std::vector<std::string_view>& names) {
  std::string_view nearest;
  std::size_t least = std::string_view::npos;
  for (const std::string_view name : names) {
    const std::size_t distance = edit_distance(typed, name);
    const bool close = distance <= std::max<std::size_t>(2, typed.size() / 3) ||
                       (typed.size() >= 3 && name.starts_with(typed)) || typed.starts_with(name);
    if (close && distance < least) {
      nearest = name;
      least = distance;
    }
  }
  return nearest;
}

}  // namespace certinav::cli
