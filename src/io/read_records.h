// What is done with the records of every log, once its format's reader has made them.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <vector>

#include "io/input_file.h"
#include "sensors/statistics.h"

namespace certinav {

/// Refuses a file with `message`, and with its warnings, which say where the records went.
[[noreturn]] inline void fail_as_empty(const InputFile& file, std::string message) {
  for (const std::string& warning : file.warnings()) {
    message += ";" + warning.substr(file.name().size() + 1);
  }
  file.fail(message);
}

/// Refuses a log with no records, which are called `what`. Puts the oldest first: RTKLIB's backward
/// solutions, and some exports, start with the newest.
template <typename Record>
void settle_records(std::vector<Record>& records, InputFile& file, std::string_view what) {
  if (records.empty()) fail_as_empty(file, fmt::format("there are no usable {}", what));
  if (usual_step(records) >= 0) return;
  std::ranges::reverse(records);
  file.warn("the rows run backwards in time, and are reversed");
}

/// Gives a log the name, the warnings and the layout of its file.
template <typename Log>
void take_record(Log& log, InputFile& file) {
  log.source = file.name();
  log.warnings = file.warnings();
  log.layout = std::move(file.layout);
}

}  // namespace certinav
