#include "certinav/io/write.h"

#include <fmt/core.h>

#include "certinav/error.h"
#include "io/writers/writers.h"

namespace certinav {

ContentWriter trajectory_writer(const std::filesystem::path& path, const Trajectory& trajectory,
                                const TrajectoryExtras& extras) {
  const std::filesystem::path format = path.extension();
  if (format == ".csv") {
    return [&trajectory, extras](std::ostream& out) {
      write_trajectory_table(out, trajectory, extras);
    };
  }
  if (format == ".tum") return [&](std::ostream& out) { write_tum(out, trajectory); };
  if (format != ".geojson" && format != ".kml") {
    throw InputError(
        fmt::format("{}: the name must end in .csv, .tum, .geojson or .kml", path.string()));
  }
  if (!trajectory.origin) {
    throw InputError(
        fmt::format("{}: a map needs a trajectory with a geodetic origin", path.string()));
  }
  const auto write = format == ".kml" ? write_kml : write_geojson;
  return [&trajectory, write, extras](std::ostream& out) { write(out, trajectory, extras); };
}

void write_imu(const std::filesystem::path& path, const ImuLog& imu) {
  write_atomically(path, [&](std::ostream& out) { write_imu_table(out, imu); });
}

void write_gnss(const std::filesystem::path& path, const GnssLog& gnss) {
  write_atomically(path, [&](std::ostream& out) { write_gnss_table(out, gnss); });
}

void write_trajectory(const std::filesystem::path& path, const Trajectory& trajectory,
                      const std::optional<Eigen::Matrix3d>& mounting) {
  write_atomically(path, trajectory_writer(path, trajectory, {mounting}));
}

}  // namespace certinav
