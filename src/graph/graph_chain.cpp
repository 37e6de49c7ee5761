#include "graph/graph_chain.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "certinav/error.h"
#include "qcqp/expression_parts.h"
#include "sdp/merge.h"

namespace certinav {
namespace {

using qcqp::Affine;

/// The solver's work grows with the sixth power of this.
constexpr int kMostShared = 48;

std::vector<int> variables_in(const GraphModel::Cost& cost) {
  if (!cost.body_vector) return variables_of(cost.residual);
  return variables_of(cost.residual,
                      variables_of(cost.body_vector->local, {cost.body_vector->keyframe}));
}

}  // namespace

std::vector<int> variables_of(const Expression& expression, std::vector<int> more) {
  for (const auto& entry : ExpressionParts::coefficients(expression)) more.push_back(entry.first);
  return more;
}

Eigen::VectorXd evaluate(const Expression& expression, const GraphValues& values) {
  Eigen::VectorXd sum = ExpressionParts::constant(expression);
  for (const auto& [variable, coefficients] : ExpressionParts::coefficients(expression)) {
    sdp::multiply(1, coefficients, sdp::Op::kPlain, values[variable], 1, sum);
  }
  return sum;
}

/// Lays out one clique: what it inherits, the variables that it introduces, the lifts of its body
/// vectors, and last the IMU factor's lifting, in which the factor's second keyframe is written.
class GraphChain::Builder {
 public:
  Builder(const GraphModel& model, const Plan& plan, const GraphValues& centre)
      : model_(model), plan_(plan), centre_(centre) {
    const GraphModel::ImuFactor& imu = *plan.imu;
    std::vector<int> free = plan.inherited;
    std::ranges::copy_if(plan.introduced, std::back_inserter(free),
                         [&](int variable) { return variable != imu.to; });
    for (const int variable : free) width_ += centre[variable].size();
    for (const auto* cost : plan.costs) width_ += cost->body_vector ? 3 : 0;
    width_ += lifting_size(imu.model);
    for (const int variable : free) place(variable);

    const NavState from = keyframe_of(centre[imu.from]);
    const NavState to = keyframe_of(centre[imu.to]);
    const Bias bias = evaluate(imu.bias, centre);
    const LiftingInput input{
        keyframes_[imu.from].D, deviation(imu.bias), width_ - lifting_size(imu.model), {}};
    lifting_ = lift(imu.model, EdgeCentre(imu.edge, {from, to, bias}), input, imu.constraints);
    keyframes_[imu.to] = second_keyframe(imu.edge, keyframes_[imu.from], lifting_);
    values_[imu.to] = keyframe_variables(to, keyframes_[imu.to]);
  }

  const Affine& value(int variable) const { return values_.at(variable); }

  sdp::Clique clique(const std::vector<int>& handed_on) {
    sdp::Clique out;
    Affine residual = lifting_.residual;
    sdp::Merger merger(lifting_.atoms, *lifting_.identities);
    if (std::ranges::count(plan_.introduced, plan_.imu->from) > 0) merger.start_here();
    if (!model_.variables[plan_.imu->to].starts_factor) merger.end_here();
    for (const auto* cost : plan_.costs) {
      Affine rows = value(cost->residual);
      if (const auto& vector = cost->body_vector) {
        const LiftedVector lifted = lift_into_body(
            keyframe_of(centre_[vector->keyframe]).rotation, keyframes_[vector->keyframe].D,
            value(vector->local), std::exchange(used_, used_ + 3));
        rows += qcqp::transformed(vector->weights, lifted.body);
        merger.add(lifted.atoms, *lifted.identities);
      }
      residual = qcqp::stack({residual, rows});
    }
    merger.write_to(out);
    out.cost = sdp::product(residual, residual, sdp::Op::kTransposed);
    for (const int variable : plan_.inherited) out.inherited += centre_[variable].size();
    out.next = qcqp::coordinates(0, 1, 1, width_);
    for (const int variable : handed_on) out.next = qcqp::stack({out.next, coordinates(variable)});
    return out;
  }

 private:
  void place(int variable) {
    const Eigen::VectorXd& at = centre_[variable];
    const int first = std::exchange(used_, used_ + at.size());
    if (model_.variables[variable].is_keyframe()) {
      keyframes_[variable] = KeyframeDeviation::from_coordinates(first, width_);
      values_[variable] = keyframe_variables(keyframe_of(at), keyframes_[variable]);
      return;
    }
    offsets_[variable] = first;
    values_[variable] = model_.variables[variable].spread.asDiagonal() * coordinates(variable);
    values_[variable].col(0) = at;
  }

  Affine coordinates(int variable) const {
    if (model_.variables[variable].is_keyframe()) return keyframes_.at(variable).coordinates();
    return qcqp::coordinates(offsets_.at(variable), centre_[variable].size(), 1, width_);
  }

  Affine value(const Expression& expression) const {
    Affine sum = qcqp::constant(ExpressionParts::constant(expression), width_);
    for (const auto& [variable, coefficients] : ExpressionParts::coefficients(expression)) {
      sum += qcqp::transformed(coefficients, value(variable));
    }
    return sum;
  }

  Affine deviation(const Expression& expression) const {
    Affine out = value(expression);
    out.col(0).setZero();
    return out;
  }

  const GraphModel& model_;
  const Plan& plan_;
  const GraphValues& centre_;
  int width_ = 1;
  int used_ = 1;
  std::map<int, int> offsets_;
  std::map<int, KeyframeDeviation> keyframes_;
  std::map<int, Affine> values_;
  Lifting lifting_;
};

GraphChain::GraphChain(const GraphModel& model) : model_(model), uses_(model.variables.size()) {
  if (model.imu_factors.empty()) throw InputError("the graph has no IMU factor");
  for (const auto& factor : model.imu_factors) plans_.emplace_back().imu = &factor;
  std::ranges::sort(plans_, {}, [](const Plan& plan) { return plan.imu->to; });
  for (int k = 0; k < std::ssize(plans_); ++k) {
    const GraphModel::ImuFactor& imu = *plans_[k].imu;
    for (const int variable : variables_of(imu.bias, {imu.from, imu.to})) use(variable, k);
  }
  for (int variable = 0; variable < std::ssize(uses_); ++variable) {
    if (uses_[variable].empty() && model.variables[variable].is_keyframe()) {
      throw InputError(fmt::format("variable {} is a keyframe with no IMU factor", variable));
    }
  }
  place_costs();
  for (int variable = 0; variable < std::ssize(uses_); ++variable) {
    const std::vector<int>& uses = uses_[variable];
    if (uses.empty()) throw InputError(fmt::format("variable {} is in no cost", variable));
    plans_[uses.front()].introduced.push_back(variable);
    for (int k = uses.front() + 1; k <= uses.back(); ++k) plans_[k].inherited.push_back(variable);
  }
}

void GraphChain::use(int variable, int clique) {
  std::vector<int>& uses = uses_[variable];
  const auto place = std::ranges::lower_bound(uses, clique);
  if (place == uses.end() || *place != clique) uses.insert(place, clique);
}

void GraphChain::place_costs() {
  // Costs on keyframes go first, since they tell where the vectors belong.
  for (const bool on_keyframes : {true, false}) {
    for (const GraphModel::Cost& cost : model_.costs) {
      const std::vector<int> variables = variables_in(cost);
      const auto is_keyframe = [&](int variable) {
        return model_.variables[variable].is_keyframe();
      };
      if (std::ranges::any_of(variables, is_keyframe) != on_keyframes) continue;
      int clique = 0;
      for (const int variable : variables) {
        if (!uses_[variable].empty() && is_keyframe(variable) == on_keyframes) {
          clique = std::max(clique, uses_[variable].front());
        }
      }
      plans_[clique].costs.push_back(&cost);
      for (const int variable : variables) use(variable, clique);
    }
  }
}

void GraphChain::require_chain() const {
  const auto refuse = [](const std::string& reason) {
    throw InputError(fmt::format(
        "the graph is not a chain: {}. Write it with export_sdp for a general solver", reason));
  };
  for (int variable = 0; variable < std::ssize(uses_); ++variable) {
    const std::vector<int>& uses = uses_[variable];
    if (model_.variables[variable].is_keyframe() &&
        uses.back() - uses.front() >= std::ssize(uses)) {
      refuse(fmt::format("a cost joins the keyframes that are variables {} and {}", variable,
                         plans_[uses.back()].imu->to));
    }
  }
  for (const Plan& plan : plans_) {
    Eigen::Index shared = 0;
    for (const int variable : plan.inherited) shared += model_.variables[variable].guess.size();
    if (shared > kMostShared) {
      refuse(
          fmt::format("its parts before and after variable {} share {} numbers, and the limit "
                      "is {}",
                      plan.imu->from, shared, kMostShared));
    }
  }
}

sdp::Chain GraphChain::centred_on(const GraphValues& centre) const {
  return {plans_.size(), [this, &centre](std::size_t k) {
            return Builder(model_, plans_[k], centre)
                .clique(k + 1 < plans_.size() ? plans_[k + 1].inherited : std::vector<int>());
          }};
}

void GraphChain::move(const GraphValues& centre, std::size_t first,
                      std::span<const sdp::Vector> coordinates, GraphValues& values) const {
  for (std::size_t i = 0; i < coordinates.size(); ++i) {
    const Plan& plan = plans_[first + i];
    const Builder builder(model_, plan, centre);
    for (const int variable : plan.introduced) {
      Eigen::VectorXd& value = values[variable];
      value = sdp::product(builder.value(variable), coordinates[i]);
      if (model_.variables[variable].is_keyframe()) value = entries_of(nearest_keyframe(value));
    }
  }
}

}  // namespace certinav
