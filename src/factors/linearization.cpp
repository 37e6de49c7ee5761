#include "factors/linearization.h"

#include "geometry/small_products.h"

namespace certinav {

CERTINAV_WIDE_KERNEL void EdgeSystem::add_rows(const double* jacobians, const double* residuals,
                                               int count) {
  using tangent::kCount;
  add_columns<kCount>(
      jacobians, count, [&](int k) { return residuals[k]; }, gradient.data());
  for (int column = 0; column < kCount; ++column) {
    const auto entry = [&](int k) { return jacobians[k * kCount + column]; };
    add_columns<kCount>(jacobians, count, entry, &hessian(0, column));
  }
}

}  // namespace certinav
