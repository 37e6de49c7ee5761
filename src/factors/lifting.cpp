#include "factors/lifting.h"

#include "factors/motion.h"
#include "geometry/rotation.h"

namespace certinav {

EdgeCentre::EdgeCentre(const Edge& edge, const EdgePoint& point)
    : imu(edge.imu),
      sigma(isotropic_precisions(imu).cwiseSqrt().cwiseInverse()),
      R(point.first.rotation),
      M(R * imu.rotation) {
  const EdgeMotion motion = edge_motion(edge, point);
  N = motion.attitude;
  a = motion.velocity;
  c = motion.position;
  correction = motion.correction;
}

bool is_rotation(const Eigen::Matrix3d& R) {
  return (R.transpose() * R - Eigen::Matrix3d::Identity()).norm() < 1e-11 &&
         R.col(2).dot(hat(R.col(0)) * R.col(1)) > 0;
}

Lifting lift(ImuModel model, const EdgeCentre& centre, const LiftingInput& input,
             const WedgeConstraints& constraints) {
  return model == ImuModel::kBody ? body_lifting(centre, input)
                                  : wedge_lifting(centre, input, constraints);
}

}  // namespace certinav
