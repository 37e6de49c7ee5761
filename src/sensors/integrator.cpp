#include "sensors/integrator.h"

#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"
#include "geometry/small_products.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

constexpr double kLongestSmoothStep = 0.025;  // s; the series in `step_smooth` want small turns
constexpr double kSixth = 1.0 / 6;
constexpr double kTwelfth = 1.0 / 12;

/// The Cayley vector of the turn Exp(phi).
CERTINAV_ON_TRIPLES Triple cayley_vector(const Triple& phi) {
  const double square = dot(phi, phi);
  return (1 + square * (1.0 / 12 + square * (1.0 / 120 + square * (17.0 / 20160)))) * phi;
}

/// The sum of hat(a) hat(b)', from that of a b'.
Matrix3d crossed_sum(const Triad& products) {
  const Matrix3d sum = products.matrix();
  return sum.trace() * Matrix3d::Identity() - sum.transpose();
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

Integrator::Integrator(const ImuLog& imu, double start, const Bias& nominal_bias, bool hold_samples,
                       const ImuCorrection& correction)
    : imu_(imu),
      correction_(correction),
      nominal_bias_(nominal_bias),
      hold_samples_(hold_samples),
      start_(start),
      time_(start),
      next_(std::ranges::upper_bound(
                imu.samples, start, {},
                [&](const ImuSample& sample) { return correction.true_time(sample.time); }) -
            imu.samples.begin()) {
  for (const int index : {0, 1}) {
    const Matrix3d& matrix = correction.matrices[index];
    sensors_[index] = {triad(matrix), triple(correction.centre.segment<3>(3 * index)),
                       triple(nominal_bias.segment<3>(3 * index)), !matrix.isZero(0)};
  }
}

CERTINAV_WIDE_KERNEL void Integrator::advance_to(double time) {
  const std::size_t count = imu_.samples.size();
  while (time_ < time) {
    cross_piece(next_ < count ? std::min(time_of(next_), time) : time);
    while (next_ < count && time_of(next_) <= time_) ++next_;
  }
}

Integrator::Piece Integrator::piece(Vector3d ImuSample::*sensor) const {
  const std::vector<ImuSample>& samples = imu_.samples;
  if (next_ == 0) return {triple(samples.front().*sensor)};
  if (next_ == samples.size()) return {triple(samples.back().*sensor)};
  const ImuSample* const left = &samples[next_ - 1];
  const Triple first = triple(left[0].*sensor);
  const Triple second = triple(left[1].*sensor);
  const bool means = imu_.sampling == Sampling::kIntervalMean;
  if (hold_samples_) return {means ? second : first};

  const double span = left[1].time - left[0].time;
  Piece out{means ? second : 0.5 * (first + second), 1 / span * (second - first)};
  if (next_ < 2 || next_ + 1 == samples.size()) return out;
  const double before = left[0].time - left[-1].time;
  const double after = left[2].time - left[1].time;
  // Across uneven stamps, a higher order would only amplify the noise.
  if (std::min(before, after) < 0.7 * span) return out;
  const Triple slope_after = 1 / after * (triple(left[2].*sensor) - second);
  if (means) {
    out.slope = 0.5 * (out.slope + slope_after);
  } else {
    const Triple slope_before = 1 / before * (first - triple(left[-1].*sensor));
    out.bend = 1 / (before + 2 * span + after) * (slope_after - slope_before);
    out.mean += -kSixth * span * span * out.bend;
  }
  return out;
}

Integrator::Piece Integrator::corrected_piece(Vector3d ImuSample::*sensor, int index) const {
  Piece out = piece(sensor);
  const auto& [matrix, centre, bias, scaled] = sensors_[index];
  if (scaled) {
    out.mean += matrix * (out.mean - centre);
    out.slope += matrix * out.slope;
  }
  out.mean = out.mean - bias;
  return out;
}

void Integrator::cross_piece(double end) {
  const Piece rate = corrected_piece(&ImuSample::gyro, 0);
  const Piece force = corrected_piece(&ImuSample::accel, 1);
  const double length = end - time_;
  rate_sum_ += length * rate.mean;
  force_sum_ += length * force.mean;
  if (hold_samples_) {
    step_held(rate.mean, force.mean, length);
  } else {
    const double left = time_of(next_ == 0 ? 0 : next_ - 1);
    const double span = time_of(std::min(next_, imu_.samples.size() - 1)) - left;
    int count = 1;
    double step = length;
    if (length >= kLongestSmoothStep) {
      count += static_cast<int>(length / kLongestSmoothStep);
      step /= count;
    }
    for (int index = 0; index < count; ++index) {
      const double u = time_ + 0.5 * step - (left + 0.5 * span);
      const double curve = u * u + kTwelfth * (step * step - span * span);
      const auto line_of = [&](const Piece& whole) -> Piece {
        return {whole.mean + u * whole.slope + curve * whole.bend,
                whole.slope + 2 * u * whole.bend};
      };
      step_smooth(line_of(rate), line_of(force), step);
      time_ += step;
    }
  }
  time_ = end;
}

void Integrator::step_held(const Triple& rate, const Triple& force, double step) {
  const Triple turn = step * rate;
  const Triple gain = step * (rotation_ * force);
  const Triad before = rotation_;
  add_accel_effect(step * before, step);
  position_ += step * (velocity_ + 0.5 * gain);
  velocity_ += gain;
  rotation_ = before * cayley_triad(turn);

  // With Cayley's right Jacobian J and s = 1 / (1 + |turn|^2 / 4), R J J' R' = s I - axis axis'.
  const double shrink = 1 / (1 + 0.25 * dot(turn, turn));
  const Triple axis = 0.5 * shrink * (before * turn);
  const Triple intercept = position_ - (time_ + step - start_) * velocity_;
  add_gyro_effect(step * (shrink * rotation_ + cross(-1 * axis, rotation_)), velocity_, intercept,
                  step * shrink);
  const std::array<Triple, 3> parts = {axis, cross(velocity_, axis), cross(intercept, axis)};
  for (int row = 0, block = 0; row < 3; ++row) {
    for (int column = 0; column <= row; ++column) {
      axial_squares_[block++] += outer(step * parts[row], parts[column]);
    }
  }
}

void Integrator::step_smooth(const Piece& rate, const Piece& force, double step) {
  const Triple turn = step * rate.mean;
  const Triple swept = cross(turn, force.mean);
  const double twelfth = kTwelfth * step * step * step;
  const Triple coning = twelfth * cross(rate.mean, rate.slope);
  const Triple sculling = twelfth * (cross(rate.mean, force.slope) + cross(force.mean, rate.slope));
  const Triple gain =
      rotation_ * (step * (force.mean + 0.5 * swept + kSixth * cross(turn, swept)) + sculling);
  const Triple advance =
      rotation_ * (step * step * (0.5 * force.mean + kSixth * swept) - twelfth * force.slope);
  const Triad next = rotation_ * cayley_triad(cayley_vector(turn + coning));

  const Triad middle = 0.5 * step * (rotation_ + next);
  const Triple velocity = velocity_ + 0.5 * gain;
  const Triple position = position_ + 0.5 * step * velocity_ + 0.25 * advance;
  add_accel_effect(middle, step);
  add_gyro_effect(middle, velocity, position - (time_ + 0.5 * step - start_) * velocity, step);
  position_ += step * velocity_ + advance;
  velocity_ += gain;
  rotation_ = next;
}

void Integrator::add_gyro_effect(const Triad& swept, const Triple& velocity,
                                 const Triple& intercept, double weight) {
  gyro_effects_[0] += swept;
  gyro_effects_[1] += cross(velocity, swept);
  gyro_effects_[2] += cross(intercept, swept);
  const Triple v = weight * velocity;
  const Triple c = weight * intercept;
  moments_.weight += weight;
  moments_.v += v;
  moments_.c += c;
  moments_.vv += outer(v, velocity);
  moments_.cv += outer(c, velocity);
  moments_.cc += outer(c, intercept);
}

void Integrator::add_accel_effect(const Triad& swept, double step) {
  accel_effects_[0] += swept;
  accel_effects_[1] += (start_ - time_ - 0.5 * step) * swept;
  step_cubes_ += step * step * step;
  longest_step_ = std::max(longest_step_, step);
}

Eigen::Matrix<double, 9, 6> Integrator::effects() const {
  Eigen::Matrix<double, 9, 6> out;
  out << gyro_effects_[0].matrix(), Matrix3d::Zero(), gyro_effects_[1].matrix(),
      accel_effects_[0].matrix(), gyro_effects_[2].matrix(), accel_effects_[1].matrix();
  return out;
}

Reading Integrator::reading_sum() const {
  Reading out;
  out << rate_sum_.vector(), force_sum_.vector();
  return out;
}

Matrix9d Integrator::gyro_squares() const {
  const std::array<Matrix3d, 6> lower = {moments_.weight * Matrix3d::Identity(),
                                         hat(moments_.v.vector()),
                                         crossed_sum(moments_.vv),
                                         hat(moments_.c.vector()),
                                         crossed_sum(moments_.cv),
                                         crossed_sum(moments_.cc)};
  Matrix9d out;
  for (int row = 0, block = 0; row < 9; row += 3) {
    for (int column = 0; column <= row; column += 3, ++block) {
      const Matrix3d sum = lower[block] - axial_squares_[block].matrix();
      out.block<3, 3>(column, row) = sum.transpose();
      out.block<3, 3>(row, column) = sum;
    }
  }
  return out;
}

Matrix9d Integrator::transport() const {
  Matrix9d out = Matrix9d::Identity();
  out.block<3, 3>(0, 0) = rotation_.matrix().transpose();
  out.block<3, 3>(3, 0) = -hat(velocity_.vector());
  out.block<3, 3>(6, 0) = -hat(position_.vector());
  out.block<3, 3>(6, 3).diagonal().setConstant(time_ - start_);
  return out;
}

Preintegration Integrator::increments() const {
  Preintegration out;
  out.duration = time_ - start_;
  out.rotation = rotation_.matrix();
  out.velocity = velocity_.vector();
  out.position = position_.vector();
  out.bias_jacobian = -transport().lazyProduct(effects());
  out.nominal_bias = nominal_bias_;
  return out;
}

UnitCovariance Integrator::unit_covariance() const {
  const double duration = time_ - start_;
  const Matrix9d map = transport();
  const Matrix9d half = map.lazyProduct(gyro_squares());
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

Preintegration increments_between(const Preintegration& earlier, const Preintegration& later) {
  const Matrix3d back = earlier.rotation.transpose();
  const Eigen::Matrix<double, 3, 6> turned = earlier.bias_jacobian.topRows<3>();
  Eigen::Matrix<double, 9, 6> gained = later.bias_jacobian - earlier.bias_jacobian;
  Preintegration out;
  out.duration = later.duration - earlier.duration;
  out.rotation = back * later.rotation;
  out.velocity = back * (later.velocity - earlier.velocity);
  out.position = back * (later.position - earlier.position - out.duration * earlier.velocity);
  gained.bottomRows<3>() -= out.duration * earlier.bias_jacobian.middleRows<3>(3);
  out.bias_jacobian << later.bias_jacobian.topRows<3>() - out.rotation.transpose() * turned,
      back * gained.middleRows<3>(3) + hat(out.velocity) * turned,
      back * gained.bottomRows<3>() + hat(out.position) * turned;
  out.nominal_bias = later.nominal_bias;
  return out;
}

}  // namespace certinav
