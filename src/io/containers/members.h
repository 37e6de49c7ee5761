// Which of a bundle's files holds a sensor's readings.
#pragma once

#include <optional>
#include <string>

#include "io/containers/bundle.h"
#include "io/sensor.h"

namespace certinav {

/// The member whose name ends in one of the space-separated `names`, best first, leaving aside
/// its extension, letter case and punctuation. Refuses two that are equally good.
std::optional<std::string> member_named(const Bundle& bundle, std::string_view names);

/// The member that its name marks as the sensor's own.
std::optional<std::string> own_member(const Bundle& bundle, Sensor sensor);

/// The sensor's own member, or else one that may hold every sensor. Refuses a bundle with neither.
InputFile open_member_for(const Bundle& bundle, Sensor sensor);

/// The rows of a KITTI oxts folder in the bundle, if it has one, as a table with KITTI's names.
std::optional<InputFile> open_oxts(const Bundle& bundle);

}  // namespace certinav
