#include "report/result_files.h"

#include "certinav/error.h"
#include "certinav/report/results.h"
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
  if (result.trajectory.points.empty()) throw InputError("the result has no trajectory to write");
  AtomicFiles files;
  for (const std::string_view name : result_file_names()) files.discard(folder / name);
  const auto add = [&](const char* name, const Trajectory& trajectory) {
    add_trajectory(files, folder / name, trajectory, notes.mounting);
  };
  add("trajectory.csv", result.trajectory);
  add("trajectory.tum", result.trajectory);
  if (result.trajectory.origin) {
    add("trajectory.geojson", result.trajectory);
    add("trajectory.kml", result.trajectory);
  }
  if (!result.resampled.points.empty()) {
    add("resampled.csv", result.resampled);
    add("resampled.tum", result.resampled);
  }
  files.add(folder / "report.html", [&](std::ostream& out) { write_report(out, result, notes); });
  // Last, so that whoever waits for the summary finds the rest in place.
  files.add(folder / "summary.json",
            [&](std::ostream& out) { out << summary_json(result, notes); });
  files.commit();
}

}  // namespace certinav
