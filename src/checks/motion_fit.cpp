#include "checks/motion_fit.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <span>

#include "geometry/rotation.h"
#include "geometry/small_products.h"
#include "geometry/triple.h"
#include "geometry/whitening.h"
#include "parallel.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;
using Forces = std::vector<Vector3d>;
/// A specific force in a window's first axes, and its derivative by the bias.
using Force = Eigen::Matrix<double, 3, 7>;

constexpr double kLargestGyroBias = 0.7;  // rad/s from the prior's mean
constexpr double kRobustScale = 1;        // m/s^2
constexpr std::size_t kShortGroup = 3;
constexpr int kShortPasses = 3;
constexpr int kMostPasses = 10;

// A sum of forces, as the columns of `Force`.
struct ForceSum {
  Triple force;
  Triad by_gyro;
  Triad by_accel;

  void add(double weight, const ForceSum& other) {
    force += weight * other.force;
    by_gyro += weight * other.by_gyro;
    by_accel += weight * other.by_accel;
  }
  Force matrix() const {
    Force out;
    out << force.vector(), by_gyro.matrix(), by_accel.matrix();
    return out;
  }
};

// Dead reckoning through a window, in its first axes.
class Reckoner {
 public:
  Reckoner(const LogReading& reading, const Bias& bias)
      : gyro_scale_(triple(reading.gyro)),
        accel_scale_(triple(reading.accel)),
        gyro_bias_(triple(bias.head<3>())),
        accel_bias_(triple(bias.tail<3>())) {}

  // The integrals of the force over an interval's steps: plain, and under a ramp if that is wanted.
  CERTINAV_WIDE_KERNEL std::pair<ForceSum, ForceSum> cross_interval(std::span<const ImuStep> steps,
                                                                    bool ramp) {
    const auto count = static_cast<double>(steps.size());
    ForceSum whole, rising;
    double place = 0.5;
    for (const ImuStep& step : steps) {
      const Triple rate = triple(step.gyro) * gyro_scale_ - gyro_bias_;
      const Triad half_turn = cayley_triad(step.duration / 2 * rate);
      const Triad middle = rotation_ * half_turn;
      const Triple force = middle * (triple(step.accel) * accel_scale_ - accel_bias_);
      const ForceSum gain{force, cross(force, swept_), -1 * middle};
      whole.add(step.duration, gain);
      if (ramp) rising.add(step.duration * place++ / count, gain);
      rotation_ = middle * half_turn;
      swept_ += step.duration * middle;
    }
    return {whole, rising};
  }

 private:
  Triple gyro_scale_, accel_scale_, gyro_bias_, accel_bias_;
  Triad rotation_ = Triad::identity();
  Triad swept_;  // the integral of the rotation
};

// The mean of the force over each interval or, for positions, under a triangle about each inner
// fix: the same weights by which differences of the fixes average it.
std::vector<Force> reckon(const MotionWindow& window, const LogReading& reading, const Bias& bias) {
  Reckoner reckoner(reading, bias);
  Force rising_before = Force::Zero();
  double interval_before = 0;
  std::vector<Force> forces;
  forces.reserve(window.steps.size());
  for (const std::vector<ImuStep>& steps : window.steps) {
    const double interval = static_cast<double>(steps.size()) * steps.front().duration;
    const auto [whole, rising] = reckoner.cross_interval(steps, !window.run.by_velocity);
    if (window.run.by_velocity) {
      forces.emplace_back(whole.matrix() / interval);
    } else if (interval_before > 0) {
      forces.emplace_back((rising_before + whole.matrix() - rising.matrix()) * 2 /
                          (interval_before + interval));
    }
    rising_before = rising.matrix();
    interval_before = interval;
  }
  return forces;
}

// The normal equations of the bias, with each group's rotation eliminated.
struct BiasStep {
  Eigen::Matrix<double, 6, 6> information = Eigen::Matrix<double, 6, 6>::Zero();
  Bias pull = Bias::Zero();
  Misfit misfit;

  void add_group(std::span<const Force> reckoned, std::span<const Vector3d> measured);
};

double robust_weight(const Vector3d& residual) {
  return 1 / (1 + residual.squaredNorm() / (kRobustScale * kRobustScale));
}

// Wahba's problem, reweighted so that an outlier does not turn the group.
Matrix3d turn_onto(std::span<const Force> reckoned, std::span<const Vector3d> measured) {
  Matrix3d turn = Matrix3d::Zero();
  for (int pass = 0; pass < 3; ++pass) {
    Matrix3d products = Matrix3d::Zero();
    for (std::size_t k = 0; k < measured.size(); ++k) {
      const Vector3d force = reckoned[k].col(0);
      const Vector3d residual = pass == 0 ? Vector3d(force.norm() - measured[k].norm(), 0, 0)
                                          : Vector3d(turn * measured[k] - force);
      products += robust_weight(residual) * force * measured[k].transpose();
    }
    turn = nearest_rotation(products);
  }
  return turn;
}

void BiasStep::add_group(std::span<const Force> reckoned, std::span<const Vector3d> measured) {
  const Matrix3d turn = turn_onto(reckoned, measured);
  // Columns: the group's rotation, the bias, the residual.
  Eigen::Matrix<double, 10, 10> sums = Eigen::Matrix<double, 10, 10>::Zero();
  for (std::size_t k = 0; k < measured.size(); ++k) {
    const Vector3d residual = turn * measured[k] - reckoned[k].col(0);
    Eigen::Matrix<double, 3, 10> row;
    row << hat(reckoned[k].col(0)), reckoned[k].rightCols<6>(), residual;
    sums += robust_weight(residual) * row.transpose().lazyProduct(row);
    misfit.push_back(residual.squaredNorm());
  }
  const Matrix3d own = sums.topLeftCorner<3, 3>() + 1e-3 * Matrix3d::Identity();
  const Eigen::Matrix<double, 3, 7> solved = own.inverse().lazyProduct(sums.topRightCorner<3, 7>());
  const Eigen::Matrix<double, 6, 7> reduced =
      sums.block<6, 7>(3, 3) - sums.block<6, 3>(3, 0).lazyProduct(solved);
  information += reduced.leftCols<6>();
  pull += reduced.col(6);
}

std::vector<Vector3d> interval_rates(const std::vector<MotionWindow>& windows) {
  std::vector<Vector3d> rates;
  for (const MotionWindow& window : windows) {
    for (const std::vector<ImuStep>& steps : window.steps) {
      Vector3d sum = Vector3d::Zero();
      for (const ImuStep& step : steps) sum += step.gyro;
      rates.emplace_back(sum / static_cast<double>(steps.size()));
    }
  }
  return rates;
}

// What one descent works on.
struct BiasSearch {
  const std::vector<MotionWindow>& windows;
  std::vector<Forces> measured;
  LogReading reading;
  Bias prior_mean;
  int threads = 1;

  BiasStep linearize(const Bias& bias, bool short_groups) const;
  std::pair<Misfit, Bias> descend(Bias bias) const;
  std::pair<Misfit, Bias> best_descent(bool thorough) const;
};

BiasStep BiasSearch::linearize(const Bias& bias, bool short_groups) const {
  std::vector<BiasStep> parts(windows.size());
  parallel_for(windows.size(), threads, [&](std::size_t w) {
    const std::vector<Force> reckoned = reckon(windows[w], reading, bias);
    const std::size_t size = short_groups ? kShortGroup : reckoned.size();
    parts[w].misfit.reserve(reckoned.size());
    for (std::size_t first = 0; first + size <= reckoned.size(); first += size) {
      parts[w].add_group(std::span(reckoned).subspan(first, size),
                         std::span(measured[w]).subspan(first, size));
    }
  });
  BiasStep step;
  for (const BiasStep& part : parts) {
    step.information += part.information;
    step.pull += part.pull;
    step.misfit.insert(step.misfit.end(), part.misfit.begin(), part.misfit.end());
  }
  return step;
}

// Short groups come first, because a large bias turns a whole window too far for a linear step.
std::pair<Misfit, Bias> BiasSearch::descend(Bias bias) const {
  for (int pass = 0;; ++pass) {
    BiasStep step = linearize(bias, pass < kShortPasses);
    // A prior of 0.3 rad/s and 0.3 m/s^2 has unit weight against residuals of 0.3 m/s^2.
    step.information.diagonal().array() += 1;
    const Eigen::Matrix<double, 6, 6> root = whitening(step.information);
    const Bias change =
        root.transpose().lazyProduct(Bias(root.lazyProduct(step.pull + prior_mean - bias)));
    const bool settled = change.head<3>().norm() < 3e-4 && change.tail<3>().norm() < 1e-2;
    if (pass >= kShortPasses && (settled || pass == kMostPasses))
      return {std::move(step.misfit), bias};
    if (change.allFinite()) bias += change;
    const Vector3d gyro = (bias - prior_mean).head<3>();
    if (gyro.norm() > kLargestGyroBias)
      bias.head<3>() -= (1 - kLargestGyroBias / gyro.norm()) * gyro;
  }
}

std::pair<Misfit, Bias> BiasSearch::best_descent(bool thorough) const {
  Vector3d sum = Vector3d::Zero();
  const std::vector<Vector3d> rates = interval_rates(windows);
  for (const Vector3d& rate : rates) sum += rate.cwiseProduct(reading.gyro);
  // A vehicle turns either way about equally, so its mean rate is a likely bias.
  std::vector<Vector3d> starts = {Vector3d::Zero()};
  const Vector3d mean_rate = sum / static_cast<double>(rates.size()) - prior_mean.head<3>();
  if (mean_rate.norm() > 0.02 && mean_rate.norm() < kLargestGyroBias) starts.push_back(mean_rate);
  for (int k = 0; thorough && k < 6; ++k)
    starts.emplace_back(Vector3d::Unit(k / 2) * (k % 2 == 0 ? 0.3 : -0.3));
  std::vector<std::pair<Misfit, Bias>> ends(starts.size());
  parallel_for(starts.size(), threads, [&](std::size_t k) {
    Bias bias = prior_mean;
    bias.head<3>() += starts[k];
    ends[k] = descend(bias);
  });
  std::pair<Misfit, Bias> best = ends.front();
  for (const auto& rival : std::span(ends).subspan(1)) {
    if (evidence_for(rival.first, best.first, kMotionFloor).total > 0) best = rival;
  }
  return best;
}

}  // namespace

MotionModel::MotionModel(std::vector<MotionWindow> windows, double gravity, Bias prior_mean,
                         int threads)
    : windows_(std::move(windows)),
      gravity_(gravity),
      prior_mean_(std::move(prior_mean)),
      threads_(threads) {}

double MotionModel::usual_rate() const {
  const std::vector<Vector3d> rates = interval_rates(windows_);
  return median(survey(rates.size(), [&](std::size_t k) { return rates[k].norm(); }));
}

Misfit MotionModel::fit(const LogReading& reading, bool thorough) const {
  if (empty()) return {};
  BiasSearch search = {windows_, {}, reading, prior_mean_, threads_};
  for (const MotionWindow& window : windows_) {
    search.measured.push_back(window.run.accelerations(reading.fixes));
    for (Vector3d& force : search.measured.back()) force.z() += gravity_;
  }
  return search.best_descent(thorough).first;
}

Misfit MotionModel::misfit_without_imu(FixReading reading) const {
  Misfit misfit;
  for (const MotionWindow& window : windows_) {
    const Forces all = window.run.accelerations(reading);
    Vector3d centre = Vector3d::Zero();
    for (int pass = 0; pass < 3; ++pass) {
      Vector3d sum = Vector3d::Zero();
      double weights = 0;
      for (const Vector3d& value : all) {
        sum += robust_weight(value - centre) * value;
        weights += robust_weight(value - centre);
      }
      centre = sum / weights;
    }
    for (const Vector3d& value : all) misfit.push_back((value - centre).squaredNorm());
  }
  return misfit;
}

Vector3d levelling_bias(const std::vector<MotionWindow>& windows, double gravity,
                        const Bias& prior_mean) {
  if (windows.empty()) return prior_mean.head<3>();
  BiasSearch search = {windows, {}, {}, prior_mean};
  for (const MotionWindow& window : windows) {
    search.measured.emplace_back(window.steps.size(), Vector3d(0, 0, gravity));
  }
  return search.best_descent(false).second.head<3>();
}

}  // namespace certinav
