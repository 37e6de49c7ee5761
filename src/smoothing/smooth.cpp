#include "certinav/smoothing/smooth.h"

#include <fmt/core.h>

#include <utility>

#include "certificate/certification.h"
#include "factors/cost.h"
#include "smoothing/assembly.h"
#include "smoothing/assessment.h"
#include "smoothing/conditioning/thinning.h"
#include "smoothing/estimator.h"
#include "smoothing/given.h"
#include "smoothing/resampling.h"

namespace certinav {
namespace {

void conclude(Estimate& estimate, const Trajectory* given, SmoothResult& result) {
  result.certificate = certify_estimate(
      estimate.problem, estimate.state, [&] { return settle(estimate); }, estimate.options);
  estimate.stage = "assessing";
  estimate.share = 0;
  if (given != nullptr) result.given_cost = cost(estimate.problem, state_from(*given, estimate));
  restore_keyframes(estimate);
  assess_trajectory(estimate, result);
  assess_fit(estimate, result);
  result.resampled = resample(estimate, result.trajectory, result.warnings);

  estimate.share = 1;
  report_progress(estimate);
}

}  // namespace

SmoothResult smooth(ImuLog imu, GnssLog gnss, const SmoothOptions& options) {
  SmoothResult result;
  Estimate estimate = make_estimate(std::move(imu), std::move(gnss), options, result.warnings);
  conclude(estimate, nullptr, result);
  return result;
}

SmoothResult certify(ImuLog imu, GnssLog gnss, const Trajectory& given,
                     const SmoothOptions& options) {
  SmoothResult result;
  Estimate estimate =
      make_estimate(std::move(imu), std::move(gnss), options, result.warnings, &given);
  conclude(estimate, &given, result);
  if (!given.has_velocity || !given.has_bias) {
    result.warnings.push_back(fmt::format(
        "The given trajectory has no {}. They were fitted to its poses, so given_cost is the least "
        "that those poses can cost.",
        given.has_velocity ? "biases"
        : given.has_bias   ? "velocities"
                           : "velocities or biases"));
  }
  return result;
}

}  // namespace certinav
