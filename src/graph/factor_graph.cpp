#include "certinav/smoothing/factor_graph.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <string_view>
#include <utility>

#include "atomic_file.h"
#include "certificate/proof.h"
#include "certinav/error.h"
#include "factors/motion.h"
#include "graph/graph_chain.h"
#include "qcqp/expression_parts.h"
#include "sdp/best_bound.h"
#include "sdp/sdpa.h"
#include "sdp/stationary.h"
#include "solver/levenberg_marquardt.h"

namespace certinav {
namespace {

void require_that(bool condition, std::string_view rule) {
  if (!condition) throw InputError(std::string(rule));
}

/// Checks that an expression is finite and made of these variables.
template <typename SizeOf>
void check_expression(const Expression& expression, std::size_t variables, const SizeOf& size_of) {
  bool finite = ExpressionParts::constant(expression).allFinite();
  for (const auto& [variable, coefficients] : ExpressionParts::coefficients(expression)) {
    require_that(std::cmp_less(variable, variables) && coefficients.cols() == size_of(variable),
                 "an expression or a keyframe belongs to another graph");
    finite = finite && coefficients.allFinite();
  }
  require_that(finite, "an expression holds a NaN or an infinity");
}

void check_in(const GraphModel& model, const Expression& expression) {
  check_expression(expression, model.variables.size(),
                   [&](int variable) { return model.variables[variable].guess.size(); });
}

double cost_at(const GraphChain& graph, const GraphValues& values) {
  return sdp::centre_cost(graph.centred_on(values));
}

class GraphStepper : public Stepper {
 public:
  GraphStepper(const GraphChain& graph, GraphValues& values)
      : graph_(graph), values_(values), cost_(cost_at(graph, values)) {}

  double cost() const { return cost_; }

  std::optional<Trial> step(double damping, bool /*curvature*/) override {
    trial_ = values_;
    graph_.move(values_, 0, sdp::gauss_newton_step(graph_.centred_on(values_), damping), trial_);
    trial_cost_ = cost_at(graph_, trial_);
    return Trial{trial_cost_, std::abs(cost_ - trial_cost_)};
  }

  void accept() override {
    values_ = std::move(trial_);
    cost_ = trial_cost_;
  }

 private:
  const GraphChain& graph_;
  GraphValues& values_;
  GraphValues trial_;
  double cost_;
  double trial_cost_ = 0;
};

/// Descends to the nearest local minimum, and returns the cost there.
double descend_graph(const GraphChain& graph, GraphValues& values) {
  GraphStepper stepper(graph, values);
  return levenberg_marquardt(stepper, stepper.cost(), {.iterations = 300});
}

GraphValues guesses(const GraphModel& model) {
  GraphValues values;
  for (const GraphModel::Variable& variable : model.variables) values.push_back(variable.guess);
  return values;
}

Expression keyframe_entries(int variable) {
  return ExpressionParts::variable(variable, KeyframeDeviation::kSize);
}

}  // namespace

Expression Keyframe::velocity() const {
  return keyframe_entries(variable_).segment(column::kVelocity, 3);
}

Expression Keyframe::position() const {
  return keyframe_entries(variable_).segment(column::kPosition, 3);
}

Expression Keyframe::rotate(const Eigen::Vector3d& in_imu_axes) const {
  const qcqp::Affine rotation = qcqp::coordinates(0, 9, 1, KeyframeDeviation::kSize);
  return transform(qcqp::times(rotation, in_imu_axes), keyframe_entries(variable_));
}

Expression Keyframe::unrotate(const Eigen::Vector3d& in_local_frame) const {
  Eigen::MatrixXd dots = Eigen::MatrixXd::Zero(3, KeyframeDeviation::kSize);
  for (int i = 0; i < 3; ++i) dots.block<1, 3>(i, 3 * i) = in_local_frame;
  return transform(dots, keyframe_entries(variable_));
}

NavState GraphSolution::value(const Keyframe& keyframe) const {
  return keyframe_of(value(keyframe_entries(keyframe.variable_)));
}

Eigen::VectorXd GraphSolution::value(const Expression& expression) const {
  check_expression(expression, values_.size(),
                   [&](int variable) { return values_[variable].size(); });
  return evaluate(expression, values_);
}

FactorGraph::FactorGraph() : model_(std::make_unique<GraphModel>()) {}
FactorGraph::FactorGraph(FactorGraph&&) noexcept = default;
FactorGraph& FactorGraph::operator=(FactorGraph&&) noexcept = default;
FactorGraph::~FactorGraph() = default;

Keyframe FactorGraph::add_keyframe(const NavState& guess) {
  require_that(entries_of(guess).allFinite(), "a keyframe's guess holds a NaN or an infinity");
  model_->variables.push_back({entries_of(nearest_keyframe(entries_of(guess))), {}});
  return Keyframe(static_cast<int>(model_->variables.size()) - 1);
}

Expression FactorGraph::add_vector(const Eigen::VectorXd& guess, const Eigen::VectorXd& spread) {
  require_that(guess.size() > 0 && guess.allFinite(), "a vector needs a finite guess");
  require_that(spread.size() == guess.size() && spread.allFinite() && spread.minCoeff() > 0,
               "a vector needs a positive spread for each entry");
  model_->variables.push_back({guess, spread});
  return ExpressionParts::variable(static_cast<int>(model_->variables.size()) - 1, guess.size());
}

Expression FactorGraph::add_bias(const Bias& guess) { return add_vector(guess, Scales().bias); }

void FactorGraph::add_imu_factor(const Keyframe& from, const Keyframe& to, const Expression& bias,
                                 const Preintegration& imu, const ImuFactorOptions& options) {
  for (const Expression& part : {from.position(), to.position(), bias}) check_in(*model_, part);
  GraphModel::Variable& first = model_->variables[from.variable_];
  GraphModel::Variable& second = model_->variables[to.variable_];
  require_that(from.variable_ < to.variable_, "an IMU factor must end at a keyframe added later");
  require_that(!first.starts_factor && !second.ends_factor,
               "a keyframe may start one IMU factor and end one");
  require_that(bias.size() == 6, "a bias has six entries");
  for (const int variable : variables_of(bias)) {
    require_that(!model_->variables[variable].is_keyframe(), "a bias cannot involve a keyframe");
  }
  sdp::Matrix covariance = imu.covariance;
  require_that(imu.duration > 0 && sdp::cholesky(covariance),
               "a pre-integration needs a duration and a positive definite covariance");
  const Edge edge{imu, earth_motion(options.gravity, options.earth_rate, imu.duration)};
  require_that(is_rotation(imu.rotation), "a pre-integration's rotation is not one");
  require_that(imu.velocity.allFinite() && imu.position.allFinite() &&
                   imu.bias_jacobian.allFinite() && imu.nominal_bias.allFinite() &&
                   edge.earth.position.allFinite(),
               "an IMU factor holds a NaN or an infinity");
  first.starts_factor = second.ends_factor = true;
  model_->imu_factors.push_back(
      {from.variable_, to.variable_, bias, edge, options.model, options.constraints});
}

void FactorGraph::add_cost(const Expression& whitened) {
  check_in(*model_, whitened);
  model_->costs.push_back({whitened, std::nullopt});
}

void FactorGraph::add_body_frame_cost(const Keyframe& keyframe, const Expression& local,
                                      const Expression& body, const Eigen::MatrixXd& weights) {
  require_that(local.size() == 3 && body.size() == 3, "a vector in a frame has three entries");
  const Expression residual = transform(-weights, body);
  for (const Expression& part : {keyframe.position(), local, residual}) check_in(*model_, part);
  model_->costs.push_back({residual, GraphModel::BodyVector{keyframe.variable_, local, weights}});
}

GraphSolution FactorGraph::solve(int threads) const {
  const sdp::SerialBlas serial;
  const GraphChain graph(*model_);
  graph.require_chain();
  GraphSolution solution;
  GraphValues& values = solution.values_ = guesses(*model_);
  for (double cost = descend_graph(graph, values);;) {
    GraphValues rounded = values;
    sdp::BoundOptions options;
    options.threads = threads;
    options.take_means = [&](std::size_t first, std::span<const sdp::Vector> means) {
      graph.move(values, first, means, rounded);
    };
    const double bound = sdp::best_bound(graph.centred_on(values), options).lower_bound;
    solution.certificate_ = judge(cost, std::max(0.0, bound));
    if (solution.certificate_.status == Status::kCertified) return solution;
    const double reached = descend_graph(graph, rounded);
    if (!improves(reached, cost)) return solution;
    values = std::move(rounded);
    cost = reached;
  }
}

void FactorGraph::export_sdp(const std::filesystem::path& path) const {
  const sdp::SerialBlas serial;
  const GraphChain graph(*model_);
  GraphValues values = guesses(*model_);
  descend_graph(graph, values);  // a solver converges best in coordinates centred on a minimum
  write_atomically(path, [&](std::ostream& out) {
    sdp::write_sdpa(out, graph.centred_on(values), sdp::SdpaLayout::kOneBlock);
  });
}

}  // namespace certinav
