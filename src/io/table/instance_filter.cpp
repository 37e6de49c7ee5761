#include "io/table/instance_filter.h"

#include <algorithm>
#include <cmath>

namespace certinav {

const Column* find_instance_column(const Table& table) {
  const Column* column = table.find(Quantity::kInstance);
  if (column == nullptr) return nullptr;
  // A column named "i" can also be a row number or a current. Neither stays among a few integers.
  const std::vector<double> first = table.preview(column->index);
  const auto is_instance = [](double value) {
    return value >= 0 && value < 8 && value == std::floor(value);
  };
  const bool numbers_sensors = !first.empty() && std::ranges::all_of(first, is_instance) &&
                               std::ranges::count(first, std::ranges::min(first)) >= 2;
  return numbers_sensors ? column : nullptr;
}

InstanceFilter::InstanceFilter(const Table& table)
    : table_(table), column_(find_instance_column(table)) {
  if (column_ != nullptr) kept_ = std::ranges::min(table.preview(column_->index));
}

bool InstanceFilter::accepts_row() const {
  if (column_ == nullptr || table_.number(*column_) == kept_) return true;
  table_.file().tally(kSecondSensor, table_.line());
  return false;
}

}  // namespace certinav
