#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace certinav {

enum class Dimension { kNone, kTime, kAngle, kLength, kSpeed, kAcceleration, kTurnRate, kPressure };

struct Unit {
  std::string_view symbol;
  double scale = 1;  ///< to SI, with angles in radians
};

/// The unit with a spelling, which is given as `squeeze` returns it.
std::optional<Unit> find_unit(Dimension dimension, std::string_view spelling);

/// Whether text is a unit of any dimension.
bool is_unit(std::string_view text);

/// Lower-case letters and digits, with signs such as the degree spelled out. Runs of anything else
/// become one `gap`, or nothing.
std::string squeeze(std::string_view text, std::string_view gap = "");

}  // namespace certinav
