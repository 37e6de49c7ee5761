#include "checks/fixes.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certinav/error.h"
#include "checks/rounding.h"
#include "geometry/whitening.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

constexpr double kGuessedVelocitySigma = 0.2;  // m/s

/// A typical horizontal sigma for the fix's type and geometry, in metres.
double guessed_sigma(const GnssFix& fix) {
  const double dilution = std::max(fix.hdop, 1.0);
  switch (fix.quality) {
    case GnssFix::Quality::kRtkFixed:
      return 0.02 * dilution;
    case GnssFix::Quality::kRtkFloat:
    case GnssFix::Quality::kPpp:
      return 0.3 * dilution;
    case GnssFix::Quality::kDifferential:
      return 0.8 * dilution;
    case GnssFix::Quality::kSingle:
    case GnssFix::Quality::kUnknown:
      break;
  }
  return 1.5 * dilution;
}

bool lacks_sigma(const Matrix3d& covariance) { return (covariance.diagonal().array() == 0).any(); }

bool has_height(const GnssFix& fix) { return std::isfinite(fix.position_covariance(2, 2)); }

/// The whitener of the measured components. `fallback` has the sigmas for those that state none.
Matrix3d root_information(const Matrix3d& stated, const Vector3d& fallback) {
  Matrix3d covariance = stated;
  for (int axis = 0; axis < 3; ++axis) {
    if (stated(axis, axis) != 0 && std::isfinite(stated(axis, axis))) continue;
    covariance.row(axis).setZero();
    covariance.col(axis).setZero();
    covariance(axis, axis) = fallback[axis] * fallback[axis];
  }
  Matrix3d rows = whitening(covariance);
  // A file's few digits can leave a covariance indefinite or all but singular. Its diagonal stands.
  const Vector3d sigmas = covariance.diagonal().cwiseSqrt();
  if (!rows.allFinite() || rows.diagonal().cwiseProduct(sigmas).maxCoeff() > 100) {
    rows = sigmas.cwiseInverse().asDiagonal();
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (std::isinf(stated(axis, axis))) rows.row(axis).setZero();
  }
  return rows;
}

/// The first fix, unless it is far from those that follow, as a receiver's first guess can be.
Vector3d choose_origin(const std::vector<GnssFix>& fixes) {
  constexpr double kFar = 1e5;  // m
  const std::size_t count = std::min<std::size_t>(fixes.size(), 21);
  for (std::size_t index = 0; index < count; ++index) {
    const LocalFrame frame(fixes[index].position);
    const auto near = std::count_if(fixes.begin(), fixes.begin() + count, [&](const GnssFix& fix) {
      return frame.to_local(fix.position).norm() < kFar;
    });
    if (2 * static_cast<std::size_t>(near) > count) return frame.origin();
  }
  return fixes.front().position;
}

Fix local_fix(const GnssFix& fix, const Vector3d& position, const std::optional<LocalFrame>& frame,
              std::optional<double> given_sigma) {
  if ((fix.position_covariance.diagonal().array() < 0).any() ||
      (fix.velocity_covariance.diagonal().array() < 0).any()) {
    throw InputError(fmt::format("the fix at {:.3f} s has a negative variance", fix.time));
  }
  const Matrix3d axes = frame ? frame->level_axes(position) : Matrix3d::Identity();
  const Vector3d fallback = given_sigma ? Vector3d::Constant(*given_sigma)
                                        : Vector3d(guessed_sigma(fix) * Vector3d(1, 1, 2));
  Fix out{fix.time, fix.time, {}, {}, fix.quality};
  out.position = {frame ? frame->to_local(position) : position,
                  root_information(fix.position_covariance, fallback) * axes.transpose()};
  if (fix.velocity) {
    const Vector3d guess = Vector3d::Constant(kGuessedVelocitySigma);
    out.velocity = {axes * *fix.velocity,
                    root_information(fix.velocity_covariance, guess) * axes.transpose()};
  }
  return out;
}

}  // namespace

const Fix& LocalFixes::sound_fix_near(double time) const {
  auto fix = std::ranges::lower_bound(fixes.begin(), fixes.end() - 1, time, {}, &Fix::time);
  while (fix != fixes.begin() && fix->flaw != Flaw::kNone) --fix;
  return *std::ranges::find(fix, fixes.end() - 1, Flaw::kNone, &Fix::flaw);
}

Matrix3d LocalFixes::level_axes(const Vector3d& position) const {
  return frame ? frame->level_axes(frame->to_geodetic(position)) : Matrix3d::Identity();
}

double shortest_outage(const std::vector<Fix>& fixes) {
  return 2.5 * std::max(1.0, usual_step(fixes));
}

LocalFixes to_local(const GnssLog& gnss, const SmoothOptions& options,
                    std::vector<std::string>& warnings) {
  const std::vector<GnssFix>& fixes = gnss.fixes;
  const auto first_height = std::ranges::find_if(fixes, has_height);
  double height = first_height == fixes.end() ? 0 : first_height->position.z();
  LocalFixes out;
  if (gnss.geodetic) {
    Vector3d origin = choose_origin(fixes);
    if (!has_height(fixes.front())) origin.z() = height;
    out.frame.emplace(origin);
  }
  std::size_t bare_positions = 0, bare_places = 0;
  std::size_t bare_velocities = 0;
  std::size_t velocities = 0;
  out.fixes.reserve(fixes.size());
  out.assumed_height = first_height == fixes.end() && !options.plain;
  for (GnssFix fix : fixes) {
    if (out.assumed_height) {
      fix.position.z() = 0;
      fix.position_covariance(2, 2) = kAssumedHeightSigma * kAssumedHeightSigma;
    }
    // A missing height has no weight, but the first guess wants a likely one.
    if (has_height(fix)) height = fix.position.z();
    const Vector3d position(fix.position.x(), fix.position.y(), height);
    out.fixes.push_back(local_fix(fix, position, out.frame, options.gnss_sigma));
    bare_positions += lacks_sigma(fix.position_covariance);
    bare_places += fix.position_covariance(0, 0) == 0 ? 1 : 0;
    bare_velocities += fix.velocity && lacks_sigma(fix.velocity_covariance);
    velocities += fix.velocity.has_value();
  }
  out.guessed_position_sigmas = 2 * bare_positions > fixes.size() && !options.gnss_sigma;
  out.guessed_velocity_sigmas = 2 * bare_velocities > velocities;
  if (!options.plain) out.rounding = rounding_of(gnss);
  const char* const then = options.plain ? "" : ", and then scaled to fit the residuals";
  if (out.assumed_height) {
    warnings.push_back(fmt::format(
        "No fix has a height. It was taken as zero within {} m, so heights are only relative.",
        kAssumedHeightSigma));
  }
  if (bare_positions > 0 && !options.gnss_sigma) {
    warnings.push_back(
        fmt::format("{} of {} fixes have no {} sigma. It was guessed from the fix type and HDOP{}. "
                    "Use --gnss-sigma to state it.",
                    bare_positions, fixes.size(), bare_places > 0 ? "position" : "height", then));
  }
  if (bare_positions == 0 && options.gnss_sigma) {
    warnings.emplace_back("--gnss-sigma has no effect, since every fix states its own sigma.");
  }
  if (bare_velocities > 0) {
    warnings.push_back(
        fmt::format("{} of {} fixes have no velocity sigma. It was taken as {} m/s{}.",
                    bare_velocities, fixes.size(), kGuessedVelocitySigma, then));
  }
  return out;
}

}  // namespace certinav
