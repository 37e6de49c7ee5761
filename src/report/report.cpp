#include "report/report.h"

#include <fmt/core.h>

#include <map>

#include "embedded.h"
#include "io/writers/row.h"
#include "report/plot_data.h"
#include "report/verdict.h"

// The words of the page are written here, so that they show without scripts. The plots are drawn by
// the scripts in page/.

namespace certinav {
namespace {

using TableRows = std::vector<std::pair<std::string, std::string>>;

/// Names of files and columns reach the page, and must stay text.
std::string escape_html(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    const bool special = std::string_view("<>&\"'").find(letter) != std::string_view::npos;
    special ? escaped += fmt::format("&#{};", static_cast<int>(letter)) : escaped += letter;
  }
  return escaped;
}

std::string findings_html(const std::vector<Finding>& findings) {
  std::string html;
  for (const auto& [tone, headline, detail, advice] : findings) {
    html += fmt::format("<div class=\"finding {}\"><h2>{}</h2><p>{}</p></div>\n",
                        tone == Finding::Tone::kGood  ? "good"
                        : tone == Finding::Tone::kBad ? "bad"
                                                      : "neutral",
                        escape_html(headline), escape_html(detail));
  }
  return html;
}

std::string list_html(std::string_view title, const std::vector<std::string>& items) {
  if (items.empty()) return {};
  std::string html = fmt::format("<h3>{}</h3><ul>\n", title);
  for (const std::string& item : items) html += fmt::format("<li>{}</li>\n", escape_html(item));
  return html + "</ul>";
}

std::string table_html(const TableRows& rows) {
  std::string html = "<table>\n";
  for (const auto& [name, value] : rows) {
    html += fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", escape_html(name), escape_html(value));
  }
  return html + "</table>";
}

std::vector<std::string> next_steps(const std::vector<Finding>& findings, bool has_warnings) {
  std::vector<std::string> steps;
  for (const Finding& finding : findings) {
    if (!finding.advice.empty()) steps.push_back(finding.advice);
  }
  if (!steps.empty()) return steps;
  return {has_warnings ? "Read the warnings below, then use trajectory.csv with its sigmas."
                       : "Nothing needs mending. Use trajectory.csv with its sigmas."};
}

std::string stretches_in_words(const std::vector<Interval>& stretches) {
  double seconds = 0;
  for (const Interval& stretch : stretches) seconds += stretch.end - stretch.start;
  return stretches.empty() ? "none" : fmt::format("{}, {:.1f} s in all", stretches.size(), seconds);
}

TableRows log_facts(const SmoothResult& result) {
  const Trajectory& trajectory = result.trajectory;
  const std::vector<TrajectoryPoint>& points = trajectory.points;
  double metres = 0;
  for (std::size_t i = 1; i < points.size(); ++i) {
    metres += (points[i].state.position - points[i - 1].state.position).norm();
  }
  TableRows rows = {
      {"First stamp", format_stamp(trajectory.clock.epoch, points.front().time) + " s"},
      {"Duration", fmt::format("{:.1f} s", points.back().time - points.front().time)},
      {"Distance",
       metres < 2000 ? fmt::format("{:.1f} m", metres) : fmt::format("{:.2f} km", metres / 1000)},
      {"Keyframes", std::to_string(points.size())},
      {"GNSS outages", stretches_in_words(result.fit.outages)},
      {"IMU faults", stretches_in_words(result.fit.imu_faults)},
      {"Stops", stretches_in_words(result.fit.rest)}};
  if (const auto& origin = trajectory.origin) {
    rows.emplace_back(
        "Origin", fmt::format("{:.6f}°, {:.6f}°, {:.1f} m", origin->x(), origin->y(), origin->z()));
  }
  return rows;
}

TableRows values_used(const SmoothResult& result) {
  const auto metres = [](const Eigen::Vector3d& v) {
    return fmt::format("{:.3g}, {:.3g}, {:.3g}", v.x(), v.y(), v.z());
  };
  const auto density = [](std::optional<double> value, std::string_view unit) {
    return fmt::format("{:.2e} {}/√Hz", value.value_or(0), unit);
  };
  const double offset = result.calibration.time_offset;
  const auto& offset_sigma = result.calibration.time_offset_sigma;
  const auto& arm = result.calibration.lever_arm;
  const auto& arm_sigma = result.calibration.lever_arm_sigma;
  const ImuNoise& noise = result.fit.noise;
  return {{"Time offset", offset_sigma ? fmt::format("{:.4f} ± {:.4f} s", offset, *offset_sigma)
                                       : fmt::format("{} s, held fixed", offset)},
          {"Lever arm",
           metres(arm) + (arm_sigma ? " ± " + metres(*arm_sigma) + " m" : " m, held fixed")},
          {"Gyro noise", density(noise.gyro_noise, "rad/s")},
          {"Accelerometer noise", density(noise.accel_noise, "m/s²")},
          {"Gyro bias walk", density(noise.gyro_walk, "rad/s²")},
          {"Accelerometer bias walk", density(noise.accel_walk, "m/s³")}};
}

/// Replaces each {{name}} in one pass, so that text which was put in is never read as a name.
void fill_page(std::ostream& out, const std::map<std::string_view, std::string>& parts) {
  std::string_view rest = embedded::kReportPage;
  for (std::size_t open = 0; (open = rest.find("{{")) != std::string_view::npos;) {
    const std::size_t close = rest.find("}}", open);
    out << rest.substr(0, open) << parts.at(rest.substr(open + 2, close - open - 2));
    rest.remove_prefix(close + 2);
  }
  out << rest;
}

}  // namespace

void write_report(std::ostream& out, const SmoothResult& result, const RunNotes& notes) {
  const std::vector<Finding> findings = verdict(result, notes);
  TableRows options = notes.settings;
  for (auto& [name, value] : options) name = fmt::format("--{}", name);
  fill_page(out, {{"title", escape_html(findings.front().headline)},
                  {"version", std::string(embedded::kVersion)},
                  {"style", std::string(embedded::kReportStyle)},
                  {"findings", findings_html(findings)},
                  {"advice",
                   list_html("What to do next", next_steps(findings, !result.warnings.empty()))},
                  {"warnings", list_html("Warnings", result.warnings)},
                  {"facts", table_html(log_facts(result))},
                  {"options", table_html(options)},
                  {"values", table_html(values_used(result))},
                  {"data", plot_data(result, notes)},
                  {"script", std::string(embedded::kReportScript)}});
}

}  // namespace certinav
