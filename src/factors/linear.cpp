#include "factors/linear.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace certinav {
namespace {

/// R' G, where G holds a row's coefficients of the rotation at `offset`.
Eigen::Matrix3d rotation_pull(const LinearRow& row, int offset, const NavState& keyframe) {
  return keyframe.rotation.transpose() * Eigen::Matrix3d::Map(row.data() + offset);
}

/// Twice `vee_skew` of that.
Eigen::Vector3d rotation_slope(const LinearRow& row, int offset, const NavState& keyframe) {
  const auto pull = [&](int i, int j) {
    const double* axis = &keyframe.rotation(0, i);
    const double* terms = &row[offset + 3 * j];
    return axis[0] * terms[0] + axis[1] * terms[1] + axis[2] * terms[2];
  };
  return {pull(2, 1) - pull(1, 2), pull(0, 2) - pull(2, 0), pull(1, 0) - pull(0, 1)};
}

}  // namespace

LinearRow linear_values(const EdgePoint& point) {
  const auto& [first, second, bias] = point;
  LinearRow out;
  out << 1, Vector9d::Map(first.rotation.data()), first.velocity, first.position,
      Vector9d::Map(second.rotation.data()), second.velocity, second.position, bias;
  return out;
}

[[gnu::flatten]] EdgeVector linear_gradient(const LinearRow& row, const EdgePoint& point) {
  EdgeVector out;
  out << rotation_slope(row, column::kFirst, point.first),
      row.segment<6>(column::kFirst + column::kVelocity),
      rotation_slope(row, column::kSecond, point.second),
      row.segment<6>(column::kSecond + column::kVelocity), row.segment<6>(column::kBias);
  return out;
}

void add_linear_terms(const LinearTerms& rows, const EdgePoint& point, bool curvature,
                      EdgeSystem& system) {
  const LinearRow values = linear_values(point);
  LinearRow pull = LinearRow::Zero();
  constexpr int kBatch = 12;
  EdgeJacobian<kBatch> jacobians;
  Eigen::Matrix<double, kBatch, 1> residuals;
  for (Eigen::Index first = 0; first < rows.rows(); first += kBatch) {
    const int count = std::min<int>(kBatch, rows.rows() - first);
    for (int k = 0; k < count; ++k) {
      const LinearRow row = rows.row(first + k);
      residuals[k] = row.dot(values);
      jacobians.row(k) = linear_gradient(row, point);
      if (curvature) pull += residuals[k] * row;
    }
    system.add_rows(jacobians.data(), residuals.data(), count);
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
