#include "io/text.h"

#include <fmt/core.h>

#include <random>

#include "io/calendar.h"
#include "io/input_limits.h"
#include "reading.h"
#include "sensors/time_scales.h"
#include "support/scratch_folder.h"

namespace certinav::testing {
namespace {

TEST(Text, DecodesWhereverTheBlocksEnd) {
  // "a°", CR LF, an emoji, CR and "b", in little-endian UTF-16.
  const std::string bytes(
      "\xFF\xFE"
      "a\0\xB0\0\r\0\n\0\x3D\xD8\x00\xDE\r\0b\0",
      18);
  for (std::size_t cut = 0; cut <= bytes.size(); ++cut) {
    TextDecoder decoder(bytes);
    std::string text;
    decoder.decode(std::string_view(bytes).substr(0, cut), text);
    decoder.decode(std::string_view(bytes).substr(cut), text);
    EXPECT_EQ(text, "a°\n😀\nb") << cut;
  }
}

TEST(Text, SettingsBecomeUtf8) {
  InputFile file("settings",
                 "\xEF\xBB\xBFkey:\xC2\xA0"
                 "caf\xE9\r\n");
  EXPECT_EQ(read_text(file), "key: café\n");
}

TEST(Text, RefusesWhatIsNoFileOrIsPastALimit) {
  const ScratchFolder folder;
  EXPECT_REFUSAL(read_imu(folder / "none.csv"), "none.csv: no such file");
  EXPECT_REFUSAL(read_imu(folder.path()), "a folder");
  EXPECT_REFUSAL(read_gnss(folder.write("empty", "")), "empty");
  EXPECT_REFUSAL(imu_from("time,gx\n" + std::string(kMaxLineBytes + 1, '1')),
                 "line 2: the line is longer");
  EXPECT_REFUSAL(imu_from(replaced(std::string(kMaxColumns + 1, '1'), "1", "1,")), "limit");
  const auto huge = folder.write("huge", "time");
  std::filesystem::resize_file(huge, kMaxFileBytes + 1);  // sparse
  EXPECT_REFUSAL(read_imu(huge), "limit of 32 GiB");
}

TEST(Text, NamesForeignFormats) {
  EXPECT_REFUSAL(imu_from("#ROSBAG V2.0\n"), "certinav smooth --bag");
  EXPECT_REFUSAL(gnss_from("ULog\x01\x12\x35\x01"), "PX4 ULog");
  EXPECT_REFUSAL(gnss_from("\x89MCAP0\r\n"), "Python");
  EXPECT_REFUSAL(imu_from("PK\x03\x04"), "save it as CSV");
  EXPECT_REFUSAL(imu_from(std::string(300, '\x02')), "binary");
}

TEST(Numbers, ReadsEverySpelling) {
  for (const char* text : {"-1234.5", "-1234,5", "-1,234.5", "-1.234,5", "-1 234,5", "-1'234.5",
                           "-1.2345E+003", "-1,2345e3", "-1.2345D3", " -01234.50 "}) {
    EXPECT_EQ(parse_number(text), -1234.5) << text;
    EXPECT_EQ(parse_stamp(text).value_or(Stamp()).value(), -1234.5) << text;
  }
  EXPECT_EQ(parse_number("+.5"), 0.5);
  EXPECT_EQ(parse_number("1,234", '.'), 1234);
  EXPECT_EQ(parse_number("1,234", ','), 1.234);
  EXPECT_EQ(parse_number("0.234", ','), 0.234);
  for (const char* text : {"", "-", "nan", "inf", "1e999", "1e", "1.2.3", "12,34,5", "1,", "0x10",
                           "1 2", "--1", "5-", "(5)", "5 m", "e5", "."}) {
    EXPECT_FALSE(parse_number(text)) << text;
    EXPECT_FALSE(parse_stamp(text)) << text;
  }
}

TEST(Numbers, RoundTripAnyDoubleAndAnyStamp) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const double value =
        std::ldexp(static_cast<double>(random() >> 11), static_cast<int>(random() % 200) - 150);
    EXPECT_EQ(parse_number(replaced(fmt::format("{}", -value), ".", ","), ','), -value);
    const std::string decimal =
        fmt::format("{:.{}f}", static_cast<double>(random() >> 24) / 7e8, random() % 14);
    EXPECT_EQ(parse_number(decimal), std::stod(decimal));
    const auto whole = static_cast<std::int64_t>(1'000'000'000'000'000'000 + (random() >> 4));
    const std::string digits = std::to_string(whole);
    const std::string scientific = fmt::format("{}.{}E+018", digits[0], digits.substr(1));
    EXPECT_EQ(parse_stamp(scientific).value_or(Stamp()).whole, whole);
  }
}

TEST(Calendar, ReadsEverySpelling) {
  for (const char* text :
       {"2024-02-25T13:00:01.5Z", "2024/02/25 13:00:01.500", "25.02.2024 13:00:01,5",
        "2/25/2024 1:00:01.5 PM", "25-Feb-24 13:00:01:500", "Feb 25, 2024 13:00:01.5 UTC",
        "2024-02-25T18:30:01.5+05:30", "2024-02-25 05:00:01.5 -0800"}) {
    EXPECT_EQ(parse_calendar_time(text).value_or(CalendarTime()).stamp.value(), 1708866001.5)
        << text;
  }
  EXPECT_TRUE(parse_calendar_time("01/02/2024").value_or(CalendarTime()).ambiguous);
  for (const char* text :
       {"2023-02-29", "2024-13-01", "12:61:00", "1.2.3", "2024-01-01 10:00 CEST"}) {
    EXPECT_FALSE(parse_calendar_time(text)) << text;
  }
}

TEST(Calendar, CountsLeapSeconds) {
  const std::int64_t new_year = start_of_day(2017, 1, 1);
  EXPECT_EQ(new_year, 1483228800);
  EXPECT_EQ(leap_seconds_at_utc(new_year - 1), 17);
  EXPECT_EQ(leap_seconds_at_utc(new_year), 18);
  EXPECT_EQ(leap_seconds_at_gps(new_year + 17), 17);
  EXPECT_EQ(leap_seconds_at_gps(new_year + 18), 18);
  EXPECT_EQ(leap_seconds_at_utc(start_of_day(2011, 9, 26)), 15);
  EXPECT_EQ(leap_seconds_at_utc(kGpsEpoch), 0);
}

}  // namespace
}  // namespace certinav::testing
