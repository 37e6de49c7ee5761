// From the unit in which an aid was logged to that of `AidLog`.
#pragma once

#include <optional>
#include <string_view>

#include "certinav/io/read_options.h"
#include "certinav/sensors/aids.h"
#include "io/sensor.h"
#include "io/table/units.h"

namespace certinav {

struct AidUnit {
  Dimension dimension;
  Unit unit;
};

/// The unit with this spelling, if the aid can be in it.
std::optional<AidUnit> find_aid_unit(Sensor aid, std::string_view spelling);

/// The unit that the options state, if any. Throws `InputError` for one that the aid cannot have.
std::optional<AidUnit> given_aid_unit(Sensor aid, const AidReadOptions& options);

/// Converts the values and the sigmas. A rate of turn becomes the speed at the options' wheel
/// radius, and a pressure a height. What cannot be converted throws `InputError` with the cause.
void convert_aid(std::vector<AidSample>& samples, const AidUnit& unit,
                 const AidReadOptions& options);

/// The height in m at which the U.S. Standard Atmosphere of 1976 has a pressure in Pa.
double pressure_height(double pressure);

}  // namespace certinav
