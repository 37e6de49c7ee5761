#include "io/table/instance_filter.h"

#include <algorithm>
#include <cmath>

namespace certinav {

InstanceFilter::InstanceFilter(const Table& table)
    : table_(table), column_(table.find(Quantity::kInstance)) {
  if (column_ == nullptr) return;
  // A column named "i" can also be a row number or a current. Neither stays among a few integers.
  const std::vector<double> first = table.preview(column_->index);
  const auto is_instance = [](double value) {
    return value >= 0 && value < 8 && value == std::floor(value);
  };
  if (!first.empty()) kept_ = std::ranges::min(first);
  if (!std::ranges::all_of(first, is_instance) || std::ranges::count(first, kept_) < 2) {
    column_ = nullptr;
  }
}

bool InstanceFilter::accepts_row() const {
  if (column_ == nullptr || table_.number(*column_) == kept_) return true;
  table_.file().tally("skipped, from a second sensor", table_.line());
  return false;
}

}  // namespace certinav
