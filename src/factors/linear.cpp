#include "factors/linear.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "geometry/rotation.h"

namespace certinav {
namespace {

/// R' G, where G holds a row's coefficients of the rotation.
Eigen::Matrix3d rotation_pull(const double* coefficients, const NavState& keyframe) {
  return keyframe.rotation.transpose() * Eigen::Matrix3d::Map(coefficients);
}

/// A keyframe's part of a row's gradient. That of its rotation is twice `vee_skew` of the pull.
void write_keyframe_gradient(const double* coefficients, const NavState& keyframe, double* out) {
  const auto pull = [&](int i, int j) {
    const double* axis = &keyframe.rotation(0, i);
    const double* terms = coefficients + 3 * j;
    return axis[0] * terms[0] + axis[1] * terms[1] + axis[2] * terms[2];
  };
  out[0] = pull(2, 1) - pull(1, 2);
  out[1] = pull(0, 2) - pull(2, 0);
  out[2] = pull(1, 0) - pull(0, 1);
  std::copy_n(coefficients + column::kVelocity, 6, out + tangent::kVelocity);
}

/// One of the `body_velocities` of an edge's rows.
struct BodyVelocity {
  BodyVelocity(const EdgePoint& point, int index)
      : rotation(index == 0 ? point.second.rotation : point.first.rotation),
        value(rotation.transpose() * (index == 0 ? point.second.velocity : point.first.velocity)),
        column(body_velocity_column(point.slow_states()) + 3 * index),
        keyframe(index == 0 ? tangent::kSecond : tangent::kFirst) {}

  const Eigen::Matrix3d& rotation;
  Eigen::Vector3d value;
  int column;
  int keyframe;  ///< its place in the tangent space
};

/// Four sums side by side, in an order that does not depend on the processor.
CERTINAV_WIDE_KERNEL void write_residuals(const double* rows, int count, const LinearRow& values,
                                          double* out) {
  const auto columns = static_cast<int>(values.size());
  const double* value = values.data();
  for (int k = 0; k < count; ++k, rows += columns) {
    double sums[4] = {};
    int c = 0;
    for (; c + 4 <= columns; c += 4) {
#pragma GCC unroll 4
      for (int i = 0; i < 4; ++i) sums[i] += rows[c + i] * value[c + i];
    }
    for (; c < columns; ++c) sums[0] += rows[c] * value[c];
    out[k] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
}

constexpr int kBatch = 24;  // rows

/// `pull` is the sum of the rows, each times its residual.
void add_row_curvature(const LinearRow& pull, const EdgePoint& point, EdgeMatrix& hessian) {
  using tangent::kFirst, tangent::kSecond;
  hessian.block<3, 3>(kFirst, kFirst) +=
      rotation_curvature(rotation_pull(&pull[column::kFirst], point.first));
  hessian.block<3, 3>(kSecond, kSecond) +=
      rotation_curvature(rotation_pull(&pull[column::kSecond], point.second));
  for (int index = 0; index < body_velocities(pull.size(), point.slow_states()); ++index) {
    const BodyVelocity own(point, index);
    const Eigen::Vector3d along = pull.segment<3>(own.column);
    const Eigen::Matrix3d mixed = hat(along) * own.rotation.transpose();
    const int at = own.keyframe;
    hessian.block<3, 3>(at, at) += rotation_curvature(along * own.value.transpose());
    hessian.block<3, 3>(at, at + tangent::kVelocity) += mixed;
    hessian.block<3, 3>(at + tangent::kVelocity, at) += mixed.transpose();
  }
}

}  // namespace

LinearRow linear_values(const EdgePoint& point, Eigen::Index columns) {
  LinearRow out(columns);
  double* next = out.data();
  *next++ = 1;
  for (const NavState* keyframe : {&point.first, &point.second}) {
    next = std::copy_n(keyframe->rotation.data(), 9, next);
    next = std::copy_n(keyframe->velocity.data(), 3, next);
    next = std::copy_n(keyframe->position.data(), 3, next);
  }
  next = std::copy_n(point.bias.data(), 6, next);
  if (columns > column::kCount) std::ranges::copy(point.slow, next);
  for (int index = 0; index < body_velocities(columns, point.slow_states()); ++index) {
    const BodyVelocity own(point, index);
    out.segment<3>(own.column) = own.value;
  }
  return out;
}

void write_gradient(const LinearTerms& rows, Eigen::Index row, const EdgePoint& point,
                    double* gradient) {
  const double* coefficients = &rows(row, 0);
  const int slow = point.slow_states();
  write_keyframe_gradient(coefficients + column::kFirst, point.first, gradient + tangent::kFirst);
  write_keyframe_gradient(coefficients + column::kSecond, point.second,
                          gradient + tangent::kSecond);
  double* end = std::copy_n(coefficients + column::kBias, 6 + 2 * slow, gradient + tangent::kBias);
  std::fill(end, gradient + tangent_size(slow), 0);
  for (int index = 0; index < body_velocities(rows.cols(), slow); ++index) {
    const BodyVelocity own(point, index);
    const Eigen::Vector3d along = Eigen::Vector3d::Map(coefficients + own.column);
    Eigen::Vector3d::Map(gradient + own.keyframe) += hat(along) * own.value;
    Eigen::Vector3d::Map(gradient + own.keyframe + tangent::kVelocity) += own.rotation * along;
  }
}

double linear_cost(const LinearTerms& rows, const EdgePoint& point) {
  const LinearRow values = linear_values(point, rows.cols());
  double sum = 0;
  double residuals[kBatch];
  for (Eigen::Index first = 0; first < rows.rows(); first += kBatch) {
    const int count = std::min<int>(kBatch, rows.rows() - first);
    write_residuals(&rows(first, 0), count, values, residuals);
    for (int k = 0; k < count; ++k) sum += residuals[k] * residuals[k];
  }
  return sum;
}

void add_linear_terms(const LinearTerms& rows, const EdgePoint& point, bool curvature,
                      EdgeSystem& system) {
  const int width = tangent_size(point.slow_states());
  const LinearRow values = linear_values(point, rows.cols());
  LinearRow pull = LinearRow::Zero(rows.cols());
  double jacobians[kBatch * kLargestTangent];
  double residuals[kBatch];
  for (Eigen::Index first = 0; first < rows.rows(); first += kBatch) {
    const int count = std::min<int>(kBatch, rows.rows() - first);
    write_residuals(&rows(first, 0), count, values, residuals);
    for (int k = 0; k < count; ++k) {
      write_gradient(rows, first + k, point, jacobians + k * width);
      if (curvature) pull += residuals[k] * rows.row(first + k).transpose();
    }
    system.add_rows(jacobians, residuals, count, width);
  }
  if (curvature) add_row_curvature(pull, point, system.hessian);
}

LinearTerms compressed(const LinearTerms& rows, int eliminated) {
  // The constant comes last, so that a position far from the origin disturbs no other column.
  const Eigen::Index kept = rows.cols() - eliminated;
  std::vector<Eigen::Index> used;
  for (Eigen::Index index = rows.cols() - 1; index >= 0; --index) {
    if (index >= kept || !rows.col(index).isZero(0)) used.push_back(index);
  }
  const auto count = static_cast<Eigen::Index>(used.size());
  if (eliminated == 0 && rows.rows() <= count) return rows;

  // Householder's triangulation, without the orthogonal factor.
  Eigen::MatrixXd work = rows;
  const Eigen::Index pivots = rows.rows() > count ? count : eliminated;
  for (Eigen::Index pivot = 0; pivot < pivots; ++pivot) {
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
  return work.block(eliminated, 0, std::min(count, rows.rows()) - eliminated, kept);
}

}  // namespace certinav
