#pragma once

#include <string_view>
#include <vector>

namespace certinav::cli {

/// The name that `typed` was most likely meant to be, or nothing if none is close.
std::string_view nearest_name(std::string_view typed, const std::vector<std::string_view>& names);

}  // namespace certinav::cli
