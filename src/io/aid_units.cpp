#include "io/aid_units.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certinav/error.h"
#include "io/ascii.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

struct AtmosphereLayer {
  double height;       // m, at its base
  double pressure;     // Pa
  double temperature;  // K
  double lapse;        // K/m
};

constexpr AtmosphereLayer kAtmosphere[] = {{0, 101'325, 288.15, -6.5e-3},
                                           {11'000, 22'632.06, 216.65, 0},
                                           {20'000, 5'474.889, 216.65, 1e-3},
                                           {32'000, 868.0187, 228.65, 2.8e-3}};
constexpr double kAirConstant = 287.0531;  // J/(kg K)

}  // namespace

double pressure_height(double pressure) {
  const AtmosphereLayer* layer = std::begin(kAtmosphere);
  while (layer + 1 != std::end(kAtmosphere) && pressure < layer[1].pressure) ++layer;
  const double rise_per_kelvin =
      -kAirConstant / kStandardGravity * std::log(pressure / layer->pressure);
  if (layer->lapse == 0) return layer->height + layer->temperature * rise_per_kelvin;
  return layer->height +
         layer->temperature * std::expm1(layer->lapse * rise_per_kelvin) / layer->lapse;
}

std::optional<AidUnit> find_aid_unit(Sensor aid, std::string_view spelling) {
  using enum Dimension;
  const std::array dimensions = aid == Sensor::kWheel     ? std::array{kSpeed, kTurnRate}
                                : aid == Sensor::kHeading ? std::array{kAngle, kAngle}
                                                          : std::array{kLength, kPressure};
  for (const Dimension dimension : dimensions) {
    if (const auto unit = find_unit(dimension, squeeze(spelling))) return AidUnit{dimension, *unit};
  }
  return std::nullopt;
}

std::optional<AidUnit> given_aid_unit(Sensor aid, const AidReadOptions& options) {
  if (options.unit.empty()) return std::nullopt;
  if (const auto unit = find_aid_unit(aid, options.unit)) return unit;
  throw InputError(fmt::format("--{}-unit: {} is not a unit of {}", option_name(aid),
                               excerpt(options.unit), readings_of(aid)));
}

void convert_aid(std::vector<AidSample>& samples, const AidUnit& unit,
                 const AidReadOptions& options) {
  double scale = unit.unit.scale;
  if (unit.dimension == Dimension::kTurnRate) {
    if (!options.wheel_radius || !(*options.wheel_radius > 0)) {
      throw InputError(fmt::format("the speeds are in {}, which needs a positive --wheel-radius M",
                                   unit.unit.symbol));
    }
    scale *= *options.wheel_radius;
  } else if (unit.dimension == Dimension::kSpeed && options.wheel_radius) {
    throw InputError(
        fmt::format("the speeds are in {}, so --wheel-radius does not apply", unit.unit.symbol));
  }
  for (AidSample& sample : samples) {
    sample.value *= scale;
    sample.sigma *= scale;
    if (unit.dimension != Dimension::kPressure) continue;
    if (!(sample.value > 0)) {
      throw InputError(fmt::format("the pressure at time {} is not positive", sample.time));
    }
    const double height = pressure_height(sample.value);
    sample.sigma = height - pressure_height(sample.value + sample.sigma);
    sample.value = height;
  }
}

}  // namespace certinav
