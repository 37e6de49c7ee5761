#include "factors/lifting.h"

#include "factors/motion.h"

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

}  // namespace certinav
