#include "io/table/units.h"

#include <algorithm>
#include <array>
#include <numbers>
#include <utility>

#include "io/ascii.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

struct UnitSpellings {
  Dimension dimension;
  Unit unit;
  std::string_view spellings;
};

using enum Dimension;
constexpr double kFoot = 0.3048;

constexpr UnitSpellings kUnits[] = {
    {kTime, {"s", 1}, "s sec secs second seconds"},
    {kTime, {"ms", 1e-3}, "ms msec millis millisec millisecond milliseconds"},
    {kTime, {"us", 1e-6}, "us usec micros microsec microsecond microseconds"},
    {kTime, {"ns", 1e-9}, "ns nsec nanos nanosecond nanoseconds"},
    {kAngle, {"rad", 1}, "rad radian radians"},
    {kAngle, {"deg", kDegree}, "deg degree degrees dd degn dege wgs84"},
    {kAngle, {"1e-7 deg", 1e-7 * kDegree}, "1e7deg dege7 e7"},
    {kAngle, {"1e-5 deg", 1e-5 * kDegree}, "1e5deg dege5"},
    {kAngle, {"0.01 deg", 1e-2 * kDegree}, "cdeg centidegrees"},
    {kLength, {"m", 1}, "m meter meters metre metres"},
    {kLength, {"cm", 1e-2}, "cm"},
    {kLength, {"mm", 1e-3}, "mm"},
    {kLength, {"km", 1e3}, "km"},
    {kLength, {"ft", kFoot}, "ft feet"},
    {kSpeed, {"m/s", 1}, "ms ms1 mps msec meterspersecond metrespersecond"},
    {kSpeed, {"cm/s", 1e-2}, "cms cmps"},
    {kSpeed, {"mm/s", 1e-3}, "mms mmps"},
    {kSpeed, {"km/h", 1 / 3.6}, "kmh kmh1 kph kmph kmhr kilometersperhour kilometresperhour"},
    {kSpeed, {"kn", kKnot}, "kn kt kts knot knots"},
    {kSpeed, {"mph", 0.44704}, "mph mih milesperhour"},
    {kSpeed, {"ft/s", kFoot}, "fts fps"},
    {kAcceleration, {"m/s2", 1}, "ms2 mss mps2 mpss msec2"},
    {kAcceleration, {"g", kStandardGravity}, "g gs"},
    {kAcceleration, {"mg", 1e-3 * kStandardGravity}, "mg millig"},
    {kAcceleration, {"ft/s2", kFoot}, "fts2 ftss fps2"},
    // PX4 names its rates gyro_rad.
    {kTurnRate, {"rad/s", 1}, "rads rads1 radps radsec rps radpersec radianspersecond rad"},
    {kTurnRate,
     {"deg/s", kDegree},
     "degs degs1 degps dps degsec degpersec degreess deg "
     "degreessec degreespersecond"},
    {kTurnRate, {"mrad/s", 1e-3}, "mrads mradps"},
    {kTurnRate, {"mdeg/s", 1e-3 * kDegree}, "mdps mdegs"},
    {kTurnRate, {"deg/h", kDegree / 3600}, "degh deghr dph"},
    {kTurnRate, {"rpm", 6 * kDegree}, "rpm"},
    {kPressure, {"Pa", 1}, "pa pascal pascals"},
    {kPressure, {"hPa", 1e2}, "hpa hectopascal hectopascals mbar mb millibar millibars"},
    {kPressure, {"kPa", 1e3}, "kpa kilopascal kilopascals"},
    {kPressure, {"bar", 1e5}, "bar"},
    {kPressure, {"mmHg", 133.322387}, "mmhg torr"},
    {kPressure, {"inHg", 3386.389}, "inhg"},
    {kPressure, {"psi", 6894.757}, "psi"},
};

constexpr std::pair<std::string_view, std::string_view> kSigns[] = {
    {"°", "deg"}, {"º", "deg"}, {"²", "2"}, {"¹", "1"},     {"µ", "u"},
    {"μ", "u"},   {"ω", "w"},   {"Δ", "d"}, {"σ", "sigma"}, {"θ", "theta"}};

}  // namespace

std::optional<Unit> find_unit(Dimension dimension, std::string_view spelling) {
  for (const UnitSpellings& entry : kUnits) {
    if (entry.dimension == dimension && is_one_of(spelling, entry.spellings)) return entry.unit;
  }
  return std::nullopt;
}

bool is_unit(std::string_view text) {
  const std::string spelling = squeeze(text);
  return std::ranges::any_of(
      kUnits, [&](const UnitSpellings& entry) { return is_one_of(spelling, entry.spellings); });
}

std::string squeeze(std::string_view text, std::string_view gap) {
  std::string out;
  while (!text.empty()) {
    const bool ascii = (text.front() & 0x80) == 0;
    const auto* sign =
        ascii ? std::end(kSigns) : std::ranges::find_if(kSigns, [&](const auto& entry) {
          return text.starts_with(entry.first);
        });
    if (sign != std::end(kSigns)) {
      out += sign->second;
      text.remove_prefix(sign->first.size());
      continue;
    }
    if (is_letter(text.front()) || is_digit(text.front())) {
      out += text.front();
    } else if (!out.ends_with(gap)) {
      out += gap;
    }
    text.remove_prefix(1);
  }
  return lower_case(out);
}

}  // namespace certinav
