#include "report/charts.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include "io/writers/sigmas.h"
#include "io/writers/vehicle_angles.h"
#include "report/calibration.h"
#include "report/wording.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

using AxisNames = std::array<const char*, 3>;
using Style = ChartSeries::Style;
using Point = TrajectoryPoint;
using Points = std::vector<Point>;

constexpr double kNone = std::numeric_limits<double>::quiet_NaN();

template <class Item>
Column column_of(const std::vector<Item>& items, const auto& value_of) {
  Column values;
  values.reserve(items.size());
  for (const Item& item : items) values.push_back(std::invoke(value_of, item));
  return values;
}

template <class Item>
Chart chart_of(const std::vector<Item>& items, std::string title, std::string unit,
               std::vector<ChartSeries> series) {
  return {std::move(title), std::move(unit), column_of(items, &Item::time), std::move(series)};
}

/// A chart of one line, with no band.
template <class Item>
Chart line_chart(const std::vector<Item>& items, std::string title, std::string unit,
                 const auto& value_of) {
  return chart_of(items, std::move(title), std::move(unit),
                  {{"", Style::kLine, column_of(items, value_of)}});
}

struct Banded {
  Eigen::Vector3d values;
  Eigen::Vector3d sigmas;
};

/// A chart for each of three components, each a line in its band.
std::vector<Chart> banded_charts(const Points& points, const AxisNames& names,
                                 const AxisNames& units,
                                 const std::function<Banded(const Point&)>& banded) {
  std::vector<Chart> charts(3);
  for (int axis = 0; axis < 3; ++axis) {
    charts[axis] = chart_of(points, names[axis], units[axis], {ChartSeries()});
  }
  for (const Point& point : points) {
    const auto [values, sigmas] = banded(point);
    for (int axis = 0; axis < 3; ++axis) {
      charts[axis].series.front().values.push_back(values[axis]);
      charts[axis].series.front().sigmas.push_back(sigmas[axis]);
    }
  }
  return charts;
}

constexpr AxisNames all(const char* unit) { return {unit, unit, unit}; }

/// An error that is NaN was not measured, and a sigma that is NaN is not known.
Chart residual_chart(const std::vector<AidResidual>& residuals, std::string title,
                     const ShownUnit& unit) {
  ChartSeries used{"", Style::kResidual}, rejected{"rejected", Style::kRejected};
  for (const AidResidual& each : residuals) {
    used.values.push_back(each.rejected ? kNone : unit.scale * each.error);
    used.sigmas.push_back(each.rejected ? kNone : unit.scale * each.sigma);
    rejected.values.push_back(each.rejected ? unit.scale * each.error : kNone);
  }
  return chart_of(residuals, std::move(title), unit.name, {used, rejected});
}

/// A chart for each local axis of what `residual` gives of the fixes.
std::vector<Chart> fix_charts(const SmoothResult& result, const char* unit,
                              Banded (*residual)(const FixResidual&)) {
  std::array<std::vector<AidResidual>, 3> by_axis;
  for (const FixResidual& fix : result.fit.fixes) {
    const auto [errors, sigmas] = residual(fix);
    for (int axis = 0; axis < 3; ++axis) {
      if (std::isnan(errors[axis]) || std::isinf(sigmas[axis])) continue;
      by_axis[axis].push_back({fix.time, errors[axis], sigmas[axis], fix.rejected});
    }
  }
  std::vector<Chart> charts(3);
  for (int axis = 0; axis < 3; ++axis) {
    charts[axis] =
        residual_chart(by_axis[axis], axis_names(result.trajectory)[axis], ShownUnit(unit));
  }
  return charts;
}

ChartRow motion_row(const Trajectory& trajectory) {
  const Points& points = trajectory.points;
  const std::optional<LocalFrame> frame(trajectory.origin);
  const auto height = [&](const Point& point) {
    return (frame ? frame->to_geodetic(point.state.position) : point.state.position).z();
  };
  const auto speed = [](const Point& point) { return point.state.velocity.norm(); };
  ChartRow row{
      "Height and speed",
      frame ? "The height is above the ellipsoid." : "The height is the local z.",
      {line_chart(points, "height", "m", height), line_chart(points, "speed", "m/s", speed)}};
  row.charts[0].series[0].sigmas =
      column_of(points, [](const Point& point) { return point.position_sigma.z(); });
  return row;
}

/// Adds whole turns, so that no step is more than half of one.
void unwrap(Column& degrees) {
  for (std::size_t k = 1; k < degrees.size(); ++k) {
    degrees[k] = degrees[k - 1] + std::remainder(degrees[k] - degrees[k - 1], 360);
  }
}

ChartRow attitude_row(const SmoothResult& result, const RunNotes& notes) {
  const std::optional<Eigen::Matrix3d> mounting = known_mounting(result, notes);
  const UprightMounting upright(result.trajectory);
  const VehicleAngles vehicle(result.trajectory, mounting.value_or(upright.rotation));
  ChartRow row{"Attitude", notes.mounting ? "Of the vehicle, against local level and north."
                           : mounting     ? "Of the vehicle, with the mounting that was estimated."
                                          : "No mounting was stated, so " + upright.words + "."};
  row.note += " The heading runs on past 0 and 360, to stay in one piece.";
  row.charts = banded_charts(result.trajectory.points, {"roll", "pitch", "heading"}, all("deg"),
                             [&](const Point& point) -> Banded {
                               return {vehicle.angles(point.state), vehicle.sigmas(point)};
                             });
  unwrap(row.charts[0].series[0].values);
  unwrap(row.charts[2].series[0].values);
  row.charts[2].series[0].style = Style::kHeading;
  return row;
}

ChartRow sigma_row(const Points& points) {
  const auto& [horizontal, vertical, tilt, heading] = kSigmaKinds;
  const auto line = [&](const SigmaKind& kind) {
    return ChartSeries{kind.name, Style::kLine, column_of(points, kind.of)};
  };
  return {"Uncertainty",
          "One sigma. Tilt is roll and pitch together.",
          {chart_of(points, "position", "m", {line(horizontal), line(vertical)}),
           line_chart(points, tilt.title, tilt.unit, tilt.of),
           line_chart(points, heading.title, heading.unit, heading.of)}};
}

ChartRow error_row(const Trajectory& trajectory, const TrajectoryErrors& errors) {
  const std::vector<PointError>& points = errors.points;
  const auto by_axis = [&](Eigen::Vector3d PointError::*part) {
    std::vector<ChartSeries> lines(3);
    for (int axis = 0; axis < 3; ++axis) {
      lines[axis] = {axis_names(trajectory)[axis], Style::kLine,
                     column_of(points, [&](const PointError& at) { return (at.*part)[axis]; })};
    }
    return lines;
  };
  ChartRow row{"Errors", "The estimate less the reference, with no alignment."};
  row.charts.push_back(chart_of(points, "position", "m", by_axis(&PointError::position)));
  if (errors.velocity) {
    row.charts.push_back(chart_of(points, "velocity", "m/s", by_axis(&PointError::velocity)));
  }
  if (!errors.has_attitude) return row;
  const auto tilt = [](const PointError& at) { return at.attitude.head<2>().norm() / kDegree; };
  // A heading runs clockwise, against the turn about up.
  const auto heading = [](const PointError& at) { return -at.attitude.z() / kDegree; };
  row.charts.push_back(chart_of(points, "attitude", "deg",
                                {{"tilt", Style::kLine, column_of(points, tilt)},
                                 {"heading", Style::kLine, column_of(points, heading)}}));
  return row;
}

std::vector<ChartRow> residual_rows(const SmoothResult& result) {
  ChartRow aids{"Aiding residuals", "Each reading less the estimate."};
  for (const AidFit& aid : result.fit.aids) {
    aids.charts.push_back(residual_chart(aid.residuals, title_of(aid.name), ShownUnit(aid.unit)));
  }
  const auto position = [](const FixResidual& fix) -> Banded { return {fix.error, fix.sigma}; };
  const auto velocity = [](const FixResidual& fix) -> Banded {
    const Eigen::Vector3d none = Eigen::Vector3d::Constant(kNone);
    return {fix.velocity_error.value_or(none), none};
  };
  return {{"Position residuals",
           "Each fix less the estimate. A rejected fix that is off the scale sits at its edge.",
           fix_charts(result, "m", position)},
          {"Velocity residuals", "Each fix's velocity less the estimate.",
           fix_charts(result, "m/s", velocity)},
          aids};
}

std::vector<ChartRow> imu_rows(const SmoothResult& result) {
  const auto bias_charts = [&](int first, const ShownUnit& unit) {
    return banded_charts(result.trajectory.points, {"x", "y", "z"}, all(unit.name.c_str()),
                         [&](const Point& point) -> Banded {
                           return {unit.scale * point.bias.segment<3>(first),
                                   unit.scale * point.bias_sigma.segment<3>(first)};
                         });
  };
  const std::vector<Vibration>& vibration = result.fit.vibration;
  return {{"Gyro bias", "Along the IMU's axes.", bias_charts(0, ShownUnit("rad/s"))},
          {"Accelerometer bias", "Along the IMU's axes.", bias_charts(3, ShownUnit("m/s²"))},
          {"Vibration",
           "The RMS of the readings about a smooth curve.",
           {line_chart(vibration, "gyro", "deg/s",
                       [](const Vibration& at) { return at.gyro / kDegree; }),
            line_chart(vibration, "accelerometer", "m/s²", &Vibration::accel)}}};
}

}  // namespace

std::array<const char*, 3> axis_names(const Trajectory& trajectory) {
  return trajectory.origin ? AxisNames{"east", "north", "up"} : AxisNames{"x", "y", "z"};
}

std::vector<ChartRow> chart_rows(const SmoothResult& result, const RunNotes& notes) {
  const Trajectory& trajectory = result.trajectory;
  const auto velocity = [](const Point& point) -> Banded {
    return {point.state.velocity, point.velocity_sigma};
  };
  std::vector<ChartRow> rows = {
      motion_row(trajectory),
      attitude_row(result, notes),
      {"Velocity", "Along the local axes.",
       banded_charts(trajectory.points, axis_names(trajectory), all("m/s"), velocity)},
      sigma_row(trajectory.points)};
  if (notes.errors) rows.push_back(error_row(trajectory, *notes.errors));
  std::ranges::move(residual_rows(result), std::back_inserter(rows));
  std::ranges::move(imu_rows(result), std::back_inserter(rows));

  for (ChartRow& row : rows) {
    std::erase_if(row.charts, [](const Chart& chart) { return chart.times.empty(); });
  }
  std::erase_if(rows, [](const ChartRow& row) { return row.charts.empty(); });
  return rows;
}

}  // namespace certinav
