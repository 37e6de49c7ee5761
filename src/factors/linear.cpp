#include "factors/linear.h"

#include <cmath>
#include <vector>

#include "geometry/rotation.h"

namespace certinav {
namespace {

/// R' G, where G holds a row's coefficients of the rotation at `offset`.
Eigen::Matrix3d rotation_pull(const LinearRow& row, int offset, const NavState& keyframe) {
  return keyframe.rotation.transpose() * Eigen::Matrix3d::Map(row.data() + offset);
}

}  // namespace

LinearRow linear_values(const EdgePoint& point) {
  const auto& [first, second, bias] = point;
  LinearRow out;
  out << 1, Vector9d::Map(first.rotation.data()), first.velocity, first.position,
      Vector9d::Map(second.rotation.data()), second.velocity, second.position, bias;
  return out;
}

EdgeVector linear_gradient(const LinearRow& row, const EdgePoint& point) {
  EdgeVector out;
  out << 2 * vee_skew(rotation_pull(row, column::kFirst, point.first)),
      row.segment<6>(column::kFirst + column::kVelocity),
      2 * vee_skew(rotation_pull(row, column::kSecond, point.second)),
      row.segment<6>(column::kSecond + column::kVelocity), row.segment<6>(column::kBias);
  return out;
}

void add_linear_terms(const LinearTerms& rows, const EdgePoint& point, bool curvature,
                      EdgeSystem& system) {
  const LinearRow values = linear_values(point);
  LinearRow pull = LinearRow::Zero();
  for (Eigen::Index index = 0; index < rows.rows(); ++index) {
    const LinearRow row = rows.row(index);
    const double residual = row.dot(values);
    system.add_row(linear_gradient(row, point), residual);
    pull += residual * row;
  }
  if (!curvature) return;
  system.hessian.block<3, 3>(tangent::kFirst, tangent::kFirst) +=
      rotation_curvature(rotation_pull(pull, column::kFirst, point.first));
  system.hessian.block<3, 3>(tangent::kSecond, tangent::kSecond) +=
      rotation_curvature(rotation_pull(pull, column::kSecond, point.second));
}

LinearTerms compressed(const LinearTerms& rows) {
  // The constant comes last, so that a position far from the origin disturbs no other column.
  std::vector<int> used;
  for (int index = column::kCount - 1; index >= 0; --index) {
    if (!rows.col(index).isZero(0)) used.push_back(index);
  }
  const auto count = static_cast<Eigen::Index>(used.size());
  if (rows.rows() <= count) return rows;

  // Householder's triangulation, without the orthogonal factor.
  LinearTerms work = rows;
  for (Eigen::Index pivot = 0; pivot < count; ++pivot) {
    const Eigen::Index height = work.rows() - pivot;
    auto mirror = work.col(used[pivot]).tail(height);
    const double length = std::copysign(mirror.norm(), mirror[0]);
    if (length == 0) continue;
    mirror[0] += length;
    for (Eigen::Index later = pivot + 1; later < count; ++later) {
      auto other = work.col(used[later]).tail(height);
      other -= mirror.dot(other) / (length * mirror[0]) * mirror;
    }
    mirror.setZero();
    mirror[0] = -length;
  }
  return work.topRows(count);
}

}  // namespace certinav
