#pragma once

#include <cstddef>
#include <vector>

namespace certinav {

using Column = std::vector<double>;

/// The indices of at most about `budget` rows that keep the look of the columns, which have one
/// length: the ends, and in each run of rows, every column's least and greatest. NaN is passed
/// over.
std::vector<std::size_t> rows_to_plot(const std::vector<const Column*>& columns,
                                      std::size_t budget);

}  // namespace certinav
