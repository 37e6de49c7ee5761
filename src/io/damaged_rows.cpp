#include "io/damaged_rows.h"

#include <fmt/core.h>

namespace certinav {

void DamagedRows::add(std::string_view fault, std::size_t line, bool may_be_cut_off) {
  if (skip_) return file_.tally("skipped as damaged", line);
  held_fault_ = fault;
  held_line_ = line;
  if (!may_be_cut_off) refuse();
}

void DamagedRows::finish() {
  if (held_line_ == 0) return;
  file_.warn(fmt::format("skipped the last line ({}), which is cut off", held_line_));
}

void DamagedRows::refuse() const {
  file_.fail(held_fault_ + (has_option_ ? "; --skip-bad-rows leaves such rows out" : ""),
             held_line_);
}

}  // namespace certinav
