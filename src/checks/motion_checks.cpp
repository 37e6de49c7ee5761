// What the two logs show together. A mistake is named only where the logs, read as they are, fit
// clearly worse than when it is undone.

#include <fmt/core.h>

#include <algorithm>

#include "checks/checks.h"
#include "checks/suspects.h"
#include "checks/timing_check.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

constexpr std::size_t kMostCausesNamed = 3;

Evidence motion_evidence(const Misfit& better, const Misfit& worse) {
  return evidence_for(better, worse, kMotionFloor);
}

// The most that any other reading could gain.
Evidence room_to_improve(const Misfit& misfit) {
  return motion_evidence(Misfit(misfit.size(), 0), misfit);
}

bool is_in_degrees(const MotionModel& motion, const Misfit& given) {
  // A gyro that is all but ignored fits a little better than one that is wrong in any other way.
  constexpr double kLeastMean = 1.5;
  constexpr double kImpossibleBias = 1.5;  // rad/s
  if (room_to_improve(given).mean < kLeastMean) return false;
  const Misfit in_degrees = motion.fit(degrees_suspect().reading);
  const auto beats = [&](const Misfit& other) {
    const Evidence evidence = motion_evidence(in_degrees, other);
    return evidence.is_clear() && evidence.mean > kLeastMean;
  };
  if (!beats(given)) return false;
  // A very noisy gyro is best ignored too. One in deg/s shows the turns, or has too large a bias.
  const Evidence over_no_gyro = motion_evidence(in_degrees, motion.fit({Eigen::Vector3d::Zero()}));
  return (over_no_gyro.is_clear() || motion.usual_rate() > kImpossibleBias) &&
         beats(motion.fit({}, true));
}

// Returns whether the gyro is now in rad/s.
bool mend_degrees(ImuLog& imu, Findings& findings) {
  const Suspect degrees = degrees_suspect();
  const std::string cause = fmt::format("{}: by the motion, {}", name_of(imu), degrees.cause);
  const std::string remedy = "give " + degrees.remedy;
  if (imu.gyro_unit_given) {
    findings.doubt(cause, remedy);
    return false;
  }
  if (!findings.mend_inferred(cause, "converted it", remedy)) return false;
  for (ImuSample& sample : imu.samples) sample.gyro *= kDegree;
  return true;
}

// The mistakes that fit about equally well. On level ground, several look alike.
struct Accusation {
  std::vector<Suspect> suspects;
  Evidence explained;
};

std::optional<Accusation> accuse(const MotionModel& motion, const std::vector<Suspect>& suspects) {
  const Misfit given = motion.fit();
  if (!room_to_improve(given).is_clear()) return std::nullopt;
  std::vector<Misfit> misfits;
  std::size_t best = 0;
  for (const Suspect& suspect : suspects) {
    misfits.push_back(motion.fit(suspect.reading));
    if (motion_evidence(misfits.back(), misfits[best]).total > 1e-6) best = misfits.size() - 1;
  }
  Accusation accusation;
  accusation.explained =
      motion_evidence(misfits[best], motion.misfit_without_imu(suspects[best].reading.fixes));
  if (!accusation.explained.is_clear() || !motion_evidence(misfits[best], given).is_clear() ||
      !motion_evidence(misfits[best], motion.fit({}, true)).is_clear()) {
    return std::nullopt;
  }
  accusation.suspects = {suspects[best]};
  for (std::size_t k = 0; k < suspects.size() && accusation.suspects.size() < kMostCausesNamed;
       ++k) {
    const Evidence behind = motion_evidence(misfits[best], misfits[k]);
    if (k != best && (behind.total < 3 || behind.mean < 0.1))
      accusation.suspects.push_back(suspects[k]);
  }
  return accusation;
}

void refuse_axes(const Accusation& accusation, const ImuLog& imu, const GnssLog& gnss,
                 Findings& findings) {
  const Suspect& first = accusation.suspects.front();
  std::string remedy = "give " + first.remedy;
  for (std::size_t k = 1; k < accusation.suspects.size(); ++k) {
    const Suspect& rival = accusation.suspects[k];
    remedy += fmt::format(". {} if {}: {}", k == 1 ? "It would look the same" : "Or", rival.cause,
                          rival.remedy);
  }
  findings.refuse_inferred(fmt::format("the motion in {} matches that in {} only if {}",
                                       name_of(imu), name_of(gnss), first.cause),
                           remedy);
}

}  // namespace

double check_motion(ImuLog& imu, const GnssLog& gnss, const SmoothOptions& options,
                    Findings& findings) {
  TimingCheck timing(imu, gnss, options, findings);
  timing.make_overlap();
  MotionModel motion = timing.model();
  Misfit given = motion.fit();
  if (is_in_degrees(motion, given)) {
    if (!mend_degrees(imu, findings)) return timing.mended();
    motion = timing.model();
    given = motion.fit();
  }
  const Misfit without_imu = motion.misfit_without_imu();
  const Evidence explained = motion_evidence(given, without_imu);
  if (options.plain && explained.mean > room_to_improve(given).mean) return timing.mended();
  const bool fits_badly = room_to_improve(given).is_clear();
  // A lag of the fixes blurs every reading, and could by chance suit a wrong one.
  const auto accusation =
      fits_badly ? accuse(timing.model(timing.lag()), axis_suspects(imu, gnss)) : std::nullopt;
  const bool timing_in_doubt = fits_badly && is_far_better(room_to_improve(without_imu), explained);
  const bool little_to_go_by = timing.overlap_is_slight() && !explained.is_clear();
  const auto found = little_to_go_by   ? timing.find({})
                     : timing_in_doubt ? timing.find(explained)
                                       : std::nullopt;
  if (accusation && (!found || accusation->explained.mean > 0.9 * found->explained.mean)) {
    refuse_axes(*accusation, imu, gnss, findings);
  } else if (found) {
    timing.mend(*found);
  }
  return timing.mended();
}

}  // namespace certinav
