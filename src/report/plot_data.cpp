#include "report/plot_data.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "io/writers/sessions.h"
#include "report/charts.h"
#include "report/fixes.h"
#include "report/json_text.h"

namespace certinav {
namespace {

// A few rows for each pixel of a plot's width.
constexpr std::size_t kChartBudget = 1500;
constexpr std::size_t kTrackBudget = 4000;

using RowNumbers = std::vector<std::size_t>;

/// Whole numbers of `10^exponent`, which are shorter than decimals. NaN becomes null.
Json pack(const Column& column, const RowNumbers& rows, int exponent) {
  Json counts = Json::array();
  const double scale = std::pow(10.0, -exponent);
  for (const std::size_t row : rows) {
    counts.push_back(std::isfinite(column[row]) ? Json(std::llround(column[row] * scale)) : Json());
  }
  return {{"exponent", exponent}, {"counts", counts}};
}

/// Keeps `digits` digits of the largest value.
Json pack_digits(const Column& column, const RowNumbers& rows, int digits) {
  double largest = 1e-12;
  for (const double value : column) {
    if (std::isfinite(value)) largest = std::max(largest, std::abs(value));
  }
  return pack(column, rows, static_cast<int>(std::floor(std::log10(largest))) + 1 - digits);
}

Json chart_json(Chart chart, double start) {
  Column& times = chart.times;
  for (double& time : times) time -= start;
  std::vector<const Column*> columns;
  for (const ChartSeries& series : chart.series) {
    columns.push_back(&series.values);
    if (!series.sigmas.empty()) columns.push_back(&series.sigmas);
  }
  const RowNumbers rows = rows_to_plot(columns, kChartBudget);
  Json lines = Json::array();
  for (const ChartSeries& series : chart.series) {
    constexpr std::array kStyles = {"line", "heading", "residual", "rejected"};
    lines.push_back(
        {{"label", series.label},
         {"style", kStyles.at(static_cast<std::size_t>(series.style))},
         {"values", pack_digits(series.values, rows, 6)},
         {"sigmas", series.sigmas.empty() ? Json() : pack_digits(series.sigmas, rows, 5)}});
  }
  return {{"title", chart.title},
          {"unit", chart.unit},
          {"thinned", rows.size() < times.size()},
          {"times", pack(times, rows, -3)},
          {"series", lines}};
}

Json row_json(ChartRow row, double start) {
  Json charts = Json::array();
  for (Chart& chart : row.charts) charts.push_back(chart_json(std::move(chart), start));
  return {{"title", row.title}, {"note", row.note}, {"charts", charts}};
}

/// Points seen from above, each with a few words on what it is.
class MapPoints {
 public:
  explicit MapPoints(double start) : start_(start) {}

  /// A line through the points breaks before one that is not `joined` to the last.
  void add(double time, const Eigen::Vector3d& position, std::string kind, bool joined = true) {
    if (!joined && !times_.empty()) breaks_.push_back((times_.back() + time - start_) / 2);
    times_.push_back(time - start_);
    x_.push_back(position.x());
    y_.push_back(position.y());
    z_.push_back(position.z());
    kinds_.push_back(std::move(kind));
  }

  Json json(std::size_t budget = kTrackBudget) const {
    const RowNumbers rows = rows_to_plot({&x_, &y_}, budget);
    std::map<std::string, std::size_t> numbers;
    Json words = Json::array(), kinds = Json::array();
    for (const std::size_t row : rows) {
      const auto [entry, is_new] = numbers.emplace(kinds_[row], numbers.size());
      if (is_new) words.push_back(entry->first);
      kinds.push_back(entry->second);
    }
    return {{"times", pack(times_, rows, -3)},
            {"x", pack(x_, rows, -3)},
            {"y", pack(y_, rows, -3)},
            {"z", pack(z_, rows, -3)},
            {"breaks", breaks_},
            {"words", words},
            {"kinds", kinds}};
  }

 private:
  double start_;
  Column times_, x_, y_, z_, breaks_;
  std::vector<std::string> kinds_;
};

MapPoints reference_points(const Trajectory& trajectory, const RunNotes& notes, double start) {
  MapPoints reference(start);
  if (!notes.errors) return reference;
  auto next = trajectory.points.begin();
  for (const PointError& error : notes.errors->points) {
    const auto point =
        std::ranges::lower_bound(trajectory.points, error.time, {}, &TrajectoryPoint::time);
    if (point == trajectory.points.end() || point->time != error.time) continue;
    reference.add(error.time, point->state.position - error.position, "reference", point == next);
    next = point + 1;
  }
  return reference;
}

Json track_json(const SmoothResult& result, const RunNotes& notes, double start) {
  MapPoints path(start), rejected(start);
  for (const PointSpan session : points_by_session(result.trajectory, result.sessions)) {
    for (const TrajectoryPoint& point : session) {
      path.add(point.time, point.state.position, "keyframe", &point != &session.front());
    }
  }
  std::vector<MapPoints> used(kQualityNames.size(), MapPoints(start));
  for (const FixResidual& fix : result.fit.fixes) {
    const std::size_t quality = quality_index(fix);
    std::string kind = quality == 0 ? "fix" : std::string(kQualityNames[quality].title) + " fix";
    if (const std::string reason = why_set_aside(fix); !reason.empty()) kind += " (" + reason + ")";
    (fix.rejected ? rejected : used[quality]).add(fix.time, fix.position, std::move(kind));
  }
  // Each quality is thinned by itself, so that a short run of a poor one still shows.
  const auto counts = count_by_quality(result.fit.fixes);
  Json fixes = Json::object();
  for (std::size_t k = counts.size(); k-- > 0;) {
    if (counts[k] == 0) continue;
    const std::size_t share = kTrackBudget * counts[k] / result.fit.fixes.size();
    fixes[kQualityNames[k].name] = used[k].json(std::max(share, kTrackBudget / 10));
  }
  return {{"axes", axis_names(result.trajectory)},
          {"path", path.json()},
          {"reference", reference_points(result.trajectory, notes, start).json()},
          {"fixes", fixes},
          {"rejected", rejected.json(kTrackBudget / 2)}};
}

/// The longest stretches, where there are more than a plot can show.
Json stretches_json(std::vector<Interval> stretches, double start) {
  std::stable_sort(stretches.begin(), stretches.end(), [](const Interval& a, const Interval& b) {
    return a.end - a.start > b.end - b.start;
  });
  stretches.resize(std::min(stretches.size(), kChartBudget));
  Json list = Json::array();
  for (const Interval& stretch : stretches)
    list.push_back({stretch.start - start, stretch.end - start});
  return list;
}

}  // namespace

std::string plot_data(const SmoothResult& result, const RunNotes& notes) {
  const double start = result.trajectory.points.front().time;
  Json rows = Json::array();
  for (ChartRow& row : chart_rows(result, notes)) rows.push_back(row_json(std::move(row), start));
  Json sessions = Json::array();
  for (const Interval& session : result.sessions) {
    sessions.push_back({session.start - start, session.end - start});
  }
  const std::string text =
      json_text({{"duration", result.trajectory.points.back().time - start},
                 {"sessions", sessions},
                 {"track", track_json(result, notes, start)},
                 {"stretches",
                  {{"outage", stretches_json(result.fit.outages, start)},
                   {"fault", stretches_json(result.fit.imu_faults, start)},
                   {"rest", stretches_json(result.fit.rest, start)},
                   {"weak", stretches_json(result.heading_undetermined, start)}}},
                 {"rows", rows}});
  std::string safe;
  for (const char letter : text) letter == '<' ? safe += "\\u003c" : safe += letter;
  return safe;
}

}  // namespace certinav
