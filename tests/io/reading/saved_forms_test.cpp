// However a table was saved, it reads the same. However it was damaged, it reads or is refused.

#include <fmt/core.h>

#include <algorithm>
#include <random>

#include "../../../fuzz/check_readers.h"
#include "reading.h"
#include "samples.h"

namespace certinav::testing {
namespace {

using Cells = std::vector<std::vector<std::string>>;

class Saver {
 public:
  explicit Saver(unsigned seed) : random_(seed) {}

  bool chance(unsigned one_in = 3) { return random_() % one_in == 0; }

  std::string save(Cells cells) {
    const std::string separator(1, ",;\t |"[random_() % 5]);
    const bool quoted = chance(4);
    const bool decimal_comma = (separator != "," || quoted) && chance(2);
    const std::string gap = separator + (chance() ? " " : "");
    const std::string end = chance(5) ? separator : "";
    if (chance())
      for (auto& row : cells) std::ranges::reverse(row);
    if (chance())
      for (std::string& name : cells[0]) std::ranges::transform(name, name.begin(), ::toupper);
    std::string text = chance() ? "Test drive of 2024-02-25\n\n" : "";
    if (chance()) text += "# rate 100, unit 7\n";
    for (const auto& row : cells) {
      for (const std::string& cell : row) {
        const std::string value = decimal_comma ? replaced(cell, ".", ",") : cell;
        text += (quoted ? '"' + value + '"' : value) + (&cell == &row.back() ? end : gap);
      }
      text += chance(10)   ? "\n\n"
              : chance(10) ? "\n-----\n"
              : chance(10) ? "\n// a remark\n"
                           : "\n";
    }
    if (chance()) text.pop_back();
    return encode(replaced(text, "\n", chance() ? "\r\n" : chance(5) ? "\r" : "\n"));
  }

 private:
  std::string encode(const std::string& text) {
    if (chance()) return "\xEF\xBB\xBF" + text;
    if (!chance()) return text;
    const bool big_endian = chance(2);
    std::string wide = chance() ? "" : big_endian ? "\xFE\xFF" : "\xFF\xFE";
    for (const char c : text) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
    return wide;
  }

  std::mt19937 random_;
};

TEST(SavedForms, AllReadAlike) {
  for (unsigned seed = 0; seed < 300; ++seed) {
    Saver saver(seed);
    std::mt19937 random(seed);
    const bool scientific = saver.chance();
    Cells cells = {{"time", "gx", "gy", "gz", "ax", "ay", "az"}};
    std::vector<double> values;
    for (unsigned row = 0; row < 2 + seed % 30; ++row) {
      cells.push_back({fmt::format("1700000000.{:02}0000001", row)});
      for (int k = 0; k < 6; ++k) {
        values.push_back((static_cast<double>(random() % 200001) - 100000) / 1e4);
        cells.back().push_back(scientific ? fmt::format("{:.6E}", values.back())
                                          : fmt::format("{:.4f}", values.back()));
      }
    }
    const std::string text = saver.save(cells);
    SCOPED_TRACE(text);
    const ImuLog log = imu_from(text);
    ASSERT_EQ(6 * log.samples.size(), values.size());
    EXPECT_TRUE(log.warnings.empty());
    EXPECT_EQ(log.clock.epoch, 1700000000);
    for (std::size_t row = 0; row < log.samples.size(); ++row) {
      const double* want = &values[6 * row];
      ASSERT_NEAR(log.samples[row].time, 0.01 * static_cast<double>(row) + 1e-9, 1e-13);
      ASSERT_TRUE(is_near(log.samples[row].gyro, want[0], want[1], want[2], 0));
      ASSERT_TRUE(is_near(log.samples[row].accel, want[3], want[4], want[5], 0));
    }
  }
}

TEST(SavedForms, ADecimalCommaMayFirstComeLateInAColumn) {
  std::string text = "time;gx;gy;gz;ax;ay;az\n";
  for (int row = 0; row < 300; ++row) text += fmt::format("0,{:03};0;0;0;0;0;9,81\n", row);
  EXPECT_EQ(imu_from(text + "0,300;1,234;0;0;0;0;9,81\n").samples.back().gyro.x(), 1.234);
}

TEST(SavedForms, TitlesMayBeNumbersAndRowsMayBeWordy) {
  EXPECT_EQ(imu_from("Scale,1,1,1,1,1,1\n" + kImuSample).samples.size(), 3U);
  const std::string remark(200, 'a');
  EXPECT_EQ(gnss_from("time,x,y,z,a,b,c,e,remark\n0,1,2,3,a,b,c,e," + remark + "\n").fixes.size(),
            1U);
}

TEST(SavedForms, APowerLossCostsOnlyTheLastRow) {
  std::string text = "time,gx,gy,gz,ax,ay,az\n";
  for (int row = 0; row < 30; ++row)
    text += fmt::format("{:.2f},0.10,0.20,0.30,1.00,2.00,-9.81\n", row / 100.);
  const std::string last = "0.30,0.10,0.20,0.30,1.00,2.00,-9.81";
  for (std::size_t kept = 1; kept < last.size(); ++kept) {
    for (const std::size_t zeros : {0, 512}) {
      const ImuLog log = imu_from(text + last.substr(0, kept) + std::string(zeros, '\0'));
      EXPECT_EQ(log.samples.size(), 30U) << kept;
      EXPECT_TRUE(says(log.warnings, "cut off"));
    }
  }
  EXPECT_EQ(imu_from(text + last).samples.size(), 31U);
  EXPECT_TRUE(says(imu_from(text + "0.30,0,0,0,0,0,\n").warnings, "cut off"));
}

TEST(SavedForms, DamageNeverGivesACrashOrNan) {
  const std::vector<std::string> samples = {
      kImuSample, kGnssSample,  kPosSample, nmea_sample(), ubx_frame(pvt_payload(0)),
      kGpxSample, kNoiseSample, kTumSample};
  const std::vector<std::string> pieces = {",", "\n", "\"", "-", "nan",  "e308",
                                           "$", "#",  ":",  " ", "\xFF", "99999999999"};
  std::mt19937 random(2);
  int read = 0;
  for (int trial = 0; trial < 1200; ++trial) {
    std::string bytes = samples[trial % samples.size()];
    for (auto edits = 1 + random() % 3; edits > 0 && !bytes.empty(); --edits) {
      bytes.replace(random() % bytes.size(), random() % 4,
                    random() % 3 == 0 ? "" : pieces[random() % pieces.size()]);
    }
    ASSERT_NO_THROW(read += fuzz::check_all_readers(bytes)) << bytes;
  }
  EXPECT_GT(read, 200);  // the damage is mild enough to reach the readers' ends
}

}  // namespace
}  // namespace certinav::testing
