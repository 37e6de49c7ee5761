// Every number of a result, on one thread and on several.
#include <gtest/gtest.h>

#include "certinav/report/results.h"
#include "support/truth.h"

namespace certinav {
namespace {

using namespace testing;

std::vector<double> numbers_of(const Trajectory& trajectory) {
  std::vector<double> out;
  const auto add = [&](const auto&... parts) {
    (out.insert(out.end(), parts.data(), parts.data() + parts.size()), ...);
  };
  for (const TrajectoryPoint& point : trajectory.points) {
    add(point.state.rotation, point.state.velocity, point.state.position, point.bias,
        point.attitude_sigma, point.velocity_sigma, point.position_sigma, point.bias_sigma);
  }
  return out;
}

void expect_the_same_on_more_threads(const Simulation& log, SmoothOptions options) {
  const SmoothResult one = smooth_beside(log, options);
  for (const int threads : {2, 5}) {
    options.threads = threads;
    const SmoothResult more = smooth_beside(log, options);
    EXPECT_TRUE(numbers_of(more.trajectory) == numbers_of(one.trajectory)) << threads;
    EXPECT_TRUE(numbers_of(more.resampled) == numbers_of(one.resampled)) << threads;
    EXPECT_EQ(summary_json(more), summary_json(one)) << threads;
  }
}

TEST(Threads, LeaveADefaultRunWithFaultsAsItIs) {
  SimulateOptions setting = any_mounting(Scenario::kDrive, 200, 3);
  setting.origin = {48, 11, 500};
  setting.gnss.rate = 2;
  setting.gnss.outliers = 4;
  setting.gnss.outages = {{95, 110}};
  setting.gnss.lever_arm = {0.5, 0, 0.6};
  setting.imu.gaps = {{60.2, 61.5}};
  setting.imu.time_offset = 0.2;
  SmoothOptions options = without_certificate();
  options.calibration.estimate_lever_arm = true;
  expect_the_same_on_more_threads(simulate(setting), options);
}

TEST(Threads, LeaveAPlainRunAsItIs) {
  SmoothOptions options = without_certificate();
  options.plain = true;
  options.bias.blocks = 1;
  expect_the_same_on_more_threads(simulate(any_mounting(Scenario::kFlight, 75, 4)), options);
}

}  // namespace
}  // namespace certinav
