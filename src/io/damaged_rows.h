#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

#include "io/input_file.h"

namespace certinav {

/// A fault in one row of a text file.
class BadRow : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Decides what a damaged row means for its file. It ends the reading, unless the user has asked to
/// skip such rows, or it is the cut-off last row that a power loss leaves.
class DamagedRows {
 public:
  /// `has_option` is whether --skip-bad-rows applies to this file.
  DamagedRows(InputFile& file, bool skip, bool has_option)
      : file_(file), skip_(skip), has_option_(has_option) {}

  /// Called before each row, which shows that the one before was not the last.
  void next_row() const {
    if (held_line_ != 0) refuse();
  }

  void add(std::string_view fault, std::size_t line, bool may_be_cut_off);
  void finish();

 private:
  [[noreturn]] void refuse() const;

  InputFile& file_;
  bool skip_;
  bool has_option_;
  std::string held_fault_;
  std::size_t held_line_ = 0;
};

}  // namespace certinav
