#include "certinav/simulation/simulate.h"

#include <fmt/core.h>

#include "commands.h"
#include "destinations.h"
#include "io/writers/row.h"
#include "io/writers/writers.h"
#include "terminal.h"

namespace certinav::cli {

ExitStatus run_simulate(const Settings& settings, const Host& /*host*/) {
  check_destinations(settings, {"imu.csv", "gnss.csv", "truth.csv"});
  const Simulation log = simulate(settings.simulation);

  const std::filesystem::path& folder = settings.paths.out;
  AtomicFiles files;
  files.add(folder / "imu.csv", [&](std::ostream& out) { write_imu_table(out, log.imu); });
  files.add(folder / "gnss.csv", [&](std::ostream& out) { write_gnss_table(out, log.gnss); });
  add_trajectory(files, folder / "truth.csv", log.truth, settings.mounting);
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
