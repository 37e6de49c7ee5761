#include "factors/linearization.h"

namespace certinav {

EdgeSystem::EdgeSystem(int slow_states) {
  const int size = tangent_size(slow_states);
  hessian.setZero(size, size);
  gradient.setZero(size);
}

void EdgeSystem::add_rows(const double* jacobians, const double* residuals, int count, int width) {
  const Columns<const double> rows{jacobians, width};
  add_product(1, rows, {residuals, 1, 0}, {gradient.data(), 0}, {width, count, 1});
  add_lower_square(1, rows, {hessian.data(), hessian.rows()}, {width, count, width});
  for (int k = 0; k < count; ++k) cost += residuals[k] * residuals[k];
}

}  // namespace certinav
