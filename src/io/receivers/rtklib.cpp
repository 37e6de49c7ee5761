// RTKLIB's solution files (.pos, and Emlid's .LLH), in every layout and time scale.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "geometry/earth.h"
#include "io/ascii.h"
#include "io/calendar.h"
#include "io/damaged_rows.h"
#include "io/formats/fixes.h"
#include "io/receivers/receivers.h"
#include "io/table/table_head.h"
#include "io/text.h"
#include "io/timeline.h"
#include "sensors/time_scales.h"

namespace certinav {
namespace {

using Words = std::vector<std::string_view>;

constexpr std::string_view kPosSeparators = " \t,;|\"";
constexpr std::size_t kTimeFields = 2;

enum class PosAxes { kDegrees, kDegreesMinutesSeconds, kEarthCentred, kBaseline };

// Indices count the fields of a row. Zero marks an absent group.
struct PosLayout {
  PosAxes axes = PosAxes::kDegrees;
  std::string time_scale = "gpst";
  std::size_t width = 0;
  std::size_t quality = 0;
  std::size_t sigmas = 0;
  std::size_t sigma_count = 0;
  std::size_t velocity = 0;
  std::size_t velocity_sigmas = 0;
  std::size_t velocity_sigma_count = 0;
  bool velocity_north_first = false;
  bool width_is_settled = false;

  std::size_t fields_used() const {
    const std::size_t position = axes == PosAxes::kDegreesMinutesSeconds ? 7 : 3;
    return std::max({kTimeFields + position, quality + 1, sigmas + sigma_count, velocity + 3,
                     velocity_sigmas + velocity_sigma_count});
  }
};

// The column line, such as "%  GPST  latitude(deg) longitude(deg) height(m) Q ns sdn(m) ...".
std::optional<PosLayout> layout_from_header(std::string_view line) {
  const std::string lower = lower_case(line);
  const Words names = split_words(lower, "% \t,;|\"");
  if (names.size() < 4 || !is_one_of(names[0], "gpst utc jst")) return std::nullopt;
  PosLayout layout;
  layout.time_scale = names[0];
  if (names[1].starts_with("x-ecef")) {
    layout.axes = PosAxes::kEarthCentred;
  } else if (names[1].starts_with("e-baseline")) {
    layout.axes = PosAxes::kBaseline;
  } else if (names[1].starts_with("latitude(d'")) {
    layout.axes = PosAxes::kDegreesMinutesSeconds;
  } else if (!names[1].starts_with("latitude(")) {
    return std::nullopt;
  }
  layout.width = layout.fields_used();
  const auto height = std::find_if(names.begin() + 3, names.end(), [](std::string_view name) {
    return name.starts_with("height") || name.starts_with("z-") || name.starts_with("u-");
  });
  if (height == names.end()) return std::nullopt;
  for (auto name = height + 1; name != names.end(); ++name, ++layout.width) {
    if (*name == "q") layout.quality = layout.width;
    if (name->starts_with("sdv")) {
      if (layout.velocity_sigma_count++ == 0) layout.velocity_sigmas = layout.width;
    } else if (name->starts_with("sd") && layout.velocity == 0) {
      if (layout.sigma_count++ == 0) layout.sigmas = layout.width;
    } else if (layout.velocity == 0 && is_one_of(name->substr(0, 3), "vn( ve( vx( vn ve vx")) {
      layout.velocity = layout.width;
      layout.velocity_north_first = name->starts_with("vn");
    }
  }
  return layout;
}

std::optional<Stamp> pos_time(std::string_view first, std::string_view second) {
  if (contains(second, ":")) {
    const auto time = parse_calendar_time(fmt::format("{} {}", first, second));
    return time && !time->ambiguous ? std::optional(time->stamp) : std::nullopt;
  }
  const auto week = parse_integer(first, 0, 9999);
  auto time = parse_stamp(second);
  if (!week || !time || time->whole < 0 || time->whole > 2 * kSecondsPerWeek) return std::nullopt;
  time->whole += kGpsEpoch + *week * kSecondsPerWeek;
  return time;
}

// RTKLIB can leave the header out. A row then shows the layout by its width and its values.
std::optional<PosLayout> layout_from_row(const Words& row) {
  const bool in_minutes = row.size() == 19 || row.size() == 28;
  if (!in_minutes && row.size() != 15 && row.size() != 24) return std::nullopt;
  PosLayout layout;
  layout.width = row.size();
  layout.quality = kTimeFields + (in_minutes ? 7 : 3);
  const auto first = parse_number(row[2]);
  const auto third = parse_number(row[4]);
  const bool dated = contains(row[1], ":") || parse_integer(row[0], 1024, 9999);
  if (!dated || !pos_time(row[0], row[1]) || !first || !third) return std::nullopt;
  if (!parse_integer(row[layout.quality], 0, 7) ||
      !parse_integer(row[layout.quality + 1], 0, 255)) {
    return std::nullopt;
  }
  // Degrees have nine decimals, and metres four.
  const bool in_metres = row[2].size() - std::min(row[2].find('.'), row[2].size()) <= 5;
  const Eigen::Vector3d position(*first, parse_number(row[3]).value_or(0), *third);
  layout.axes = in_minutes                        ? PosAxes::kDegreesMinutesSeconds
                : is_near_earth_surface(position) ? PosAxes::kEarthCentred
                : in_metres                       ? PosAxes::kBaseline
                                                  : PosAxes::kDegrees;
  layout.sigmas = layout.quality + 2;
  layout.sigma_count = 6;
  if (row.size() >= 24) {
    layout.velocity = layout.sigmas + 8;
    layout.velocity_sigmas = layout.velocity + 3;
    layout.velocity_sigma_count = 6;
    layout.velocity_north_first = in_minutes || layout.axes == PosAxes::kDegrees;
  }
  return layout;
}

double pos_number(const Words& row, std::size_t index) {
  const auto value = parse_number(row.at(index));
  if (value) return *value;
  const bool nan = contains(lower_case(row[index]), "nan");
  throw BadRow(fmt::format("field {} is {}, where a finite number is needed", index + 1,
                           nan ? "NaN" : excerpt(row[index])));
}

Eigen::Vector3d pos_vector(const Words& row, std::size_t first) {
  return {pos_number(row, first), pos_number(row, first + 1), pos_number(row, first + 2)};
}

// Only the degrees have a sign, and they may be "-0".
Eigen::Vector3d pos_sexagesimal(const Words& row, std::size_t first) {
  const auto angle = [&](std::size_t index) {
    const double size =
        pos_vector(row, index).cwiseAbs().dot(Eigen::Vector3d(1, 1 / 60., 1 / 3600.));
    return row[index].starts_with('-') ? -size : size;
  };
  return {angle(first), angle(first + 3), pos_number(row, first + 6)};
}

// Three sigmas, then the signed roots of the covariances 1-2, 2-3 and 3-1.
Eigen::Matrix3d pos_covariance(const Words& row, std::size_t first, std::size_t count) {
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
  if (count < 3) return covariance;
  covariance.diagonal() = pos_vector(row, first).cwiseAbs2();
  for (int k = 0; count >= 6 && k < 3; ++k) {
    const double root = pos_number(row, first + 3 + k);
    covariance(k, (k + 1) % 3) = covariance((k + 1) % 3, k) = root * std::abs(root);
  }
  return covariance;
}

void swap_north_and_east(Eigen::Matrix3d& covariance) {
  covariance.row(0).swap(covariance.row(1));
  covariance.col(0).swap(covariance.col(1));
}

std::optional<GnssFix::Quality> pos_quality(double code) {
  using enum GnssFix::Quality;
  constexpr std::array kQualities = {kRtkFixed,     kRtkFloat, kDifferential,
                                     kDifferential, kSingle,   kPpp};
  if (code < 1 || code > kQualities.size()) return std::nullopt;
  return kQualities.at(static_cast<std::size_t>(code) - 1);
}

class PosReader {
 public:
  explicit PosReader(InputFile& file) : file_(file) {}

  void read_comment(std::string_view line);
  void read_row(const Words& row, std::size_t line);
  bool is_short(const Words& row) const { return layout_ && row.size() < layout_->width; }
  GnssLog finish();

 private:
  void read_base(const Words& values);
  GnssFix read_fix(const Words& row, const PosLayout& layout) const;

  InputFile& file_;
  std::optional<PosLayout> layout_;
  std::optional<LocalFrame> base_;
  Timeline timeline_;
  GnssLog log_;
};

void PosReader::read_base(const Words& values) {
  if (values.size() != 3 && values.size() != 7) return;
  if (!std::ranges::all_of(values, [](auto value) { return parse_number(value).has_value(); }))
    return;
  const Eigen::Vector3d base =
      values.size() == 7 ? pos_sexagesimal(values, 0) : pos_vector(values, 0);
  if (base.head<2>().norm() > 1e3) {
    base_.emplace(geodetic_from_ecef(base));
  } else if (std::abs(base.x()) <= 90) {
    base_.emplace(base);
  }
}

void PosReader::read_comment(std::string_view line) {
  const std::string lower = lower_case(line);
  if (contains(lower, "ref pos") && contains(lower, ":") && log_.fixes.empty()) {
    read_base(split_words(std::string_view(lower).substr(lower.find(':') + 1), kPosSeparators));
  }
  if (contains(lower, "height=tokyo")) file_.fail("the datum is Tokyo; write it in WGS84 instead");
  if (contains(lower, "height=wgs84/geodetic")) file_.warn(kSeaLevelHeights);
  const auto layout = layout_from_header(line);
  if (!layout) return;
  const auto is_baseline = [](const PosLayout& l) { return l.axes == PosAxes::kBaseline; };
  if (layout_ && !log_.fixes.empty() &&
      (layout->time_scale != layout_->time_scale ||
       is_baseline(*layout) != is_baseline(*layout_))) {
    file_.fail("it joins solutions with different time scales or frames");
  }
  layout_ = layout;
}

GnssFix PosReader::read_fix(const Words& row, const PosLayout& layout) const {
  const bool in_minutes = layout.axes == PosAxes::kDegreesMinutesSeconds;
  GnssFix fix;
  fix.position = in_minutes ? pos_sexagesimal(row, kTimeFields) : pos_vector(row, kTimeFields);
  fix.position_covariance = pos_covariance(row, layout.sigmas, layout.sigma_count);
  if (in_minutes || layout.axes == PosAxes::kDegrees) swap_north_and_east(fix.position_covariance);
  if (layout.velocity != 0) {
    Eigen::Vector3d velocity = pos_vector(row, layout.velocity);
    fix.velocity_covariance =
        pos_covariance(row, layout.velocity_sigmas, layout.velocity_sigma_count);
    if (layout.velocity_north_first) {
      std::swap(velocity.x(), velocity.y());
      swap_north_and_east(fix.velocity_covariance);
    }
    // Where it has estimated no velocity, RTKLIB writes zeros throughout.
    if (!velocity.isZero(0) || !fix.velocity_covariance.isZero(0)) fix.velocity = velocity;
  }
  if (layout.axes == PosAxes::kEarthCentred) {
    fix.position = geodetic_from_ecef(fix.position);
    rotate_fix(fix, level_from_ecef(fix.position));
  } else if (layout.axes == PosAxes::kBaseline && base_) {
    fix.position = base_->to_geodetic(fix.position);
    rotate_fix(fix, base_->level_axes(fix.position).transpose());
  }
  return fix;
}

void PosReader::read_row(const Words& row, std::size_t line) {
  if (!layout_ && (layout_ = layout_from_row(row))) {
    file_.warn("there is no column line; the times are taken as GPS time (see --gnss-time-scale)");
  }
  if (!layout_) return;  // a title
  PosLayout& layout = *layout_;
  // The demo5 fork names velocities above a baseline, and then writes none.
  if (!layout.width_is_settled && row.size() == layout.velocity) {
    layout.velocity = layout.velocity_sigmas = layout.velocity_sigma_count = 0;
    file_.warn("the header names velocities, which the rows lack");
  }
  // Other writers add fields, or words to the header, after those that are used.
  if (!layout.width_is_settled) layout.width = std::max(row.size(), layout.fields_used());
  layout.width_is_settled = row.size() == layout.width || layout.width_is_settled;
  if (row.size() != layout.width) {
    throw BadRow(
        fmt::format("the row has {} fields, where {} are expected", row.size(), layout.width));
  }
  auto time = pos_time(row[0], row[1]);
  if (!time) throw BadRow(fmt::format("{} {} is not a time", excerpt(row[0]), excerpt(row[1])));
  if (layout.time_scale == "jst") time->whole -= 9 * 3600;
  const auto quality = layout.quality == 0 ? GnssFix::Quality::kUnknown
                                           : pos_quality(pos_number(row, layout.quality));
  if (!quality) return file_.tally(kNoFix, line);
  GnssFix fix = read_fix(row, layout);
  fix.quality = *quality;
  fix.time = timeline_.add(*time);
  log_.fixes.push_back(fix);
}

GnssLog PosReader::finish() {
  const PosLayout layout = layout_.value_or(PosLayout());
  constexpr std::array kAxesNames = {"latitude and longitude", "degrees, minutes and seconds",
                                     "Earth-centred", "east-north-up baseline"};
  file_.layout.format =
      fmt::format("RTKLIB solution, {}", kAxesNames.at(static_cast<std::size_t>(layout.axes)));
  log_.geodetic = layout.axes != PosAxes::kBaseline || base_;
  if (!log_.geodetic) file_.warn("the base's position is not given, so the fixes stay local");
  log_.clock = {timeline_.finish(log_.fixes),
                layout.time_scale == "gpst" ? TimeScale::kGps : TimeScale::kUtc};
  return std::move(log_);
}

// A row with no decimal point has decimal commas.
Words split_pos_row(std::string& line) {
  if (!contains(line, ".") && line.find_first_of("; \t") != std::string::npos) {
    std::ranges::replace(line, ',', '.');
  }
  return split_words(line, kPosSeparators);
}

}  // namespace

bool is_rtklib(std::string_view text) {
  const Words lines = split_words(text, "\n");
  const auto is_column_line = [](std::string_view line) {
    return is_comment(line) && contains(line, "%") && layout_from_header(line);
  };
  if (std::ranges::any_of(lines, is_column_line)) return true;
  // Without one, the first line that is no comment must be a row. Any other is a table's header.
  const auto first = std::ranges::find_if(
      lines, [](std::string_view line) { return !is_comment(line) && !trim(line).empty(); });
  std::string row(first == lines.end() ? "" : *first);
  return layout_from_row(split_pos_row(row)).has_value();
}

GnssLog read_rtklib(InputFile& file, bool skip_bad_rows) {
  PosReader reader(file);
  DamagedRows damaged(file, skip_bad_rows, true);
  std::string text;
  for (LineReader lines(file); lines.next();) {
    if (is_comment(lines.line())) {
      reader.read_comment(lines.line());
      continue;
    }
    text = lines.line();
    const Words row = split_pos_row(text);
    if (row.empty()) continue;
    damaged.next_row();
    try {
      reader.read_row(row, lines.number());
    } catch (const BadRow& fault) {
      damaged.add(fault.what(), lines.number(), reader.is_short(row) || !lines.terminated());
    }
  }
  damaged.finish();
  return reader.finish();
}

}  // namespace certinav
