#pragma once

#include <optional>

#include "io/table/table.h"

namespace certinav {

inline constexpr std::string_view kSecondSensor = "skipped, from a second sensor";

/// An autopilot with several IMUs, receivers or barometers writes them all to one table, with a
/// column that numbers them. Null if there is none.
const Column* find_instance_column(const Table& table);

/// Keeps the rows of the sensor with the lowest number.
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
