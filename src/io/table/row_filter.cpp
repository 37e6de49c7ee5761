#include "io/table/row_filter.h"

#include "io/ascii.h"
#include "io/table/fields.h"

namespace certinav {
namespace {

constexpr std::string_view kArduPilotLog = "ArduPilot text log";
constexpr std::string_view kAndroidLog = "Android GnssLogger";

}  // namespace

RowFilter::RowFilter(std::string_view text, Sensor sensor) {
  if (text.starts_with("FMT,")) {
    format_ = kArduPilotLog;
    message_ = sensor == Sensor::kGnss ? "GPS" : "IMU";
  } else if (contains(text, "# Fix,Provider,") && contains(text, "# Raw,")) {
    format_ = kAndroidLog;
    message_ = sensor == Sensor::kGnss    ? "Fix"
               : sensor == Sensor::kAccel ? "UncalAccel"
                                          : "UncalGyro";
  }
}

bool RowFilter::has_sensors_apart() const { return format_ == kAndroidLog; }

// "# Fix,Provider,..." on Android, and "FMT, 130, 45, GPS, BIH, Status,TimeMS,Week" for ArduPilot.
std::optional<std::string_view> RowFilter::pick_header(std::string_view line) {
  const bool android = format_ == kAndroidLog;
  if (!header_.empty() || !line.starts_with(android ? "#" : "FMT,")) return std::nullopt;
  const Fields fields = split_fields(uncommented(line), ',');
  const std::size_t first_name = android ? 1 : 5;
  if (fields.size() <= first_name || fields[android ? 0 : 3] != message_) return std::nullopt;
  header_ = "message";
  for (std::size_t k = first_name; k < fields.size(); ++k) header_.append(",").append(fields[k]);
  return header_;
}

std::optional<std::string_view> RowFilter::pick(std::string_view line) {
  if (format_.empty()) return line;
  if (line.substr(0, line.find(',')) != message_) return pick_header(line);
  // Android also logs positions from the network, and ones that it has fused with its own sensors.
  if (message_ == "Fix" && lower_case(line.substr(0, 8)) != "fix,gps,") return std::nullopt;
  return line;
}

}  // namespace certinav
