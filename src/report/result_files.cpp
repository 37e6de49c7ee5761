#include "report/result_files.h"

#include <algorithm>

#include "certinav/error.h"
#include "io/writers/sbet.h"
#include "io/writers/vehicle_angles.h"
#include "io/writers/writers.h"
#include "report/calibration.h"
#include "report/report.h"
#include "report/stored_summary.h"

namespace certinav {
namespace {

namespace fs = std::filesystem;

constexpr const char* kSummaryName = "summary.json";

ContentWriter sbet_writer(const fs::path& name, const SmoothResult& result, const RunNotes& notes) {
  const Trajectory& keyframes = result.trajectory;
  if (!keyframes.origin) throw InputError("an SBET needs a trajectory with a geodetic origin");
  const SbetSource source{
      keyframes, notes.at_imu_rate.value(), result.sessions,
      known_mounting(result, notes).value_or(UprightMounting(keyframes).rotation),
      dated_clock(keyframes, notes.boot_time)};
  const auto write = name.extension() == ".sbet" ? write_sbet : write_sbet_accuracy;
  return [source, write](std::ostream& out) { write(out, source); };
}

/// The name's stem says which points it holds, and its extension in which format.
ContentWriter result_writer(const fs::path& name, const SmoothResult& result,
                            const RunNotes& notes) {
  if (name == kSummaryName) return [&](std::ostream& out) { out << summary_json(result, notes); };
  if (name == "report.html") return [&](std::ostream& out) { write_report(out, result, notes); };
  if (name.extension() == ".sbet" || name.extension() == ".smrmsg") {
    return sbet_writer(name, result, notes);
  }
  TrajectoryExtras extras{
      known_mounting(result, notes), notes.utm_zone, {}, result.sessions, notes.boot_time};
  const bool resampled = name.stem() != "trajectory" && !result.resampled.points.empty();
  const Trajectory& points = resampled ? result.resampled : result.trajectory;
  if (resampled) extras.labels = notes.labels;
  if (name.stem() != "sensor") return trajectory_writer(name, points, extras);

  extras.mounting.reset();
  extras.of_sensor = true;
  return [name, extras, &points, mount = notes.sensor.value()](std::ostream& out) {
    trajectory_writer(name, sensor_poses(points, mount), extras)(out);
  };
}

}  // namespace

ResultParts parts_of(const SmoothResult& result, const RunNotes& notes) {
  return {result.trajectory.origin.has_value(), !result.resampled.points.empty(),
          notes.sensor.has_value(), notes.at_imu_rate.has_value()};
}

std::vector<std::string> result_file_names(const ResultParts& parts) {
  // The longest come first, so that the threads which write them end together.
  std::vector<std::string> names;
  if (parts.resampled) names.insert(names.end(), {"resampled.csv", "resampled.tum"});
  if (parts.sensor) names.insert(names.end(), {"sensor.csv", "sensor.tum"});
  if (parts.sbet) names.insert(names.end(), {"trajectory.sbet", "trajectory.smrmsg"});
  names.insert(names.end(), {"trajectory.csv", "report.html", "trajectory.tum"});
  if (parts.maps) names.insert(names.end(), {"trajectory.geojson", "trajectory.kml"});
  names.emplace_back(kSummaryName);
  return names;
}

std::vector<std::string> earlier_result_files(const fs::path& folder) {
  const std::optional<StoredSummary> summary = read_summary(folder / kSummaryName);
  if (!summary) return {};
  std::error_code error;
  const fs::file_time_type finished = fs::last_write_time(folder / kSummaryName, error);
  // Only our own names are looked up, so that no summary can point at any other file.
  std::vector<std::string> names = result_file_names({true, true, true, true});
  std::erase_if(names, [&](const std::string& name) {
    return std::ranges::count(summary->files, name) == 0 ||
           !fs::is_regular_file(fs::symlink_status(folder / name, error)) ||
           fs::last_write_time(folder / name, error) > finished;
  });
  return names;
}

void write_results(const fs::path& folder, const SmoothResult& result, const RunNotes& notes) {
  write_results(folder, result, notes, 1);
}

void write_results(const fs::path& folder, const SmoothResult& result, const RunNotes& notes,
                   int threads) {
  if (result.trajectory.points.empty()) throw InputError("the result has no trajectory to write");
  std::vector<AtomicFiles::File> contents;
  for (const std::string& name : result_file_names(parts_of(result, notes))) {
    contents.push_back({folder / name, result_writer(name, result, notes)});
  }
  // The summary is written and named last: whoever waits for it finds the rest in place, and a
  // file that is newer than it was changed by someone else.
  const AtomicFiles::File summary = contents.back();
  contents.pop_back();
  AtomicFiles files;
  files.add(contents, threads);
  files.add(summary.path, summary.write);
  files.commit([&] {
    for (const std::string& name : earlier_result_files(folder)) files.discard(folder / name);
  });
}

}  // namespace certinav
