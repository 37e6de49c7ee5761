#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "inspect_facts.h"

namespace certinav::cli {
namespace {

std::string fact_line(std::string_view label, std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  return fmt::format("{:<13}{}\n", label, text);
}

std::string text_of(const Json& value) {
  return value.is_string() ? value.get<std::string>() : value.dump();
}

double number_of(const Json& value) { return value.get<double>(); }

std::string layout_lines(std::string_view title, const Json& log) {
  std::string lines =
      fact_line(title, text_of(log["file"])) + fact_line("  format", text_of(log["format"]));
  std::string_view label = "  columns";
  for (const Json& column : log["columns"]) {
    const std::string unit = text_of(column["unit"]);
    lines += fact_line(std::exchange(label, ""),
                       fmt::format("{} = \"{}\"{}{}", text_of(column["role"]),
                                   text_of(column["name"]), unit.empty() ? "" : ", in ", unit));
  }
  for (const Json& note : log["notes"]) lines += fact_line("  note", text_of(note));
  return lines;
}

std::string gaps_line(const Json& log) {
  std::string text = "none";
  if (log["gaps"] > 0) {
    const Json& longest = log["longest_gaps"][0];
    text = fmt::format("{}; the longest is {:.3f} s, {:.1f} s into the log", text_of(log["gaps"]),
                       number_of(longest["duration"]),
                       number_of(longest["start"]) - number_of(log["first"]["time"]));
  }
  const Json& unordered = log["repeated_or_backward_stamps"];
  if (unordered > 0) text += fmt::format("; repeated or backward stamps: {}", text_of(unordered));
  return fact_line("  gaps", text);
}

std::string timing_lines(const Json& log, const std::string& records) {
  if (log["rate"].is_null())
    return fact_line("  " + records, text_of(log[records]) + ", at no known rate");
  const auto instant = [](const Json& record) {
    return record.contains("date") ? text_of(record["date"]) : text_of(record["stamp"]) + " s";
  };
  const Json& scale = log["time_scale"];
  return fact_line("  " + records,
                   fmt::format("{} at {:.4g} Hz", text_of(log[records]), number_of(log["rate"]))) +
         fact_line("  span", fmt::format("{:.3f} s, from {} to {}{}", number_of(log["duration"]),
                                         instant(log["first"]), instant(log["last"]),
                                         scale == "gps"   ? " GPS time"
                                         : scale == "utc" ? " UTC"
                                                          : "")) +
         gaps_line(log);
}

std::string imu_lines(const Json& imu) {
  return layout_lines("IMU", imu) + timing_lines(imu, "samples") +
         fact_line("  readings",
                   fmt::format("median size {:.3g} rad/s and {:.3g} m/s2{}",
                               number_of(imu["median_gyro"]), number_of(imu["median_accel"]),
                               imu["increments"] == true ? ", from increments" : ""));
}

std::string position_text(const Json& fix) {
  const bool geodetic = fix.contains("lat");
  const Json& height = fix[geodetic ? "height" : "z"];
  const std::string up = height.is_null() ? "unknown" : fmt::format("{:.3f} m", number_of(height));
  return geodetic ? fmt::format("lat {:.9f}, lon {:.9f}, height {}", number_of(fix["lat"]),
                                number_of(fix["lon"]), up)
                  : fmt::format("x {:.3f} m, y {:.3f} m, z {}", number_of(fix["x"]),
                                number_of(fix["y"]), up);
}

std::string gnss_lines(const Json& gnss) {
  std::string qualities;
  for (const auto& quality : gnss["quality"].items()) {
    qualities += fmt::format("{}{} {}", qualities.empty() ? "" : ", ", text_of(quality.value()),
                             quality.key());
  }
  const Json& sigma = gnss["median_horizontal_sigma"];
  return layout_lines("GNSS", gnss) + timing_lines(gnss, "fixes") +
         fact_line("  quality", qualities) +
         fact_line("  sigmas", sigma.is_null()
                                   ? "none, or zero; see --gnss-sigma"
                                   : fmt::format("in {} fixes; horizontal median {:.3g} m",
                                                 text_of(gnss["with_sigma"]), number_of(sigma))) +
         fact_line("  velocity", fmt::format("in {} fixes", text_of(gnss["with_velocity"]))) +
         fact_line("  first", position_text(gnss["first"])) +
         fact_line("  last", position_text(gnss["last"]));
}

std::string aid_lines(std::string_view title, const Json& aid) {
  return layout_lines(title, aid) + timing_lines(aid, "samples") +
         fact_line("  readings", fmt::format("from {:.6g} to {:.6g} {}", number_of(aid["min"]),
                                             number_of(aid["max"]), text_of(aid["unit"]))) +
         (aid.contains("overlap") ? fact_line("  overlap", fmt::format("{:.3f} s with the fixes",
                                                                       number_of(aid["overlap"])))
                                  : "");
}

}  // namespace

std::string facts_as_text(const Json& facts) {
  std::string text;
  if (facts.contains("imu")) text += imu_lines(facts["imu"]);
  if (facts.contains("gnss")) text += gnss_lines(facts["gnss"]);
  for (const auto& [key, title] :
       {std::pair("wheel", "Wheel"), {"heading", "Heading"}, {"baro", "Barometer"}}) {
    if (facts.contains(key)) text += aid_lines(title, facts[key]);
  }
  if (facts.contains("overlap"))
    text += fact_line("Overlap", fmt::format("{:.3f} s", number_of(facts["overlap"])));
  return text;
}

}  // namespace certinav::cli
