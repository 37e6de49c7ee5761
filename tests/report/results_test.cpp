#include "certinav/report/results.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "geometry/rotation.h"
#include "report/report.h"
#include "report/result_files.h"
#include "report/thinning.h"
#include "report/verdict.h"
#include "support/scratch_folder.h"

namespace certinav {
namespace {

/// A result with a keyframe and a fix each second, in which every plotted value keeps changing.
SmoothResult restless_result(int seconds) {
  SmoothResult result;
  for (int time = 0; time < seconds; ++time) {
    const Eigen::Vector3d wave(std::sin(time), std::cos(0.7 * time), std::sin(1.3 * time));
    const Eigen::Vector3d sigma = wave.array() + 2;
    result.trajectory.points.push_back({1.0 * time,
                                        {exp_map(wave), wave, 9000 * wave},
                                        wave.replicate<2, 1>(),
                                        sigma,
                                        sigma,
                                        sigma,
                                        sigma.replicate<2, 1>()});
    result.fit.fixes.push_back({1.0 * time, 9000 * wave, wave, sigma, time % 5 == 0});
  }
  return result;
}

TEST(Thinning, KeepsTheEndsAndEveryLonePeak) {
  Column values(100'000, 0.0), sparse(values.size(), std::nan(""));
  values[31'337] = 5, values[77'777] = -5, sparse[12'345] = 1;
  const std::vector<std::size_t> rows = rows_to_plot({&values, &sparse}, 1000);
  EXPECT_LE(rows.size(), 1002U);
  for (const std::size_t row : {0, 12'345, 31'337, 77'777, 99'999}) {
    EXPECT_TRUE(std::binary_search(rows.begin(), rows.end(), row)) << row;
  }
}

TEST(Report, StaysLightForTenHours) {
  std::ostringstream page;
  write_report(page, restless_result(36'000), {});
  EXPECT_LT(page.str().size(), 1'500'000U);
}

TEST(Verdict, NeverCallsAGapOrAnUnprovenRivalOptimal) {
  SmoothResult result = restless_result(3);
  result.certificate = {Status::kNotCertified, 100, 60, 0.4, true, "optimal at these biases"};
  result.given_cost = 100;
  const std::vector<Finding> findings = verdict(result, {});
  EXPECT_EQ(findings[0].headline, "Not certified");
  EXPECT_NE(findings[0].detail.find("optimal at these biases"), std::string::npos);
  EXPECT_NE(findings[0].advice.find("--time-limit"), std::string::npos);
  EXPECT_EQ(findings[3].headline, "The given trajectory was not bettered");
}

TEST(WriteResults, RemovesOnlyItsOwnStaleFiles) {
  const testing::ScratchFolder folder;
  SmoothResult full = restless_result(3);
  full.trajectory.origin = {47, 8, 400};
  full.resampled = full.trajectory;
  write_results(folder.path(), full);
  EXPECT_EQ(folder.names(),
            std::set<std::string>(result_file_names().begin(), result_file_names().end()));

  folder.write("notes.txt", "mine");
  write_results(folder.path(), restless_result(3));
  EXPECT_EQ(folder.names(), (std::set<std::string>{"notes.txt", "report.html", "summary.json",
                                                   "trajectory.csv", "trajectory.tum"}));
}

}  // namespace
}  // namespace certinav
