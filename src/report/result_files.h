#pragma once

#include <string_view>
#include <vector>

namespace certinav {

/// Every name in its folder that `write_results` may write or remove.
const std::vector<std::string_view>& result_file_names();

}  // namespace certinav
