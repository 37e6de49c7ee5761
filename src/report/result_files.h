#pragma once

#include <string>
#include <vector>

#include "certinav/report/results.h"

namespace certinav {

/// Which of the files that not every result has are wanted.
struct ResultParts {
  bool maps = false;
  bool resampled = false;
  bool sensor = false;
  bool sbet = false;
};

ResultParts parts_of(const SmoothResult& result, const RunNotes& notes);

/// The names that `write_results` writes, with summary.json last.
std::vector<std::string> result_file_names(const ResultParts& parts);

/// The names in `folder` that its summary.json lists, and that nobody has changed since.
std::vector<std::string> earlier_result_files(const std::filesystem::path& folder);

/// As the public `write_results`, on several threads.
void write_results(const std::filesystem::path& folder, const SmoothResult& result,
                   const RunNotes& notes, int threads);

}  // namespace certinav
