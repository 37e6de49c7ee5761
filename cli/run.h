#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "certinav/sensors/logs.h"
#include "settings.h"

namespace certinav::cli {

/// Readers that the calling program adds, as the Python package does for bags. Each is tried before
/// the library's own, and returns nothing for a file that is not of its kind.
struct Host {
  std::function<std::optional<ImuLog>(const std::filesystem::path&, const Settings&)> read_imu;
  std::function<std::optional<GnssLog>(const std::filesystem::path&, const Settings&)> read_gnss;
  /// Unlike the others, this applies the reading options itself.
  std::function<std::optional<AidLog>(const std::filesystem::path&, const Settings&, Sensor)>
      read_aid = {};
};

/// Runs the `certinav` command and returns its exit status. `arguments` are without the program's
/// name. Every failure is reported on standard error, and none is thrown.
int run(std::vector<std::string> arguments, const Host& host = {});

}  // namespace certinav::cli
