// Tables of many batches, which are read ahead and parsed on several threads.
#include <fmt/core.h>

#include "io/input_limits.h"
#include "reading.h"

namespace certinav::testing {
namespace {

std::string counting_rows(int first, int end) {
  std::string text = first == 0 ? "time,gx,gy,gz,ax,ay,az\n" : "";
  for (int k = first; k < end; ++k) text += fmt::format("{},{},0,0,0,0,9.8125\n", k / 128.0, k);
  return text;
}

ImuLog imu_on_threads(const std::string& text, int threads) {
  InputFile file("imu.txt", text);
  file.threads = threads;
  return read_imu(file, {});
}

TEST(LongTable, KeepsEveryRowInOrder) {
  const std::string text = counting_rows(0, 1500) + "# a remark\n\n" + counting_rows(1500, 4000);
  for (const int threads : {1, 2, 5}) {
    const ImuLog log = imu_on_threads(text + "31.25,4000,0,0,0,0,9.8", threads);
    ASSERT_EQ(log.samples.size(), 4000);
    for (int k = 0; k < 4000; ++k) {
      ASSERT_EQ(log.samples[k].time, k / 128.0);
      ASSERT_EQ(log.samples[k].gyro.x(), k);
    }
    EXPECT_TRUE(says(log.warnings, "(4004), which is cut off"));
  }
}

TEST(LongTable, NamesItsFirstFault) {
  const std::string too_long = std::string(kMaxLineBytes + 1, '7') + "\n";
  const std::string one_fault = counting_rows(0, 2000) + too_long;
  const std::string two_faults = counting_rows(0, 2000) + "16,1x,0,0,0,0,9\n" + too_long;
  for (const int threads : {1, 2, 5}) {
    EXPECT_REFUSAL(imu_on_threads(one_fault, threads), "line 2002: the line is longer");
    EXPECT_REFUSAL(imu_on_threads(two_faults, threads), "line 2002: \"gx\" holds");
  }
}

}  // namespace
}  // namespace certinav::testing
