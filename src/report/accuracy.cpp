#include "report/accuracy.h"

#include "sensors/statistics.h"

namespace certinav {

std::vector<Accuracy> accuracies(const Trajectory& trajectory) {
  std::vector<Accuracy> found;
  if (!has_sigmas(trajectory)) return found;
  for (const SigmaKind& kind : kSigmaKinds) {
    std::vector<double> sigmas;
    sigmas.reserve(trajectory.points.size());
    for (const TrajectoryPoint& point : trajectory.points) sigmas.push_back(kind.of(point));
    found.push_back({kind, median(sigmas), quantile(sigmas, 0.95)});
  }
  return found;
}

}  // namespace certinav
