#include "certinav/report/results.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numbers>
#include <sstream>
#include <thread>

#include "geometry/rotation.h"
#include "report/calibration.h"
#include "report/proof_wording.h"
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
    result.fit.fixes.push_back({1.0 * time, 9000 * wave, wave, sigma, time % 5 == 0,
                                static_cast<GnssFix::Quality>(time % 6), "", wave});
    result.fit.vibration.push_back({1.0 * time, sigma.x(), sigma.y()});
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

std::string statement_with(const std::optional<ProofReach>& reach, bool searched) {
  return proof_statement({Status::kCertified, 5, 5, 0, false, "", reach}, searched);
}

bool mentions(const std::string& text, std::string_view words) {
  return text.find(words) != std::string::npos;
}

TEST(ProofStatement, ClaimsOnlyTheReach) {
  // 0.02 rad/s is 1.146 deg/s, and 0.01 rad/s is 0.573.
  EXPECT_PRED2(mentions, statement_with({{0.02, 0.3}}, true),
               "1.1 deg/s for the gyro and 0.3 m/s^2");
  EXPECT_PRED2(mentions, statement_with({{0.01, 0.999}}, true),
               "0.57 deg/s for the gyro and 0.99 m/s^2");
  EXPECT_PRED2(mentions, statement_with({{0.01, 1}}, true), "searched, not proven");
  EXPECT_FALSE(mentions(statement_with({{0.01, 1}}, false), "searched"));
  EXPECT_PRED2(mentions, statement_with({{0, 0}}, true), "only for the cost linearised");
  EXPECT_PRED2(mentions, statement_with({}, false),
               "one fixed cost, which is linearised in the bias");
}

TEST(Verdict, CertifiesNothingThatIsNotFinite) {
  SmoothResult result = restless_result(3);
  for (const double cost : {HUGE_VAL, std::nan("")}) {
    result.certificate = {Status::kCertified, cost, cost, 0, false, ""};
    result.given_cost = cost;
    const std::vector<Finding> findings = verdict(result, {});
    EXPECT_EQ(findings.front().headline, "Not certified");
    EXPECT_NE(findings.back().tone, Finding::Tone::kGood);
    EXPECT_EQ(nlohmann::json::parse(summary_json(result))["status"], "not_certified");
  }
}

TEST(Summary, HasEveryFieldOfAnEmptyResult) {
  const auto summary = nlohmann::json::parse(summary_json({}));
  for (const char* field : {"proof_reach", "rival", "mounting_deg", "vibration", "sigmas"}) {
    EXPECT_TRUE(summary.at(field).is_null()) << field;
  }
  EXPECT_EQ(summary.at("doubts"), nlohmann::json::array());
  EXPECT_EQ(summary.at("constants"), nlohmann::json::object());
  EXPECT_EQ(summary.at("aids"), nlohmann::json::object());
}

TEST(MountingAngles, GiveTheSameRotationBack) {
  for (const Eigen::Vector3d& degrees :
       {Eigen::Vector3d(10, -20, 130), Eigen::Vector3d(180, 0, 0), Eigen::Vector3d(30, 90, 45)}) {
    const auto rotation = [](const Eigen::Vector3d& angles) -> Eigen::Matrix3d {
      const Eigen::Vector3d turns = angles * std::numbers::pi / 180;
      return exp_map({0, 0, turns.z()}) * exp_map({0, turns.y(), 0}) * exp_map({turns.x(), 0, 0});
    };
    EXPECT_LT((rotation(mounting_angles(rotation(degrees))) - rotation(degrees)).norm(), 1e-9);
  }
}

class WriteResults : public ::testing::Test {
 protected:
  using Names = std::set<std::string>;

  WriteResults() {
    full_.trajectory.origin = {47, 8, 400};
    full_.resampled = full_.trajectory;
    every_output_.sensor.emplace();
    every_output_.at_imu_rate = full_.trajectory;
  }

  /// What is in the folder besides the files of a plain result, once one is written there.
  Names others_after_a_plain_result() {
    write_results(folder_.path(), restless_result(3));
    Names names = folder_.names();
    for (const char* name : {"report.html", "summary.json", "trajectory.csv", "trajectory.tum"}) {
      EXPECT_EQ(names.erase(name), 1U) << name;
    }
    return names;
  }

  testing::ScratchFolder folder_;
  SmoothResult full_ = restless_result(3);
  RunNotes every_output_;
};

TEST_F(WriteResults, RemovesWhatAnEarlierRunWrote) {
  write_results(folder_.path(), full_, every_output_);
  EXPECT_EQ(folder_.names().size(), 12U);
  folder_.write("notes.txt", "mine");
  EXPECT_EQ(others_after_a_plain_result(), Names{"notes.txt"});
}

TEST_F(WriteResults, KeepsTheUsersFilesOfTheSameNames) {
  const Names mine = {"resampled.csv", "sensor.csv", "trajectory.kml", "trajectory.sbet"};
  for (const std::string& name : mine) folder_.write(name, "mine");
  EXPECT_EQ(others_after_a_plain_result(), mine);
  EXPECT_EQ(others_after_a_plain_result(), mine);
}

TEST_F(WriteResults, KeepsAFileThatWasChangedSince) {
  write_results(folder_.path(), full_);
  last_write_time(folder_ / "resampled.csv",
                  last_write_time(folder_ / "summary.json") + std::chrono::seconds(1));
  EXPECT_EQ(others_after_a_plain_result(), Names{"resampled.csv"});
}

TEST_F(WriteResults, KnowsTheFilesOfASummaryThatListsNone) {
  for (const char* name : {"resampled.csv", "trajectory.kml"}) folder_.write(name, "earlier");
  folder_.write("summary.json", R"({"format_version": 1, "certinav_version": "0.1.0",
                                    "origin": null, "settings": {"output-rate": "5"}})");
  EXPECT_EQ(others_after_a_plain_result(), Names{"trajectory.kml"});
}

TEST_F(WriteResults, TakesNoOrdersFromAnotherSummary) {
  folder_.write("notes.txt", "mine");
  folder_.write("resampled.csv", "mine");
  for (
      const std::string& text : std::vector<std::string>{
          R"({"files": ["resampled.csv"], "settings": {}})", "{", std::string(100'000, '['),
          R"({"format_version": 1, "certinav_version": "0.1.0", "settings": {}, "files": ["notes.txt"]})"}) {
    folder_.write("summary.json", text);
    EXPECT_EQ(others_after_a_plain_result(), (Names{"notes.txt", "resampled.csv"}));
  }
}

TEST_F(WriteResults, TwoAtOnceLeaveOneWhole) {
  const SmoothResult plain = restless_result(4);
  for (int round = 0; round < 40; ++round) {
    std::thread other([&] { write_results(folder_.path(), plain); });
    write_results(folder_.path(), full_, every_output_);
    other.join();
    const auto summary = nlohmann::json::parse(folder_.read("summary.json"));
    ASSERT_EQ(folder_.names(), summary["files"].get<Names>());
    for (const char* name : {"trajectory.csv", "trajectory.tum"}) {
      ASSERT_EQ(std::ranges::count(folder_.read(name), '\n'), summary["keyframes"].get<int>() + 1);
    }
  }
}

}  // namespace
}  // namespace certinav
