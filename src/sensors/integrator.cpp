#include "sensors/integrator.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

constexpr double kLongestSmoothStep = 0.025;  // s; the series in `step_smooth` want small turns

/// The Cayley vector of the turn Exp(phi).
Vector3d cayley_vector(const Vector3d& phi) {
  const double square = phi.squaredNorm();
  return (1 + square * (1.0 / 12 + square * (1.0 / 120 + square * 17 / 20160))) * phi;
}

}  // namespace

Matrix9d UnitCovariance::scaled(double gyro_variance, double accel_variance) const {
  Matrix9d out = gyro_variance * gyro;
  for (int row = 0; row < 2; ++row) {
    for (int column = 0; column < 2; ++column) {
      out.block<3, 3>(3 + 3 * row, 3 + 3 * column).diagonal().array() +=
          accel_variance * accel(row, column);
    }
  }
  return out;
}

Integrator::Integrator(const ImuLog& imu, double start, const Bias& nominal_bias, bool hold_samples)
    : imu_(imu),
      nominal_bias_(nominal_bias),
      hold_samples_(hold_samples),
      start_(start),
      time_(start),
      next_(std::ranges::upper_bound(imu.samples, start, {}, &ImuSample::time) -
            imu.samples.begin()) {}

void Integrator::advance_to(double time) {
  const std::vector<ImuSample>& samples = imu_.samples;
  while (time_ < time) {
    cross_piece(next_ < samples.size() ? std::min(samples[next_].time, time) : time);
    while (next_ < samples.size() && samples[next_].time <= time_) ++next_;
  }
}

Integrator::Piece Integrator::piece() const {
  const std::vector<ImuSample>& samples = imu_.samples;
  if (next_ == 0) return {reading_of(samples.front())};
  if (next_ == samples.size()) return {reading_of(samples.back())};
  const ImuSample* const left = &samples[next_ - 1];
  const Reading first = reading_of(left[0]);
  const Reading second = reading_of(left[1]);
  const bool means = imu_.sampling == Sampling::kIntervalMean;
  if (hold_samples_) return {means ? second : first};

  const double span = left[1].time - left[0].time;
  Piece out{means ? second : Reading(0.5 * (first + second)), (second - first) / span};
  if (next_ < 2 || next_ + 1 == samples.size()) return out;
  const double before = left[0].time - left[-1].time;
  const double after = left[2].time - left[1].time;
  // Across uneven stamps, a higher order would only amplify the noise.
  if (std::min(before, after) < 0.7 * span) return out;
  const Reading slope_after = (reading_of(left[2]) - second) / after;
  if (means) {
    out.slope = 0.5 * (out.slope + slope_after);
  } else {
    out.bend =
        (slope_after - (first - reading_of(left[-1])) / before) / (before + 2 * span + after);
    out.mean -= span * span / 6 * out.bend;
  }
  return out;
}

void Integrator::cross_piece(double end) {
  const Piece shape = piece();
  const Reading mean = shape.mean - nominal_bias_;
  reading_sum_ += (end - time_) * mean;
  if (hold_samples_) {
    step_held(mean, end - time_);
  } else {
    const double left = imu_.samples[next_ == 0 ? 0 : next_ - 1].time;
    const double span = imu_.samples[std::min(next_, imu_.samples.size() - 1)].time - left;
    const int count = static_cast<int>((end - time_) / kLongestSmoothStep) + 1;
    const double step = (end - time_) / count;
    for (int index = 0; index < count; ++index) {
      const double u = time_ + 0.5 * step - (left + 0.5 * span);
      step_smooth(mean + u * shape.slope + (u * u + (step * step - span * span) / 12) * shape.bend,
                  shape.slope + 2 * u * shape.bend, step);
      time_ += step;
    }
  }
  time_ = end;
}

void Integrator::step_held(const Reading& reading, double step) {
  auto& [R, v, p] = motion_;
  const Vector3d turn = step * reading.head<3>();
  const Vector3d gain = step * (R * reading.tail<3>());
  add_accel_effect(R, step);
  p += step * (v + 0.5 * gain);
  v += gain;
  R = R * cayley(turn);
  add_gyro_effect(R * cayley_right_jacobian(turn), v, p, time_ + step - start_, step);
}

void Integrator::step_smooth(const Reading& mean, const Reading& slope, double step) {
  auto& [R, v, p] = motion_;
  const Vector3d rate = mean.head<3>();
  const Vector3d force = mean.tail<3>();
  const Vector3d turn = step * rate;
  const Vector3d swept = turn.cross(force);
  const double twelfth = step * step * step / 12;
  const Vector3d coning = twelfth * rate.cross(slope.head<3>());
  const Vector3d sculling = twelfth * (rate.cross(slope.tail<3>()) + force.cross(slope.head<3>()));
  const Vector3d gain = R * (step * (force + swept / 2 + turn.cross(swept) / 6) + sculling);
  const Vector3d advance = R * (step * step * (force / 2 + swept / 6) - twelfth * slope.tail<3>());
  const Matrix3d next = R * cayley(cayley_vector(turn + coning));

  const Matrix3d middle = 0.5 * (R + next);
  add_accel_effect(middle, step);
  add_gyro_effect(middle, v + 0.5 * gain, p + 0.5 * step * v + 0.25 * advance,
                  time_ + 0.5 * step - start_, step);
  p += step * v + advance;
  v += gain;
  R = next;
}

void Integrator::add_gyro_effect(const Matrix3d& axes, const Vector3d& velocity,
                                 const Vector3d& position, double elapsed, double step) {
  const Vector3d intercept = position - elapsed * velocity;
  Eigen::Matrix<double, 9, 3> effect;
  for (int axis = 0; axis < 3; ++axis) {
    const Vector3d column = axes.col(axis);
    effect.col(axis) << column, velocity.cross(column), intercept.cross(column);
  }
  const Eigen::Matrix<double, 9, 3> weighted = step * effect;
  effects_.leftCols<3>() += weighted;
  for (int column = 0; column < 9; ++column) {
    gyro_squares_.col(column) += weighted.col(0) * effect(column, 0) +
                                 weighted.col(1) * effect(column, 1) +
                                 weighted.col(2) * effect(column, 2);
  }
}

void Integrator::add_accel_effect(const Matrix3d& axes, double step) {
  effects_.block<3, 3>(3, 3) += step * axes;
  effects_.block<3, 3>(6, 3) -= step * (time_ + 0.5 * step - start_) * axes;
  step_cubes_ += step * step * step;
  longest_step_ = std::max(longest_step_, step);
}

Matrix9d Integrator::transport() const {
  Matrix9d out = Matrix9d::Identity();
  out.block<3, 3>(0, 0) = motion_.rotation.transpose();
  out.block<3, 3>(3, 0) = -hat(motion_.velocity);
  out.block<3, 3>(6, 0) = -hat(motion_.position);
  out.block<3, 3>(6, 3).diagonal().setConstant(time_ - start_);
  return out;
}

Preintegration Integrator::increments() const {
  Preintegration out;
  out.duration = time_ - start_;
  out.rotation = motion_.rotation;
  out.velocity = motion_.velocity;
  out.position = motion_.position;
  out.bias_jacobian = -transport().lazyProduct(effects_);
  out.nominal_bias = nominal_bias_;
  return out;
}

UnitCovariance Integrator::unit_covariance() const {
  const double duration = time_ - start_;
  const Matrix9d map = transport();
  const Matrix9d half = map.lazyProduct(gyro_squares_);
  const Matrix9d gyro = half.lazyProduct(map.transpose());
  // Noise that is held through each step moves the position a little less than white noise does.
  // With a single step it would tie position to velocity, and the covariance would be singular.
  const bool held = hold_samples_ && longest_step_ < 0.99 * duration;
  const double square = duration * duration;
  UnitCovariance out;
  out.gyro = 0.5 * (gyro + gyro.transpose());
  out.accel << duration, square / 2, square / 2,
      duration * square / 3 - (held ? step_cubes_ / 12 : 0);
  return out;
}

}  // namespace certinav
