#include "geometry/small_products.h"

#include <algorithm>

namespace certinav {
namespace {

template <int Rows>
void add_panel_product(double weight, Columns<const double> a, Strided b, Columns<double> sum,
                       ProductShape shape) {
  for (int j = 0; j < shape.columns; ++j, sum.data += sum.step, b.data += b.column_step) {
    double total[Rows] = {};
    for (int k = 0; k < shape.depth; ++k) {
      const double share = b.data[k * b.row_step];
      if (share == 0) continue;
      const double* column = a.data + k * a.step;
#pragma GCC unroll 32
      for (int row = 0; row < Rows; ++row) total[row] += share * column[row];
    }
#pragma GCC unroll 32
    for (int row = 0; row < Rows; ++row) total[row] = sum.data[row] + weight * total[row];
#pragma GCC unroll 32
    for (int row = 0; row < Rows; ++row) sum.data[row] = total[row];
  }
}

}  // namespace

CERTINAV_WIDE_KERNEL void add_product(double weight, Columns<const double> a, Strided b,
                                      Columns<double> sum, ProductShape shape) {
  constexpr int kMostRows = 32;  // eight registers of four
  for (int left = shape.rows; left > 0; left -= kMostRows) {
    switch (std::min(left, kMostRows)) {
      case 4:
        add_panel_product<4>(weight, a, b, sum, shape);
        break;
      case 8:
        add_panel_product<8>(weight, a, b, sum, shape);
        break;
      case 12:
        add_panel_product<12>(weight, a, b, sum, shape);
        break;
      case 16:
        add_panel_product<16>(weight, a, b, sum, shape);
        break;
      case 20:
        add_panel_product<20>(weight, a, b, sum, shape);
        break;
      case 24:
        add_panel_product<24>(weight, a, b, sum, shape);
        break;
      case 28:
        add_panel_product<28>(weight, a, b, sum, shape);
        break;
      default:
        add_panel_product<kMostRows>(weight, a, b, sum, shape);
    }
    a.data += kMostRows;
    sum.data += kMostRows;
  }
}

}  // namespace certinav
