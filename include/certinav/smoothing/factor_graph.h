// The IMU factor in a problem of one's own.
#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <memory>
#include <vector>

#include "certinav/factors/model.h"
#include "certinav/qcqp/expression.h"
#include "certinav/sensors/preintegration.h"
#include "certinav/smoothing/result.h"

namespace certinav {

/// An unknown `NavState` of a factor graph.
class Keyframe {
 public:
  Expression velocity() const;
  Expression position() const;
  /// A known vector in IMU axes, turned into the local frame.
  Expression rotate(const Eigen::Vector3d& in_imu_axes) const;
  /// A known vector in the local frame, turned into IMU axes.
  Expression unrotate(const Eigen::Vector3d& in_local_frame) const;

 private:
  friend class FactorGraph;
  friend class GraphSolution;
  explicit Keyframe(int variable) : variable_(variable) {}

  int variable_;
};

struct ImuFactorOptions {
  Eigen::Vector3d gravity{0, 0, -9.80665};               ///< m/s^2, in the local frame
  Eigen::Vector3d earth_rate = Eigen::Vector3d::Zero();  ///< rad/s, in the local frame
  ImuModel model = ImuModel::kBody;
  WedgeConstraints constraints;
};

class GraphSolution {
 public:
  const Certificate& certificate() const { return certificate_; }
  NavState value(const Keyframe& keyframe) const;
  Eigen::VectorXd value(const Expression& expression) const;

 private:
  friend class FactorGraph;

  Certificate certificate_;
  std::vector<Eigen::VectorXd> values_;
};

/// A sum of squared whitened residuals. The guesses only decide where the search starts.
/// Bad arguments throw `InputError`.
class FactorGraph {
 public:
  FactorGraph();
  FactorGraph(FactorGraph&&) noexcept;
  FactorGraph& operator=(FactorGraph&&) noexcept;
  ~FactorGraph();

  /// Each keyframe must get an IMU factor.
  Keyframe add_keyframe(const NavState& guess = {});

  /// `spread` is roughly how far each entry might be off. It scales the solver's coordinates, and
  /// is no prior.
  Expression add_vector(const Eigen::VectorXd& guess, const Eigen::VectorXd& spread);

  /// A vector of a gyro and an accelerometer bias.
  Expression add_bias(const Bias& guess = Bias::Zero());

  /// `to` must have been added after `from`. A keyframe may start one IMU factor and end one.
  void add_imu_factor(const Keyframe& from, const Keyframe& to, const Expression& bias,
                      const Preintegration& imu, const ImuFactorOptions& options = {});

  /// Adds |whitened|^2.
  void add_cost(const Expression& whitened);

  /// Adds |weights (R' local - body)|^2, for what is measured in the keyframe's IMU axes, such as a
  /// wheel's speed. `local` and `body` have three entries, and `weights` three columns.
  void add_body_frame_cost(const Keyframe& keyframe, const Expression& local,
                           const Expression& body, const Eigen::MatrixXd& weights);

  /// Finds a minimum and tries to prove it global, on `threads` threads or all cores. Throws
  /// `InputError` unless the graph is a chain: no cost may join keyframes far apart.
  GraphSolution solve(int threads = 0) const;

  /// Writes the relaxation of any graph as one block in sparse SDPA format, in which the optimum is
  /// minus the bound.
  void export_sdp(const std::filesystem::path& path) const;

 private:
  std::unique_ptr<struct GraphModel> model_;
};

}  // namespace certinav
