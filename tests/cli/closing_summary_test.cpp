#include "closing_summary.h"

#include <gtest/gtest.h>

namespace certinav::cli {
namespace {

SmoothResult certified_result() {
  SmoothResult result;
  result.trajectory.points = {{0, {}}, {10, {}}, {500, {}}, {505, {}}};
  result.certificate = {Status::kCertified, 10, 10, 0, false, ""};
  return result;
}

std::string closing_text(const SmoothResult& result) {
  ::testing::internal::CaptureStderr();
  print_closing_summary(result, {}, "run", 1);
  return ::testing::internal::GetCapturedStderr();
}

TEST(ClosingSummary, OpensWithTheDoubtsInTheirOrder) {
  SmoothResult result = certified_result();
  EXPECT_TRUE(closing_text(result).starts_with("Certified."));
  result.fit.doubts = {"First doubt.", "Second doubt."};
  const std::string text = closing_text(result);
  EXPECT_TRUE(text.starts_with("Do not trust this result."));
  EXPECT_LT(text.find("First doubt."), text.find("Second doubt."));
  EXPECT_LT(text.find("Second doubt."), text.find("Certified."));
  EXPECT_EQ(text.find("The model fits"), std::string::npos);
}

TEST(ClosingSummary, ListsEachConstantOnceAndCountsNoGapAsTime) {
  SmoothResult result = certified_result();
  const auto one = [](double value) { return Eigen::VectorXd::Constant(1, value); };
  result.calibration.time_offset_sigma = 0.002;
  result.calibration.constants = {{"time_offset", "s", one(-18.12344), one(0.002)},
                                  {"antenna_twist", "rad", one(0.1), one(0.01)}};
  result.sessions = {{0, 10}, {500, 505}};
  const std::string text = closing_text(result);
  EXPECT_NE(text.find("Time offset: -18.1234 +/- 0.002 s.\n"), std::string::npos) << text;
  EXPECT_EQ(text.find("Time offset"), text.rfind("Time offset"));
  EXPECT_NE(text.find("Antenna twist: 5.73 +/- 0.57 deg.\n"), std::string::npos) << text;
  EXPECT_NE(text.find("4 keyframes over 15 s in 2 sessions"), std::string::npos) << text;
}

}  // namespace
}  // namespace certinav::cli
