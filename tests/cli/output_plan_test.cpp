#include "output_plan.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace certinav::cli {
namespace {

TEST(OutputPlan, KeepsASampleWhoseCorrectedStampIsAnOutputTime) {
  Settings settings;
  settings.sbet = true;
  GnssLog gnss;
  gnss.geodetic = true;
  ImuLog imu;
  SmoothResult result;
  // The stamps are a little off the quarter seconds to which the solve moved them.
  for (int k = 0; k <= 8; ++k) {
    imu.samples.push_back({0.25 * k + 0.001 * (k % 3 + 1)});
    result.resampled.points.push_back({0.25 * k, {}});
    if (k == 4) result.resampled.points.push_back({1.1, {}});
  }
  ResampleOptions resample{false, {1.1, 0.5, 2}};
  const OutputPlan plan(settings, imu, gnss, resample);
  EXPECT_TRUE(resample.at_imu_rate);

  RunNotes notes;
  plan.finish(result, notes);
  const auto times = [](const Trajectory& trajectory) {
    std::vector<double> found(trajectory.points.size());
    std::ranges::transform(trajectory.points, found.begin(), &TrajectoryPoint::time);
    return found;
  };
  EXPECT_EQ(times(result.resampled), (std::vector{0.5, 1.1, 2.0}));
  EXPECT_EQ(times(notes.at_imu_rate.value_or(Trajectory())),
            (std::vector{0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0}));
}

}  // namespace
}  // namespace certinav::cli
