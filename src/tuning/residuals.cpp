#include "tuning/residuals.h"

#include <algorithm>
#include <cmath>

#include "factors/body.h"
#include "factors/linear.h"
#include "geometry/whitening.h"
#include "model/edge_rows.h"
#include "model/posterior.h"

namespace certinav {
namespace {

using namespace noise_index;

/// An edge's variables, as the linearised problem's posterior has them.
struct EdgePosterior {
  std::size_t k;
  EdgePoint point;
  EdgeVector step;  ///< from the point to the mean
  const EdgeMatrix& covariance;
};

/// An error e of variance V has the posterior mean V pull. The deviance changes with V as
/// information - pull^2, and the leave-one-out estimate of e is pull / information.
struct Disturbance {
  double pull = 0;
  double information = 0;
};

struct SmoothedStep {
  Disturbance white;
  Disturbance step;    ///< of the recursion
  Disturbance spring;  ///< the whole change of the slow error, which the recursion partly explains
  double decay_slope = 0;      ///< of the deviance
  double previous_square = 0;  ///< the mean square of the slow error before the step
  double slow_error = 0;
};

/// `previous` and `variance` are of the slow error before the step, and `shared` is its covariance
/// with the step's noise, over that noise's variance.
Disturbance spring_of(const FilterStep& step, const Disturbance& noise, double previous,
                      double variance, double shared) {
  const double decay = step.decay();
  if (decay == 0 || step.moment == nullptr) return noise;
  const double anchor = (1 - decay) / step.diffusion();
  return {
      decay * (noise.pull - anchor * previous),
      decay * (anchor + decay * (noise.information + anchor * (2 * shared - anchor * variance)))};
}

enum class Wanted { kMeans, kMeansAndInformation };

/// Runs the disturbance smoother back over each channel. Its values are affine in the edge's
/// variables, so each is carried as its gradient g, the covariance times g, and its mean. Where
/// only the means are wanted, g has no entries.
class DisturbanceSmoother {
 public:
  DisturbanceSmoother(const EdgeRows& edge, const EdgePosterior& posterior, Wanted wanted)
      : edge_(edge),
        size_(wanted == Wanted::kMeans ? 0 : static_cast<int>(posterior.step.size())),
        width_(2 * size_ + 4),
        rows_(LinearTerms::Zero(edge.rows.rows(), width_)),
        estimates_(edge.rows.rows(), width_) {
    const auto count = static_cast<int>(edge.rows.rows());
    if (count == 0) return;
    const LinearRow values = linear_values(posterior.point, edge.rows.cols());
    EdgeVector spare(posterior.step.size());
    for (int row = 0; row < count; ++row) {
      double* const gradient = size_ > 0 ? &rows_(row, 0) : spare.data();
      write_gradient(edge.rows, row, posterior.point, gradient);
      rows_(row, 2 * size_) = edge.rows.row(row).dot(values) +
                              EdgeVector::Map(gradient, spare.size()).dot(posterior.step);
    }
    add_product(1, {posterior.covariance.data(), size_}, {rows_.data(), 1, width_},
                {rows_.data() + size_, width_}, {size_, size_, count});
  }

  CERTINAV_WIDE_KERNEL void run(std::vector<SmoothedStep>& out) {
    for (const Channel& channel : edge_.channels) {
      to_innovations(edge_, channel, rows_, &estimates_);
      double later[2 * kLargestTangent + 4] = {};  // the pull on the slow error after a step
      double own[2 * kLargestTangent + 4];
      double information = 0;
      for (int k = channel.end - 1; k >= channel.begin + (channel.slow ? 1 : 0); --k) {
        const FilterStep& step = edge_.steps[k];
        SmoothedStep& found = out[k];
        const double* innovation = &rows_(k, 0);
        for (int c = 0; c < width_; ++c)
          own[c] = -step.precision * innovation[c] - step.gain * later[c];
        found.white = {mean(own),
                       step.precision + step.gain * step.gain * information - covariance(own, own)};
        if (!channel.slow) continue;
        for (int c = 0; c < width_; ++c) own[c] += later[c];
        information = step.precision + (1 - step.gain) * (1 - step.gain) * information;
        found.step = {mean(own), information - covariance(own, own)};
        const double* before = &estimates_(k - 1, 0);
        const double spread = step.decay() * edge_.steps[k - 1].variance;
        const double previous = mean(before) + spread * found.step.pull;
        const double shared = covariance(own, before) - spread * found.step.information;
        const double variance = edge_.steps[k - 1].variance + covariance(before, before) +
                                spread * (covariance(own, before) + shared);
        found.decay_slope = -2 * (found.step.pull * previous + shared);
        found.previous_square = previous * previous + variance;
        found.spring = spring_of(step, found.step, previous, variance, shared);
        found.slow_error = step.decay() * previous + step.diffusion() * found.step.pull;
        for (int c = 0; c < width_; ++c) later[c] = step.decay() * own[c];
        information *= step.decay() * step.decay();
      }
    }
  }

 private:
  double mean(const double* value) const { return value[2 * size_]; }
  double covariance(const double* a, const double* b) const {
    std::array<double, 4> sums = {};
    for (int c = 0; c < size_; c += 4) {
      for (int i = 0; i < 4; ++i) sums[i] += a[c + i] * b[size_ + c + i];
    }
    return sums[0] + sums[1] + sums[2] + sums[3];
  }

  const EdgeRows& edge_;
  int size_;
  int width_;
  LinearTerms rows_;
  LinearTerms estimates_;
};

std::vector<SmoothedStep> smooth_disturbances(const EdgeRows& edge, const EdgePosterior& posterior,
                                              Wanted wanted = Wanted::kMeansAndInformation) {
  std::vector<SmoothedStep> out(edge.steps.size());
  DisturbanceSmoother(edge, posterior, wanted).run(out);
  return out;
}

/// An edge's whitened IMU residual at the minimum, and how much of its variance is left in it.
struct ImuResidual {
  ImuResidual(const Edge& edge, const EdgePosterior& posterior) {
    const BodyFactor factor(edge, posterior.point);
    whitener = factor.whitener();
    jacobian = factor.jacobian().topRows<9>();
    value =
        factor.residual().head<9>() + jacobian.lazyProduct(posterior.step.head<tangent::kCount>());
    unexplained = Matrix9d::Identity() - propagated(jacobian, posterior.covariance);
  }

  Matrix9d whitener;
  EdgeJacobian<9> jacobian;
  Vector9d value;
  Matrix9d unexplained;
};

/// The slope of the deviance by the log of a sigma is twice `freedom` less `misfit`: what the
/// residuals should have summed to under that sigma, and what they do.
class NoiseSums {
 public:
  static constexpr int kFreedom = 0, kMisfit = 1, kCurvature = 2, kKinds = 3;

  /// The last of the numbers is a sum of log determinants.
  explicit NoiseSums(const Eigen::Ref<Eigen::VectorXd>& numbers) : numbers_(numbers) {}

  /// `share` is half the derivative of the disturbance's variance.
  void add(int index, double share, double information, double square) {
    at(index, kFreedom) += share * information;
    at(index, kMisfit) += share * square;
  }
  double& at(int index, int kind) { return numbers_[kKinds * index + kind]; }
  double& log_determinant() { return numbers_[numbers_.size() - 1]; }

 private:
  Eigen::Ref<Eigen::VectorXd> numbers_;
};

/// Returns the information and the squared pull of the density of the acceleration's error.
Eigen::Vector2d add_readings(const Model& model, const EdgePosterior& posterior,
                             const std::vector<int>& offsets, NoiseSums& sums) {
  const EdgeRows edge = edge_rows(model, posterior.k);
  const std::vector<SmoothedStep> smoothed = smooth_disturbances(edge, posterior);
  Eigen::Vector2d bridge = Eigen::Vector2d::Zero();
  for (const Channel& channel : edge.channels) {
    for (int k = channel.begin; k < channel.end; ++k) {
      const FilterStep& step = edge.steps[k];
      const auto& [white, jump, spring, decay_slope, previous_square, slow_error] = smoothed[k];
      if (step.precision > 0) sums.log_determinant() -= std::log(step.precision);
      const int first = offsets[channel.series] + kPerSource * step.grade;
      sums.add(first + kWhite, step.fitted_white, white.information, white.pull * white.pull);
      bridge += step.bridge * Eigen::Vector2d(white.information, white.pull * white.pull);
      for (int figure = 0; channel.slow && figure < kSlowFigures; ++figure) {
        const int index = first + kSlow + figure;
        sums.add(index, step.slow.diffusion[1 + figure] / 2, jump.information,
                 jump.pull * jump.pull);
        sums.at(index, NoiseSums::kMisfit) -= step.slow.decay[1 + figure] * decay_slope / 2;
        sums.at(index, NoiseSums::kCurvature) += 2 * std::pow(step.slow.decay[1 + figure], 2) *
                                                 previous_square * std::max(jump.information, 0.0);
      }
    }
  }
  return bridge;
}

void add_imu(const Model& model, const Edge& edge, const EdgePosterior& posterior,
             const Eigen::Vector2d& bridge, NoiseSums& sums) {
  const ImuResidual residual(edge, posterior);
  const EdgeIncrements& increments = model.increments.edges[posterior.k];
  const Matrix9d& whitener = residual.whitener;
  sums.log_determinant() -= 2 * std::log(whitener.diagonal().prod());
  const Vector9d pull = whitener.transpose().lazyProduct(residual.value);
  const Matrix9d half = residual.unexplained.lazyProduct(whitener);
  const Matrix9d information = whitener.transpose().lazyProduct(half);
  for (const int sensor : {kGyro, kAccel}) {
    const Matrix9d unit =
        increments.unit_covariance.scaled(sensor == kGyro ? 1 : 0, sensor == kAccel ? 1 : 0);
    const double gain = sensor == kGyro ? model.tilt_gain(posterior.k) : 1;
    const double freedom = unit.cwiseProduct(information).sum() + gain * bridge[0];
    const double misfit = pull.dot(unit.lazyProduct(pull)) + gain * bridge[1];
    const InertialNoise& noise = model.noise.imu[sensor];
    const Excitation& under = increments.activity.sensors[sensor];
    const int first = kPerSource * sensor;
    sums.add(first + kFloor, noise.floor * noise.floor, freedom, misfit);
    sums.add(first + kVibration, noise.vibration * noise.vibration * under.vibration, freedom,
             misfit);
    sums.add(first + kMotion, noise.motion * noise.motion * under.motion, freedom, misfit);
  }
}

void add_walks(const Problem& problem, const State& best, const std::vector<Bias>& variances,
               NoiseSums& sums) {
  for (std::size_t m = 0; m < variances.size(); ++m) {
    for (int axis = 0; axis < 6; ++axis) {
      const double precision = std::pow(problem.walk_weights[m][axis], 2);
      const double change = best.biases[m + 1][axis] - best.biases[m][axis];
      sums.log_determinant() -= std::log(precision);
      sums.add(kPerSource * (axis / 3) + kWalk, 1, 1 - precision * variances[m][axis],
               precision * change * change);
    }
  }
}

/// The curvature with which Newton's step scales a sigma by the root of misfit over freedom.
double rescaling_curvature(double freedom, double misfit) {
  const double high = std::max({std::abs(freedom), std::abs(misfit), 1e-9});
  const double low = std::clamp(std::min(freedom, misfit), 1e-3 * high, 0.999 * high);
  return 4 * (high - low) / std::log(high / low);
}

std::array<ShockTest, 2> test_for_shocks(const Model& model, const Edge& edge,
                                         const EdgePosterior& posterior) {
  const ImuResidual residual(edge, posterior);
  const Matrix9d unexplained = residual.unexplained + 1e-6 * Matrix9d::Identity();
  std::array<ShockTest, 2> out;
  for (const int sensor : {kGyro, kAccel}) {
    // An error that is constant over the edge acts as a bias does.
    const Eigen::Matrix<double, 9, 3> effect =
        residual.jacobian.middleCols<3>(tangent::kBias + 3 * sensor);
    const Eigen::Matrix<double, 9, 3> half = unexplained.lazyProduct(effect);
    const Eigen::Matrix3d root = whitening<3>(effect.transpose().lazyProduct(half));
    Eigen::Matrix3d spread = root.transpose() * root;
    const Eigen::Vector3d error = spread * effect.transpose().lazyProduct(residual.value).eval();
    spread.diagonal().array() -= 0.999 * model.shock(posterior.k, sensor) / edge.imu.duration;
    const double square = (whitening(spread) * error).squaredNorm();
    if (std::isfinite(square)) out[sensor] = {square, error.squaredNorm() * edge.imu.duration};
  }
  return out;
}

void set_test(const Disturbance& found, double variance, double inflation, double least_freedom,
              int row, LeaveOneOut& test) {
  if (!(found.information * variance > least_freedom)) return;
  test.error[row] = found.pull / found.information;
  test.variance[row] =
      std::max({1 / found.information - inflation, variance - inflation, 1e-9 * variance});
}

void test_readings(const Model& model, const EdgePosterior& posterior, ResidualTests& tests) {
  // An error that alone determines the estimate cannot be tested, and rounding would pass for a
  // test. The level of a whole segment is known to far fewer digits than one reading's error is.
  constexpr double kLeastFreedom = 1e-7;
  constexpr double kLeastLevelFreedom = 1e-2;
  const EdgeRows edge = edge_rows(model, posterior.k);
  const std::vector<SmoothedStep> smoothed = smooth_disturbances(edge, posterior);
  for (const Channel& channel : edge.channels) {
    for (int k = channel.begin; k < channel.end; ++k) {
      const FilterStep& step = edge.steps[k];
      if (step.moment == nullptr) continue;
      ReadingTest& test = tests.series[channel.series][step.record];
      test.slow_error[channel.row] = smoothed[k].slow_error;
      if (step.precision == 0) continue;
      const Inflation& inflation = model.weights.series[channel.series][step.record];
      set_test(smoothed[k].white, step.white, inflation.white, kLeastFreedom, channel.row,
               test.white);
      // The step before a reading is also tested where the slow error hardly moves.
      const double least = 1e-4 * step.white;
      if (channel.slow)
        set_test(smoothed[k].spring, std::max(step.diffusion(), inflation.step + least),
                 inflation.step, step.decay() > 0 ? kLeastFreedom : kLeastLevelFreedom, channel.row,
                 test.step);
    }
  }
}

/// Calls `visit` with each edge's posterior. Returns the variances of the biases' steps.
template <typename Visit>
std::vector<Bias> visit_posteriors(const NormalEquations& equations, const Eigen::VectorXd& step,
                                   const Problem& problem, const State& state, const Visit& visit) {
  return equations.visit_covariances([&](std::size_t k, const EdgeMatrix& covariance) {
    visit(EdgePosterior{k, edge_point(problem, state, k), equations.gather(step, k), covariance});
  });
}

}  // namespace

std::vector<int> noise_offsets(const Noise& noise) {
  std::vector<int> out = {kImuCount};
  for (const SeriesNoise& series : noise.series)
    out.push_back(out.back() + kPerSource * static_cast<int>(series.grades.size()));
  return out;
}

Likelihood likelihood_of(const Model& model, const Problem& problem, const State& state) {
  const std::vector<int> offsets = noise_offsets(model.noise);
  const int count = offsets.back();
  const NormalEquations equations = factor_posterior(model.logs, problem, state);
  const Eigen::VectorXd step = -equations.solve(equations.gradient());
  Eigen::MatrixXd each =
      Eigen::MatrixXd::Zero(NoiseSums::kKinds * count + 1, std::ssize(problem.edges));
  const std::vector<Bias> walk_variances =
      visit_posteriors(equations, step, problem, state, [&](const EdgePosterior& posterior) {
        NoiseSums sums(each.col(static_cast<Eigen::Index>(posterior.k)));
        add_imu(model, problem.edges[posterior.k], posterior,
                add_readings(model, posterior, offsets, sums), sums);
      });
  for (Eigen::Index k = 1; k < each.cols(); ++k) each.col(0) += each.col(k);
  NoiseSums sums(each.col(0));
  add_walks(problem, equations.moved(state, step), walk_variances, sums);

  const double least_cost = equations.cost() + step.dot(equations.gradient());
  Likelihood out{least_cost + equations.log_determinant() + sums.log_determinant(),
                 Eigen::ArrayXd(count), Eigen::ArrayXd(count), least_cost};
  for (int index = 0; index < count; ++index) {
    const double freedom = sums.at(index, NoiseSums::kFreedom);
    const double misfit = sums.at(index, NoiseSums::kMisfit);
    out.gradient[index] = 2 * (freedom - misfit);
    out.curvature[index] =
        rescaling_curvature(freedom, misfit) + sums.at(index, NoiseSums::kCurvature);
  }
  return out;
}

ResidualTests test_residuals(const Model& model, const Problem& problem, const State& state) {
  ResidualTests out;
  for (const PlacedSeries& series : model.logs.series)
    out.series.emplace_back(series->records.size());
  model.slow_errors();  // now, while all threads are free to help
  out.edges.resize(model.edges());
  // A residual that its own reading holds near zero is magnified, so it must be the exact
  // minimum's.
  const NormalEquations equations = factor_posterior(model.logs, problem, state);
  const Eigen::VectorXd step = -equations.solve(equations.gradient());
  for (std::size_t k = 0; k < state.keyframes.size(); ++k)
    out.largest_turn =
        std::max(out.largest_turn, step.segment<3>(equations.keyframe_offset(k)).norm());
  visit_posteriors(equations, step, problem, state, [&](const EdgePosterior& posterior) {
    out.edges[posterior.k] = test_for_shocks(model, problem.edges[posterior.k], posterior);
    test_readings(model, posterior, out);
  });
  return out;
}

SlowErrors estimate_slow_errors(const Model& model, const Problem& problem, const State& state) {
  SlowErrors out{{}, std::vector<double>(model.edges())};
  for (const PlacedSeries& series : model.logs.series)
    out.series.emplace_back(series->records.size(), Eigen::Vector2d::Zero());
  const NormalEquations equations = factor_posterior(model.logs, problem, state);
  const Eigen::VectorXd step = -equations.solve(equations.gradient());
  visit_posteriors(equations, step, problem, state, [&](const EdgePosterior& posterior) {
    out.speed_sigmas[posterior.k] = std::sqrt(
        std::max(0.0, posterior.covariance.diagonal().segment<3>(tangent::kVelocity).maxCoeff()));
    const EdgeRows edge = edge_rows(model, posterior.k);
    const std::vector<SmoothedStep> smoothed = smooth_disturbances(edge, posterior, Wanted::kMeans);
    for (const Channel& channel : edge.channels) {
      for (int k = channel.begin; k < channel.end; ++k) {
        if (edge.steps[k].moment != nullptr)
          out.series[channel.series][edge.steps[k].record][channel.row] = smoothed[k].slow_error;
      }
    }
  });
  return out;
}

}  // namespace certinav
