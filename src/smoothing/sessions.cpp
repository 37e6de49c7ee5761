#include "smoothing/sessions.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "certificate/proof.h"
#include "certinav/error.h"
#include "checks/checks.h"

namespace certinav {
namespace {

/// After so long, a vehicle may be anywhere and face any way, and its IMU may have been restarted.
constexpr double kSessionGap = 30;  // s

/// The middle of each long stretch with no row in either log, on the GNSS clock.
std::vector<double> session_borders(const Session& whole, double time_offset) {
  const std::vector<ImuSample>& samples = whole.imu.samples;
  const std::vector<Fix>& fixes = whole.gnss.fixes;
  std::vector<double> borders;
  for (std::size_t k = 1; k < samples.size(); ++k) {
    double start = samples[k - 1].time + time_offset;
    const double end = samples[k].time + time_offset;
    if (end - start < kSessionGap) continue;
    for (auto fix = std::ranges::upper_bound(fixes, start, {}, &Fix::time); start < end; ++fix) {
      const double next = fix == fixes.end() ? end : std::min(fix->time, end);
      if (next - start >= kSessionGap) borders.push_back((start + next) / 2);
      if (fix == fixes.end()) break;
      start = next;
    }
  }
  return borders;
}

template <typename Row>
std::vector<Row> rows_between(const std::vector<Row>& rows, double start, double end) {
  return {std::ranges::lower_bound(rows, start, {}, &Row::time),
          std::ranges::lower_bound(rows, end, {}, &Row::time)};
}

template <typename Item>
void append(std::vector<Item>& all, const std::vector<Item>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

void append(Fit& all, const Fit& more) {
  all.fits = all.fits && more.fits;
  append(all.doubts, more.doubts);
  append(all.fixes, more.fixes);
  append(all.outages, more.outages);
  append(all.imu_faults, more.imu_faults);
  append(all.rest, more.rest);
  append(all.vibration, more.vibration);
  for (const AidFit& aid : more.aids) {
    const auto same = std::ranges::find(all.aids, aid.name, &AidFit::name);
    same == all.aids.end() ? all.aids.push_back(aid) : append(same->residuals, aid.residuals);
  }
}

}  // namespace

std::vector<Session> split_into_sessions(Session whole, const SmoothOptions& options,
                                         std::vector<std::string>& warnings) {
  const double offset = options.calibration.time_offset.value_or(0);
  std::vector<double> borders =
      options.plain ? std::vector<double>() : session_borders(whole, offset);
  std::vector<Session> sessions;
  std::vector<ImuSample> samples = std::exchange(whole.imu.samples, {});
  std::vector<Fix> fixes = std::exchange(whole.gnss.fixes, {});
  std::size_t left_out = 0;
  borders.push_back(HUGE_VAL);
  for (std::size_t index = 0; borders.size() > 1 && index < borders.size(); ++index) {
    const double start = index == 0 ? -HUGE_VAL : borders[index - 1];
    Session session = whole;
    session.imu.samples = rows_between(samples, start - offset, borders[index] - offset);
    session.gnss.fixes = rows_between(fixes, start, borders[index]);
    const std::vector<ImuSample>& own = session.imu.samples;
    if (own.size() > 1 &&
        rows_between(fixes, own.front().time + offset, own.back().time + offset).size() > 1) {
      sessions.push_back(std::move(session));
    } else {
      ++left_out;
    }
  }
  if (sessions.empty()) {
    whole.imu.samples = std::move(samples);
    whole.gnss.fixes = std::move(fixes);
    sessions.push_back(std::move(whole));
    return sessions;
  }
  warnings.push_back(fmt::format(
      "Gaps of {} s or more in both logs split the run into {} sessions, with no rows between "
      "them. "
      "{}The summary's constants and noise are those of the longest.",
      kSessionGap, borders.size(),
      left_out > 0
          ? fmt::format("{} of them had too few samples or fixes, and no rows were written. ",
                        left_out)
          : ""));
  return sessions;
}

void refuse_long_gap(const ImuLog& imu) {
  constexpr double kLongestPlainGap = 3600;  // s
  const auto before = std::ranges::adjacent_find(
      imu.samples,
      [](const ImuSample& a, const ImuSample& b) { return b.time - a.time > kLongestPlainGap; });
  if (before == imu.samples.end()) return;
  throw InputError(fmt::format(
      "{}: there is a gap of {:.0f} s after {:.3f} s, and --plain cannot span it; split the logs "
      "there, or run without --plain",
      name_of(imu), before[1].time - before->time,
      static_cast<double>(imu.clock.epoch) + before->time));
}

SmoothResult joined(std::vector<SmoothResult> sessions) {
  if (sessions.size() == 1) return std::move(sessions.front());
  const SmoothResult& longest = *std::ranges::max_element(
      sessions, {}, [](const SmoothResult& session) { return session.trajectory.points.size(); });
  SmoothResult out;
  out.trajectory = out.resampled = {{}, longest.trajectory.clock, longest.trajectory.origin};
  out.calibration = longest.calibration;
  out.fit.noise = longest.fit.noise;
  out.searched = longest.searched;
  std::vector<Certificate> certificates;
  std::size_t determined = 0;
  for (const SmoothResult& session : sessions) {
    const std::vector<TrajectoryPoint>& points = session.trajectory.points;
    out.sessions.push_back({points.front().time, points.back().time});
    append(out.trajectory.points, points);
    append(out.resampled.points, session.resampled.points);
    append(out.heading_undetermined, session.heading_undetermined);
    append(out.fit, session.fit);
    certificates.push_back(session.certificate);
    out.fit.reduced_chi_square +=
        session.fit.reduced_chi_square * static_cast<double>(points.size());
    determined += session.heading_determined ? points.size() : 0;
    if (session.given_cost) out.given_cost = out.given_cost.value_or(0) + *session.given_cost;
    if (session.rival && (!out.rival || session.rival->margin < out.rival->margin))
      out.rival = session.rival;
    for (const std::string& warning : session.warnings)
      out.warnings.push_back(fmt::format("Session {}: {}", out.sessions.size(), warning));
  }
  out.certificate = combined(certificates);
  out.fit.reduced_chi_square /= static_cast<double>(out.trajectory.points.size());
  out.heading_determined = out.fit.fits && 2 * determined > out.trajectory.points.size();
  return out;
}

}  // namespace certinav
