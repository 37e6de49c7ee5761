// A user's factor graph as a chain of cliques, one an IMU factor.
//
// Every other cost joins the first clique that has all its keyframes, and a variable is handed on
// for as long as a later clique needs it.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "certinav/qcqp/expression.h"
#include "factors/lifting.h"

namespace certinav {

struct GraphModel {
  struct Variable {
    Eigen::VectorXd guess;   ///< of a keyframe: vec(R), v and p
    Eigen::VectorXd spread;  ///< empty for a keyframe
    bool starts_factor = false;
    bool ends_factor = false;

    bool is_keyframe() const { return spread.size() == 0; }
  };

  struct ImuFactor {
    int from = 0;
    int to = 0;
    Expression bias;
    Edge edge;
    ImuModel model = ImuModel::kBody;
    WedgeConstraints constraints;
  };

  /// R' local, with the keyframe's rotation.
  struct BodyVector {
    int keyframe = 0;
    Expression local;
    Eigen::MatrixXd weights;
  };

  /// |residual + weights R' local|^2
  struct Cost {
    Expression residual;
    std::optional<BodyVector> body_vector;
  };

  std::vector<Variable> variables;
  std::vector<ImuFactor> imu_factors;
  std::vector<Cost> costs;
};

/// A value of each variable.
using GraphValues = std::vector<Eigen::VectorXd>;

/// `more`, and then the expression's variables.
std::vector<int> variables_of(const Expression& expression, std::vector<int> more = {});

Eigen::VectorXd evaluate(const Expression& expression, const GraphValues& values);

class GraphChain {
 public:
  /// The model must outlive this.
  explicit GraphChain(const GraphModel& model);

  /// Throws `InputError` if the cliques would have to carry a keyframe past one that has no use
  /// for it, or too much in all.
  void require_chain() const;

  /// The values must outlive the chain.
  sdp::Chain centred_on(const GraphValues& centre) const;

  /// Moves the variables that the cliques from `first` on introduce to the given coordinates.
  void move(const GraphValues& centre, std::size_t first, std::span<const sdp::Vector> coordinates,
            GraphValues& values) const;

 private:
  struct Plan {
    const GraphModel::ImuFactor* imu = nullptr;
    std::vector<const GraphModel::Cost*> costs;
    std::vector<int> inherited;
    std::vector<int> introduced;
  };
  class Builder;

  void place_costs();
  void use(int variable, int clique);

  const GraphModel& model_;
  std::vector<Plan> plans_;
  std::vector<std::vector<int>> uses_;  ///< by variable, the cliques that use it
};

}  // namespace certinav
