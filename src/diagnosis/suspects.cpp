#include "diagnosis/suspects.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "checks/clocks.h"
#include "checks/offset_search.h"
#include "checks/suspects.h"
#include "geometry/earth.h"
#include "sensors/constants.h"
#include "sensors/excitation.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;
using Part = Mistake::Part;

constexpr double kFreeSize = 10;  // of deviance: what a size that is searched for gains by chance
constexpr double kLeastScale = 0.08;      // of the logarithm
constexpr double kLeastClockRate = 2e-3;  // s/s

/// A mistake of no size, whose charge is known beforehand.
Mistake fixed(Part part, std::function<void(Undoing&)> undo, Charge charge) {
  return {part, [undo = std::move(undo)](Undoing& undoing, double) { undo(undoing); },
          [charge = std::move(charge)](double, const Trial&) { return charge; }};
}

double usual_size(const ImuLog& imu, Vector3d ImuSample::*sensor, double share) {
  constexpr double kAveraged = 0.5;  // s
  return quantile(smoothed_sizes(imu, sensor, kAveraged), share);
}

void add_gyro_scales(const CheckedPair& logs, std::vector<Mistake>& out) {
  // In rad/s, of a log's brisker turns: from an airliner's to a racing drone's.
  constexpr double kSlowest = 0.02, kFastest = 6, kUnusual = 1.5;
  constexpr double kRung =
      0.35;  // of the factor's logarithm; a fit still shows a gain that far off
  const double brisk = usual_size(logs.imu, &ImuSample::gyro, 0.9);
  if (brisk == 0) return;
  const bool mendable = !logs.imu.gyro_unit_given && logs.corrections.gyro_scale == 1;
  const double so_far = logs.corrections.gyro_scale;
  const auto scale_remedy = [so_far](double factor) {
    return fmt::format("give --gyro-scale {:.3g}, or the exact figure for its range",
                       so_far * factor);
  };
  out.push_back(fixed(Part::kGyro, [](Undoing& undoing) { undoing.gyro *= kDegree; },
                      {"the gyro is in deg/s, not rad/s",
                       so_far == 1 ? "give --gyro-unit deg/s" : scale_remedy(kDegree),
                       mendable ? "converted it" : ""}));
  out.back().suggested = brisk > kUnusual;
  Mistake scale{Part::kGyro,
                [](Undoing& undoing, double size) { undoing.gyro *= std::exp(size); },
                [scale_remedy](double size, const Trial&) {
                  return Charge{fmt::format("the gyro's scale is wrong: it reads {:.3g} times the "
                                            "true rate",
                                            std::exp(-size)),
                                scale_remedy(std::exp(size))};
                },
                {},
                kRung / 2,
                2 * kFreeSize,
                false,
                kLeastScale};
  for (double rung = std::floor(std::log(kSlowest / brisk) / kRung);
       rung * kRung < std::log(kFastest / brisk); ++rung) {
    if (rung != 0) scale.sizes.push_back(rung * kRung);
  }
  out.push_back(std::move(scale));
}

void add_accel_scale(const CheckedPair& logs, std::vector<Mistake>& out) {
  const double gravity = logs.options.gravity.value_or(kStandardGravity);
  const double size = std::log(gravity / usual_size(logs.imu, &ImuSample::accel, 0.5));
  if (gravity < 1 || !std::isfinite(size) || std::abs(size) < kLeastScale) return;
  out.push_back(
      {Part::kAccel,
       [](Undoing& undoing, double own) { undoing.accel *= std::exp(own); },
       [so_far = logs.corrections.accel_scale](double own, const Trial&) {
         return Charge{
             fmt::format("the accelerometer's scale is wrong, as with raw counts: it reads {:.3g} "
                         "times the true force",
                         std::exp(-own)),
             fmt::format("give --accel-scale {:.3g}, or the exact figure for its range",
                         so_far * std::exp(own))};
       },
       {size},
       0.02,
       kFreeSize,
       true,
       kLeastScale});
}

/// East and north.
Eigen::Array2d metres_a_degree(double latitude) {
  constexpr double kStep = 1e-4;  // degrees
  const Vector3d place(std::clamp(latitude, -89.0, 89.0), 0, 0);
  return LocalFrame(place).to_local(place + Vector3d(kStep, kStep, 0)).head<2>() / kStep;
}

void add_coordinates(const CheckedPair& logs, std::vector<Mistake>& out) {
  constexpr double kWidestInDegrees = 0.5;  // of a track, which is 50 km
  const std::vector<GnssFix>& fixes = logs.gnss.fixes;
  const Vector3d middle = fixes[fixes.size() / 2].position;
  const auto within = [&](const Vector3d& centre, double x, double y) {
    return std::ranges::all_of(fixes, [&](const GnssFix& fix) {
      return std::abs(fix.position.x() - centre.x()) <= x &&
             std::abs(fix.position.y() - centre.y()) <= y;
    });
  };
  const auto add = [&](const Matrix3d& map, Charge charge) {
    out.push_back(fixed(
        Part::kCoordinates, [map](Undoing& undoing) { undoing.positions = map; },
        std::move(charge)));
    out.back().suggested = true;
  };
  if (logs.gnss.geodetic) {
    if (!within(Vector3d::Zero(), 90 * kDegree, 360 * kDegree)) return;
    const Eigen::Array2d gain =
        metres_a_degree(middle.x() / kDegree) / metres_a_degree(middle.x()) / kDegree;
    add(Vector3d(gain.x(), gain.y(), 1).asDiagonal(),
        {"latitude and longitude are in radians", "save them in degrees", "converted them"});
    return;
  }
  if (!within(middle, kWidestInDegrees, kWidestInDegrees) || !within(Vector3d::Zero(), 360, 360))
    return;
  for (const int latitude : {0, 1}) {
    if (std::abs(middle[latitude]) > 90) continue;
    Matrix3d map = Vector3d::UnitZ().asDiagonal();
    map(0, 1 - latitude) = metres_a_degree(middle[latitude]).x();
    map(1, latitude) = metres_a_degree(middle[latitude]).y();
    add(map, {fmt::format("the fixes' x and y are {} in degrees, not metres",
                          latitude == 0 ? "latitude and longitude" : "longitude and latitude"),
              fmt::format("give --gnss-columns lat={},lon={},height=z, or geodetic=True in Python",
                          "xy"[latitude], "yx"[latitude])});
  }
}

/// Its size is the antenna's height above the IMU.
Mistake long_lever_arm(const ImuLog& imu) {
  Vector3d up = Vector3d::Zero();
  for (std::size_t k = 0; k < imu.samples.size(); k += imu.samples.size() / 1000 + 1)
    up += imu.samples[k].accel;
  return {Part::kLeverArm,
          [up](Undoing& undoing, double size) { undoing.long_lever_arm = size * up.normalized(); },
          [](double, const Trial& trial) {
            const Vector3d& arm = trial.lever_arm;
            return Charge{fmt::format("the antenna is {:.1f} m from the IMU, on a long lever arm",
                                      arm.norm()),
                          fmt::format("measure it, or give --lever-arm={:.2f},{:.2f},{:.2f}",
                                      arm.x(), arm.y(), arm.z())};
          },
          {0, 6, 12, 24},
          0,
          kFreeSize};
}

template <typename Record>
void add_steps(const std::vector<Record>& records, bool of_imu, std::vector<StampStep>& out) {
  constexpr double kSmallest = 0.5;  // s; the lag's search makes up for less
  constexpr std::size_t kMost = 2;
  const double usual = usual_step(records);
  std::vector<StampStep> found;
  for (std::size_t k = 1; k < records.size(); ++k) {
    const double size = records[k].time - records[k - 1].time - usual;
    if (std::abs(size) > kSmallest) found.push_back({records[k - 1].time, size, of_imu});
  }
  // An outage looks like a step forward, and nothing innocent looks like one back.
  std::ranges::stable_sort(found, {}, [](const StampStep& step) {
    return std::pair(step.size > 0, -std::abs(step.size));
  });
  found.resize(std::min(found.size(), kMost));
  out.insert(out.end(), found.begin(), found.end());
}

void add_shifts(const CheckedPair& logs, std::vector<Mistake>& out) {
  constexpr double kWithinLagSearch = 1.5;  // s
  const std::optional<double> given = logs.options.calibration.time_offset;
  const double offset = given.value_or(0), so_far = offset + logs.corrections.offset;
  const auto undo = [](Undoing& undoing, double size) { undoing.shift += size; };
  std::vector<double> shifts = likely_shifts(
      logs.imu, logs.gnss, logs.options.gravity.value_or(kStandardGravity), logs.options.bias.mean);
  for (double& shift : shifts) shift -= offset;
  for (const ClockMistake& usual : usual_clock_mistakes(logs.imu, logs.gnss, offset)) {
    const auto is_near = [&](double shift) { return std::abs(shift - usual.seconds) < 2; };
    if (usual.zone != 0 && std::ranges::none_of(shifts, is_near)) continue;
    Charge charge{"the IMU's clock is " + usual.cause,
                  fmt::format("give --time-offset={:.12g}", so_far + usual.seconds),
                  fmt::format("added {} s to its times", usual.seconds)};
    out.push_back({Part::kClock,
                   undo,
                   [charge](double, const Trial&) { return charge; },
                   {static_cast<double>(usual.seconds)}});
  }
  if (logs.corrections.offset != 0) shifts.push_back(-logs.corrections.offset);
  shifts.insert(shifts.end(), {-6, -3, 3, 6});
  if (given) shifts.insert(shifts.end(), {-1, 1});
  std::erase_if(shifts, [&](double shift) { return !given && std::abs(shift) < kWithinLagSearch; });
  out.push_back({Part::kClock, undo,
                 [=](double size, const Trial& trial) {
                   const double all = size + trial.time_offset;
                   return Charge{fmt::format("the IMU's clock is about {:.1f} s {} the fixes'",
                                             std::abs(all), all > 0 ? "behind" : "ahead of"),
                                 fmt::format("give --time-offset={:.2f}", so_far + all),
                                 given ? "" : fmt::format("added {:.6g} s to its times", all)};
                 },
                 std::move(shifts), 1, kFreeSize, false,
                 given ? kWithinLagSearch / 5 : kWithinLagSearch});
}

Mistake wrong_clock_rate(const CheckedPair& logs) {
  const double duration = duration_of(logs.imu.samples);
  // Sensors that run at 104 or 102.4 Hz are sold as 100 Hz, and oscillators are 1 or 2 % off.
  std::vector<double> sizes = {std::log(duration_of(logs.gnss.fixes) / duration)};
  for (const double ratio : {1.005, 1.01, 1.024, 1.04})
    sizes.insert(sizes.end(), {std::log(ratio), -std::log(ratio)});
  return {Part::kClock,
          [](Undoing& undoing, double size) { undoing.clock_rate *= std::exp(size); },
          [so_far = logs.options.calibration.clock_scale.value_or(1)](double size, const Trial&) {
            return Charge{
                fmt::format("the IMU's clock has the wrong rate: it runs {:.2g} % {}",
                            100 * std::abs(std::expm1(-size)), size < 0 ? "fast" : "slow"),
                fmt::format("give --clock-scale {:.5f}", so_far * std::exp(size))};
          },
          std::move(sizes),
          std::min(0.01, 1 / duration),
          2 * kFreeSize,
          false,
          kLeastClockRate};
}

/// Its size is one if the stamps before the step are the wrong ones, and zero otherwise.
Mistake clock_step(const CheckedPair& logs, const StampStep& step) {
  // Of deviance. Outages are everywhere, and at rest any stretch of the IMU's log may fit a little
  // better.
  constexpr double kLikeAnOutage = 5 * kFreeSize;
  const double added = step.of_imu ? -step.size : step.size;
  const double offset = step.of_imu ? 0 : logs.options.calibration.time_offset.value_or(0);
  Charge charge{
      fmt::format("the {} clock steps {} by {:.3g} s at {:.3f} s", step.of_imu ? "IMU's" : "fixes'",
                  step.size > 0 ? "forward" : "back", std::abs(step.size),
                  static_cast<double>(logs.gnss.clock.epoch) + step.time),
      "split the logs at the jump, or correct the stamps on one side of it"};
  return {Part::kClock,
          [=](Undoing& undoing, double earlier_is_wrong) {
            undoing.shift -= earlier_is_wrong * added;
            undoing.step = added;
            undoing.step_time = step.time - offset + (step.of_imu ? 0 : earlier_is_wrong * added);
          },
          [charge](double, const Trial&) { return charge; },
          {0, 1},
          0,
          !step.of_imu && step.size > 0 ? kLikeAnOutage : kFreeSize};
}

}  // namespace

std::vector<StampStep> stamp_steps(const ImuLog& imu, const GnssLog& gnss) {
  std::vector<StampStep> out;
  add_steps(imu.samples, true, out);
  add_steps(gnss.fixes, false, out);
  return out;
}

std::vector<Mistake> mistakes_of_size(const CheckedPair& logs) {
  std::vector<Mistake> out = {long_lever_arm(logs.imu)};
  add_gyro_scales(logs, out);
  add_accel_scale(logs, out);
  add_coordinates(logs, out);
  for (const StampStep& step : logs.steps) {
    out.push_back(clock_step(logs, step));
    out.back().suggested = step.of_imu || step.size < 0;
  }
  return out;
}

std::vector<Mistake> mistakes_of_axes(const CheckedPair& logs) {
  constexpr double kRarer = 0.5;  // of deviance, for each place further down the list
  std::vector<Mistake> out;
  for (const Suspect& suspect : axis_suspects(logs.imu, logs.gnss)) {
    const LogReading reading = suspect.reading;
    Matrix3d map = Matrix3d::Identity();
    if (reading.fixes != FixReading::kAsGiven) map.col(0).swap(map.col(1));
    if (reading.fixes == FixReading::kNorthEastDown) map(2, 2) = -1;
    const auto undo = [reading, map](Undoing& undoing) {
      undoing.gyro.array() *= reading.gyro.array();
      undoing.accel.array() *= reading.accel.array();
      undoing.positions = map * undoing.positions;
      undoing.velocities = map * undoing.velocities;
    };
    out.push_back(fixed(std::abs(reading.gyro.x()) == 1 ? Part::kAxes : Part::kGyro, undo,
                        {suspect.cause, "give " + suspect.remedy}));
    out.back().rarity = kRarer * static_cast<double>(out.size());
  }
  return out;
}

std::vector<Mistake> mistakes_of_clocks(const CheckedPair& logs) {
  std::vector<Mistake> out = {wrong_clock_rate(logs)};
  add_shifts(logs, out);
  return out;
}

}  // namespace certinav
