#pragma once

#include <chrono>
#include <string>
#include <string_view>

// All of these write to standard error. Control characters, which can come from a file's content or
// name, are shown as "?".

namespace certinav::cli {

void print_line(std::string_view text);
void print_warning(std::string_view text);
void print_error(std::string_view text);

/// One line that is drawn again as the work goes on, and erased at the end. It draws nothing unless
/// standard error is a terminal.
class ProgressBar {
 public:
  explicit ProgressBar(bool wanted);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  /// `share` is the finished part of the stage, from 0 to 1.
  void show(std::string_view stage, double share);

 private:
  using Time = std::chrono::steady_clock::time_point;
  bool visible_;
  std::string stage_;
  Time start_ = std::chrono::steady_clock::now();
  Time drawn_;
};

}  // namespace certinav::cli
