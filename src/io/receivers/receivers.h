// The formats that receivers and their programs write. Each reader leaves its warnings and the
// layout in the `InputFile`.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "certinav/sensors/aids.h"
#include "certinav/sensors/logs.h"
#include "io/input_file.h"
#include "io/sensor.h"

namespace certinav {

/// `text` is the decoded start of a file, and `bytes` is the same as it is stored.
bool is_rtklib(std::string_view text);
bool is_nmea(std::string_view text);
bool is_gpx(std::string_view text);
bool is_ubx(std::string_view bytes);

/// Whether the UBX messages of a log say more of a sensor than the NMEA sentences among them.
bool prefers_ubx(std::string_view bytes, std::string_view text, Sensor sensor);

/// The name of a receiver's format that is not read, with how to convert it, if the file is in one.
std::optional<std::string> describe_other_receiver(const InputFile& file, bool is_binary);

GnssLog read_rtklib(InputFile& file, bool skip_bad_rows);
GnssLog read_nmea(InputFile& file);
GnssLog read_gpx(InputFile& file);
GnssLog read_ubx(InputFile& file);

AidLog read_nmea_headings(InputFile& file);
AidLog read_ubx_headings(InputFile& file);
AidLog read_ubx_speeds(InputFile& file);
ImuLog read_ubx_imu(InputFile& file);

}  // namespace certinav
