// How sentences with their own rates and orders make up an epoch.

#include <algorithm>

#include "reading.h"
#include "samples.h"

namespace certinav::testing {
namespace {

// A time, and a position so many metres north of 48 degrees.
std::string time_at(int second) { return fmt::format("1200{:02}.00", second); }
std::string place_at(double north) {
  return fmt::format("{:012.7f},N,01100.0,E", 4800 + north / 1853.25);
}

std::string gga_at(int second, double north, double height = 500, int quality = 4) {
  return sentence(fmt::format("GPGGA,{},{},{},9,1.0,{},M,47.0,M,,", time_at(second),
                              place_at(north), quality, height));
}

std::string rmc_at(int second, double north, const std::string& motion = "20.0,0.0",
                   const std::string& variation = ",") {
  return sentence(fmt::format("GPRMC,{},A,{},{},250224,{},A", time_at(second), place_at(north),
                              motion, variation));
}

std::string vtg_of(double speed) {
  return sentence(fmt::format("GPVTG,0.0,T,,M,,N,{:.4f},K,A", speed * 3.6));
}

TEST(Nmea, KeepsTheEpochsOfEverySentence) {
  std::string with_gns = gga_at(0, 0), with_rmc, with_gll;
  for (int k = 0; k < 10; ++k) {
    if (k > 0)
      with_gns += sentence(
          fmt::format("GNGNS,{},{},AANN,9,1.0,500.0,47.0,,", time_at(k), place_at(10 * k)));
    with_rmc += (k % 5 == 0 ? gga_at(k, 10 * k) : "") + rmc_at(k, 10 * k);
    with_gll += sentence(fmt::format("GPGLL,{},{},A,A", place_at(10 * k), time_at(k)));
  }
  for (const auto& [text, heights] : {std::pair(with_gns, 10), {with_rmc, 2}, {with_gll, 0}}) {
    const GnssLog log = gnss_from(text);
    ASSERT_EQ(log.fixes.size(), 10U);
    EXPECT_EQ(std::ranges::count_if(log.fixes, has_height), heights);
    EXPECT_NEAR(log.fixes[9].position.x(), 48 + 90 / 111195.0, 1e-8);
  }
}

TEST(Nmea, TheBestSentenceSaysWhetherThereIsAFix) {
  const GnssLog log =
      gnss_from(rmc_at(0, 0) + gga_at(0, 0, 500, 6) + gga_at(1, 10, 500, 0) +
                sentence("GNGNS,120001.00," + place_at(10) + ",NANN,9,1.0,500.0,47.0,,") +
                gga_at(2, 20) + gga_at(2, 25));
  EXPECT_EQ(log.fixes.size(), 2U);
  EXPECT_TRUE(says(log.warnings, "1 record skipped, with no fix (line 2)"));
  EXPECT_TRUE(says(log.warnings, "1 record skipped, with the time of the position before"));
}

TEST(Nmea, ATwoDimensionalFixHasNoHeight) {
  const auto gsa = [](int mode) {
    return sentence(fmt::format("GPGSA,A,{},1,2,3,,,,,,,,,,3.0,2.8,1.0", mode));
  };
  for (const std::string& text :
       {gga_at(0, 0) + gsa(2) + gga_at(1, 0) + gga_at(2, 0) + gsa(3) + gsa(2),
        gsa(2) + gga_at(0, 0) + gsa(2) + gga_at(1, 0) + gsa(3) + gga_at(2, 0)}) {
    const GnssLog log = gnss_from(text);
    EXPECT_FALSE(has_height(log.fixes.at(0)) || has_height(log.fixes.at(1)));
    EXPECT_TRUE(has_height(log.fixes.at(2)));
  }
}

TEST(Nmea, GivesEachVtgToItsOwnEpoch) {
  // At 2 m/s^2 from rest. A long log may be cut anywhere, and a short one shows only by its ends.
  for (const auto& [epochs, leads, cut] :
       {std::tuple(4, true, false), {4, false, false}, {20, true, true}, {20, false, true}}) {
    std::vector<std::string> lines;
    for (int k = 0; k < epochs; ++k) {
      lines.push_back(leads ? vtg_of(2 * k) : gga_at(k, k * k));
      lines.push_back(leads ? gga_at(k, k * k) : vtg_of(2 * k));
    }
    std::string text;
    for (std::size_t k = cut ? 1 : 0; k < lines.size() - (cut ? 1 : 0); ++k) text += lines[k];
    const GnssFix fix = gnss_from(text).fixes.at(2);
    EXPECT_NEAR(fix.velocity.value().y(), 2 * (fix.time - 43200), 1e-4) << epochs << leads;
  }
}

TEST(Nmea, BelievesZeroSpeedsOnlyAtRest) {
  std::string moving, resting;
  for (int k = 0; k < 6; ++k) {
    moving += rmc_at(k, 10 * k, "0.00,0.00");
    resting += rmc_at(k, k % 2, "0.00,0.00");
  }
  const GnssLog log = gnss_from(moving);
  EXPECT_TRUE(
      std::ranges::none_of(log.fixes, [](const GnssFix& fix) { return fix.velocity.has_value(); }));
  EXPECT_TRUE(says(log.warnings, "6 records with a speed of zero"));
  EXPECT_TRUE(gnss_from(resting).fixes[3].velocity.value().isZero());
}

TEST(Nmea, KnowsRtklibsSpeedAndHeldCourse) {
  std::string text;  // 4 m/s north and 3 m/s up is 5 m/s, or 9.72 kn
  for (int k = 0; k < 3; ++k)
    text += rmc_at(k, 4 * k, "9.72,0.00", "0.0,E") + gga_at(k, 4 * k, 500 + 3 * k);
  const GnssLog log = gnss_from(text + rmc_at(9, 9, "1.00,0.00", "0.0,E"));
  EXPECT_TRUE(is_near(log.fixes[1].velocity.value(), 0, 4, 0, 2e-3));
  EXPECT_FALSE(log.fixes[3].velocity);
}

TEST(Nmea, StampsHeadingsByTheSentencesAroundThem) {
  const auto hdt = [](double degrees) { return sentence(fmt::format("GPHDT,{},T", degrees)); };
  std::string after, before, faster;
  for (int k = 0; k < 4; ++k) {
    after += rmc_at(k, 0) + hdt(10 * k) + sentence("HEHDT,7.0,T");
    before += hdt(10 * k) + rmc_at(k, 0);
    faster += rmc_at(k, 0) + hdt(10 * k) + hdt(10 * k + 5);
  }
  for (const std::string& text : {after, before, faster}) {
    const AidLog log = aid_from(Sensor::kHeading, text);
    EXPECT_EQ(log.clock.scale, TimeScale::kUtc);
    EXPECT_EQ(log.samples.size(), text == faster ? 8U : 4U);
    for (const AidSample& sample : log.samples) {
      EXPECT_NEAR(sample.value / kRadiansADegree, 10 * (stamp_of(sample, log.clock) - 1708862400),
                  1e-9);
    }
  }
  const AidLog log = aid_from(Sensor::kHeading, rmc_at(0, 0) + sentence("GNTHS,12.5,A") +
                                                    rmc_at(1, 0) + sentence("GNTHS,13.5,V"));
  EXPECT_EQ(log.samples.size(), 1U);
  EXPECT_TRUE(says(log.warnings, "1 record skipped, with no valid heading"));
  EXPECT_REFUSAL(aid_from(Sensor::kHeading, hdt(10)), "no sentence beside it that has a time");
  EXPECT_REFUSAL(aid_from(Sensor::kHeading, rmc_at(0, 0)), "no HDT or THS");
}

TEST(OtherReceivers, AreNamedWithAWayToConvertThem) {
  using namespace std::string_literals;
  const std::string data(24, '\x01');
  const std::pair<std::string, const char*> cases[] = {
      {"$@\x01\x02\xA7\x0F\x20\0"s + data, "Septentrio"},
      {"\xAA\x44\x12\x1C\x2A\0\0\x20\x02\0"s + data, "NovAtel"},
      {"#BESTPOSA,COM1,0,83.5,FINESTEERING,2303,46801.0;SOL_COMPUTED\n", "NovAtel"},
      {"\xA0\xA2\0\x18"s + data + "\0\x18\xB0\xB3"s, "SiRF"},
      {"\x02\x28\x40\x18" + data + "\x98\x03", "Trimble"},
      {"\x10\x8F" + data + "\x10\x03", "TSIP"}};
  for (const auto& [frame, name] : cases) {
    const std::string bytes = fmt::format("\x05\x06{0}{0}{0}", frame);
    EXPECT_REFUSAL(gnss_from(bytes), name);
    EXPECT_REFUSAL(gnss_from(bytes), " into ");
  }
}

}  // namespace
}  // namespace certinav::testing
