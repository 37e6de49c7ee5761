#pragma once

#include <string_view>
#include <vector>

#include "certinav/report/results.h"

namespace certinav {

/// Every name in its folder that `write_results` may write or remove.
const std::vector<std::string_view>& result_file_names();

/// As the public `write_results`, on several threads.
void write_results(const std::filesystem::path& folder, const SmoothResult& result,
                   const RunNotes& notes, int threads);

}  // namespace certinav
