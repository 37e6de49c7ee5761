#include "report/result_files.h"

#include "certinav/error.h"
#include "io/writers/writers.h"
#include "report/report.h"

namespace certinav {

const std::vector<std::string_view>& result_file_names() {
  static const std::vector<std::string_view> names = {
      "trajectory.csv", "trajectory.tum", "trajectory.geojson", "trajectory.kml",
      "resampled.csv",  "resampled.tum",  "report.html",        "summary.json"};
  return names;
}

void write_results(const std::filesystem::path& folder, const SmoothResult& result,
                   const RunNotes& notes) {
  write_results(folder, result, notes, 1);
}

void write_results(const std::filesystem::path& folder, const SmoothResult& result,
                   const RunNotes& notes, int threads) {
  if (result.trajectory.points.empty()) throw InputError("the result has no trajectory to write");
  std::vector<AtomicFiles::File> contents;
  const auto add = [&](const char* name, const Trajectory& trajectory) {
    contents.push_back({folder / name, trajectory_writer(name, trajectory, notes.mounting)});
  };
  // The longest come first, so that the threads end together.
  if (!result.resampled.points.empty()) {
    add("resampled.csv", result.resampled);
    add("resampled.tum", result.resampled);
  }
  add("trajectory.csv", result.trajectory);
  contents.push_back(
      {folder / "report.html", [&](std::ostream& out) { write_report(out, result, notes); }});
  add("trajectory.tum", result.trajectory);
  if (result.trajectory.origin) {
    add("trajectory.geojson", result.trajectory);
    add("trajectory.kml", result.trajectory);
  }
  // Last, so that whoever waits for the summary finds the rest in place.
  contents.push_back(
      {folder / "summary.json", [&](std::ostream& out) { out << summary_json(result, notes); }});

  AtomicFiles files;
  for (const std::string_view name : result_file_names()) files.discard(folder / name);
  files.add(contents, threads);
  files.commit();
}

}  // namespace certinav
