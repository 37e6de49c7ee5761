#include "report/report.h"

#include <fmt/core.h>

#include <map>

#include "embedded.h"
#include "report/accuracy.h"
#include "report/facts.h"
#include "report/fixes.h"
#include "report/html.h"
#include "report/plot_data.h"
#include "report/verdict.h"

// The words of the page are written here, so that they show without scripts. The plots are drawn by
// the scripts in page/.

namespace certinav {
namespace {

std::string findings_html(const std::vector<Finding>& findings) {
  std::string html;
  for (const Finding& finding : findings) {
    html += fmt::format("<div class=\"finding {}{}\"><h2>{}</h2><p>{}</p>{}</div>\n",
                        finding.tone == Finding::Tone::kGood  ? "good"
                        : finding.tone == Finding::Tone::kBad ? "bad"
                                                              : "neutral",
                        finding.reasons.empty() ? "" : " wide", escape_html(finding.headline),
                        escape_html(finding.detail), list_html("", finding.reasons));
  }
  return html;
}

std::string accuracy_html(const SmoothResult& result) {
  std::string html;
  for (const auto& [kind, median, percentile_95] : accuracies(result.trajectory)) {
    html += fmt::format(
        "<div class=\"card\"><h3>{0} sigma</h3><p><b>{2} {1}</b> median</p>"
        "<p>95 % under <span>{3} {1}</span></p></div>\n",
        kind.title, kind.unit, rounded(median, 2), rounded(percentile_95, 2));
  }
  if (html.empty()) return html;
  return html + (is_trusted(result.fit)
                     ? "<p>One sigma, over the keyframes: the moments at which the state is "
                       "estimated. These follow from the model, and are not measured errors.</p>"
                     : "<p class=\"bad\">These sigmas follow from a model that does not fit. The "
                       "errors may be far larger.</p>");
}

/// A bar of the shares, best quality first, whose key also serves the track.
std::string quality_html(const std::vector<FixResidual>& fixes) {
  if (fixes.empty()) return {};
  const auto counts = count_by_quality(fixes);
  std::string bar, keys;
  for (std::size_t k = counts.size(); k-- > 0;) {
    if (counts[k] == 0) continue;
    const double percent =
        100.0 * static_cast<double>(counts[k]) / static_cast<double>(fixes.size());
    const std::string colour = fmt::format("--dot: var(--{})", kQualityNames[k].name);
    bar += fmt::format("<span style=\"{}; flex-grow: {}\"></span>", colour, counts[k]);
    keys += fmt::format("<span class=\"key fix\" style=\"{}\">{} {} %</span>", colour,
                        kQualityNames[k].title, rounded(percent));
  }
  return fmt::format(
      "<h3>Quality of the fixes</h3><div class=\"shares\">{}</div><p class=\"keys\">{}</p>", bar,
      keys);
}

std::vector<std::string> next_steps(const std::vector<Finding>& findings, bool has_warnings) {
  std::vector<std::string> steps;
  for (const Finding& finding : findings) {
    if (!finding.advice.empty()) steps.push_back(finding.advice);
  }
  if (!steps.empty()) return steps;
  return {has_warnings ? "Read the warnings below, then use trajectory.csv with its sigmas."
                       : "Nothing needs correcting. Use trajectory.csv with its sigmas."};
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
  TableRows options;
  for (const auto& [name, value] : notes.settings) options.push_back({"--" + name, value});
  fill_page(out, {{"name", escape_html(log_name(notes))},
                  {"extent", escape_html(log_in_a_line(result, notes))},
                  {"headline", escape_html(findings.front().headline)},
                  {"version", std::string(embedded::kVersion)},
                  {"style", std::string(embedded::kReportStyle)},
                  {"findings", findings_html(findings)},
                  {"accuracy", accuracy_html(result)},
                  {"advice",
                   list_html("What to do next", next_steps(findings, !result.warnings.empty()))},
                  {"warnings", list_html("Warnings", result.warnings)},
                  {"quality", quality_html(result.fit.fixes)},
                  {"facts", table_html("The log", log_facts(result, notes))},
                  {"calibration", table_html("Calibration", calibration_facts(result))},
                  {"set_aside", table_html("Fixes that were set aside", set_aside_facts(result),
                                           {"Time (s)", "Fixes", "Off by up to (m)", "Why"})},
                  {"imu", table_html("The IMU", imu_facts(result))},
                  {"proof", table_html("The proof", proof_facts(result))},
                  {"options", table_html("Options given", options)},
                  {"data", plot_data(result, notes)},
                  {"script", std::string(embedded::kReportScript)}});
}

}  // namespace certinav
