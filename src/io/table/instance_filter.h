#pragma once

#include <optional>

#include "io/table/table.h"

namespace certinav {

/// An autopilot with several IMUs or receivers writes them all to one table, with a column that
/// numbers them. This keeps the rows of the lowest number.
class InstanceFilter {
 public:
  explicit InstanceFilter(const Table& table);

  bool accepts_row() const;

 private:
  const Table& table_;
  const Column* column_;
  double kept_ = 0;
};

}  // namespace certinav
