#include "measurements/zero_velocity.h"

#include <cmath>

namespace certinav {

LinearTerms zero_velocity_rows(const Stillness& rest, double duration) {
  LinearTerms rows = LinearTerms::Zero(18, column::kCount);
  const auto set = [&](int row, int count, int offset, double weight) {
    for (int k = 0; k < count; ++k) rows(row + k, offset + k) = weight;
  };
  // |R_j - R_i|^2 is twice the squared angle.
  const double turn = 1 / (std::sqrt(2 * duration) * rest.turn);
  set(0, 9, column::kFirst, -turn);
  set(0, 9, column::kSecond, turn);
  const double shift = 2 / (rest.speed * std::sqrt(duration));
  set(9, 3, column::kFirst + column::kPosition, -shift);
  set(9, 3, column::kSecond + column::kPosition, shift);
  const double speed = 1 / (std::sqrt(2) * rest.speed);  // each keyframe is in two edges
  set(12, 3, column::kFirst + column::kVelocity, speed);
  set(15, 3, column::kSecond + column::kVelocity, speed);
  return rows;
}

}  // namespace certinav
