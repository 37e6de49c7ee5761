#include "certinav/simulation/simulate.h"

#include <fmt/core.h>

#include "certinav/error.h"
#include "commands.h"
#include "destinations.h"
#include "io/writers/aid_tables.h"
#include "io/writers/row.h"
#include "io/writers/writers.h"
#include "terminal.h"

namespace certinav::cli {
namespace {

/// A real recording often has the names that a simulation takes, but no truth beside it.
void refuse_to_replace_a_recording(const std::filesystem::path& folder) {
  if (exists(folder / "truth.csv")) return;
  for (const char* name : {"imu.csv", "gnss.csv", "wheel.csv", "heading.csv", "baro.csv"}) {
    if (!exists(folder / name)) continue;
    throw InputError(fmt::format(
        "--out would overwrite {}, which may be a real recording: there is no truth.csv beside it",
        (folder / name).string()));
  }
}

}  // namespace

ExitStatus run_simulate(const Settings& settings, const Host& /*host*/) {
  check_destinations(settings,
                     {"imu.csv", "gnss.csv", "truth.csv", "wheel.csv", "heading.csv", "baro.csv"});
  refuse_to_replace_a_recording(settings.paths.out);
  const Simulation log = simulate(settings.simulation);

  const std::filesystem::path& folder = settings.paths.out;
  AtomicFiles files;
  files.add(folder / "imu.csv", [&](std::ostream& out) { write_imu_table(out, log.imu); });
  files.add(folder / "gnss.csv", [&](std::ostream& out) { write_gnss_table(out, log.gnss); });
  files.add(folder / "truth.csv", trajectory_writer("truth.csv", log.truth, {settings.mounting}));
  const auto add_aid = [&](const char* name, const AidLog& aid, auto write) {
    if (!aid.samples.empty())
      files.add(folder / name, [&aid, write](std::ostream& out) { write(out, aid); });
  };
  add_aid("wheel.csv", log.aids.wheel, write_wheel_table);
  add_aid("heading.csv", log.aids.heading, write_heading_table);
  add_aid("baro.csv", log.aids.barometer, write_barometer_table);
  files.commit();

  if (settings.quiet) return kSuccess;
  print_line(
      fmt::format("Simulated {} IMU samples and {} fixes: imu.csv, gnss.csv and truth.csv in {}",
                  log.imu.samples.size(), log.gnss.fixes.size(), folder.string()));
  std::string times;
  for (const double time : log.outlier_times)
    times += " " + format_stamp(log.gnss.clock.epoch, time);
  if (!times.empty()) print_line("Times of the outliers:" + times);
  return kSuccess;
}

}  // namespace certinav::cli
