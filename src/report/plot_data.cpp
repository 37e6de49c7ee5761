#include "report/plot_data.h"

#include <algorithm>
#include <cmath>

#include "report/charts.h"
#include "report/json_text.h"

namespace certinav {
namespace {

// A few rows for each pixel of a plot's width.
constexpr std::size_t kChartBudget = 2000;
constexpr std::size_t kTrackBudget = 6000;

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

Json chart_json(const Chart& chart, const Column& times) {
  std::vector<const Column*> columns;
  for (const Series& series : chart.series) {
    columns.push_back(&series.values);
    if (!series.sigmas.empty()) columns.push_back(&series.sigmas);
  }
  const RowNumbers rows = rows_to_plot(columns, kChartBudget);
  Json lines = Json::array();
  for (const Series& series : chart.series) {
    constexpr std::array kStyles = {"line", "angle", "residual", "rejected"};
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
  for (double& time : row.times) time -= start;
  Json charts = Json::array();
  for (const Chart& chart : row.charts) {
    if (!chart.series.empty()) charts.push_back(chart_json(chart, row.times));
  }
  return {{"title", row.title}, {"note", row.note}, {"charts", charts}};
}

/// Points seen from above.
struct MapPoints {
  Column times, x, y, z;

  void add(double time, const Eigen::Vector3d& position) {
    times.push_back(time);
    x.push_back(position.x());
    y.push_back(position.y());
    z.push_back(position.z());
  }

  Json json() const {
    const RowNumbers rows = rows_to_plot({&x, &y}, kTrackBudget);
    return {{"times", pack(times, rows, -3)},
            {"x", pack(x, rows, -3)},
            {"y", pack(y, rows, -3)},
            {"z", pack(z, rows, -3)}};
  }
};

Json track_json(const SmoothResult& result, double start) {
  MapPoints path, used, rejected;
  for (const TrajectoryPoint& point : result.trajectory.points)
    path.add(point.time - start, point.state.position);
  for (const FixResidual& fix : result.fit.fixes)
    (fix.rejected ? rejected : used).add(fix.time - start, fix.position);
  return {{"axes", axis_names(result.trajectory)},
          {"path", path.json()},
          {"fixes", used.json()},
          {"rejected", rejected.json()}};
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
  return json_text({{"duration", result.trajectory.points.back().time - start},
                    {"track", track_json(result, start)},
                    {"stretches",
                     {{"outage", stretches_json(result.fit.outages, start)},
                      {"fault", stretches_json(result.fit.imu_faults, start)},
                      {"rest", stretches_json(result.fit.rest, start)},
                      {"weak", stretches_json(result.heading_undetermined, start)}}},
                    {"rows", rows}});
}

}  // namespace certinav
