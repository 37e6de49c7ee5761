#include "report/verdict.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "certificate/proof.h"
#include "report/proof_wording.h"
#include "report/wording.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

using enum Finding::Tone;

Finding on_doubts(const std::vector<std::string>& doubts) {
  return {kBad, "Do not trust this result",
          doubts.size() > 1 ? "The likeliest cause comes first." : "There is one doubt.",
          "Deal with the first doubt, and run again.", doubts};
}

std::string advice_on_proof(const SmoothResult& result) {
  if (is_certified(result.certificate) || !result.fit.doubts.empty()) return {};
  if (!std::isfinite(result.certificate.cost)) {
    return "Look for a wild value or a wrong unit in the logs with `certinav inspect`.";
  }
  if (result.certificate.status == Status::kSkipped) {
    return "Run without --no-certificate to prove the optimum.";
  }
  if (result.certificate.timed_out) return "Give the proof more time with --time-limit.";
  if (!result.fit.fits) return "Correct the fit first: a gap usually opens where the model fails.";
  return "The trajectory is the best that was found, and may well be the optimum. GNSS velocities "
         "or a bias that you have measured (--bias-mean, --gyro-bias-sigma) make a proof likelier.";
}

Finding on_certificate(const SmoothResult& result) {
  const Certificate& proof = result.certificate;
  std::string detail = proof_statement(proof, result.searched);
  if (const auto& rival = result.rival) {
    detail += fmt::format(" The next best minimum costs {} more, and its heading is {} deg away.",
                          rounded(rival->margin), rounded(rival->heading_difference / kDegree, 2));
  }
  Finding::Tone tone = is_certified(proof)                ? kGood
                       : proof.status == Status::kSkipped ? kNeutral
                                                          : kBad;
  if (tone == kGood && !is_trusted(result.fit)) {
    tone = kNeutral;
    detail += " The best trajectory of a wrong model is still wrong.";
  }
  return {tone, proof_headline(proof), detail, advice_on_proof(result), {}, proof_figures(proof)};
}

Finding on_fit(const Fit& fit) {
  const auto rejected = std::ranges::count(fit.fixes, true, &FixResidual::rejected);
  const std::string detail =
      fmt::format("Reduced chi-square {:.3g} (1 is ideal); {} of {} fixes rejected.",
                  fit.reduced_chi_square, rejected, fit.fixes.size());
  if (is_trusted(fit)) return {kGood, "The model fits", detail};
  if (!fit.doubts.empty()) {
    return {kBad, "The model does not fit", detail + " The doubts above count for more."};
  }
  return {kBad, "The model does not fit", detail,
          "Do not trust the sigmas yet. Check the units and clocks with `certinav inspect`, try "
          "--lever-arm auto, and leave out noise figures so that they are fitted."};
}

Finding on_heading(const SmoothResult& result) {
  if (!result.fit.doubts.empty()) {
    return {kBad, "Heading not determined", "It cannot be trusted while the result is in doubt."};
  }
  if (result.heading_determined && result.heading_undetermined.empty()) {
    return {kGood, "Heading determined", "The log shows it throughout."};
  }
  double weak = 0;
  for (const Interval& stretch : result.heading_undetermined) weak += stretch.end - stretch.start;
  const std::string detail =
      weak > 0 ? fmt::format("The motion does not show it for {:.0f} s of the log.", weak)
               : "The log does not settle it.";
  if (result.heading_determined) {
    return {kNeutral, "Heading determined, but not throughout", detail,
            "Do not rely on the heading in the stretches listed as heading_undetermined."};
  }
  return {kBad, "Heading not determined", detail,
          "Do not rely on the heading there. A log with turns or changes of speed determines it."};
}

Finding on_given(const Certificate& proof, double given_cost) {
  const auto is_as_low_as = [&](double least) {
    return is_certified(judge(given_cost, std::min(least, given_cost)));
  };
  if (proof.status != Status::kSkipped && is_as_low_as(proof.lower_bound)) {
    return {kGood, "The given trajectory is optimal",
            fmt::format("Its cost is {:.7g}, the least that the certificate allows.", given_cost)};
  }
  if (is_as_low_as(proof.cost)) {
    return {kNeutral, "The given trajectory was not bettered",
            fmt::format("Its cost is {:.7g}, but it is not proven optimal.", given_cost)};
  }
  return {kBad, "The given trajectory is not optimal",
          fmt::format("Its cost is {:.7g}, which is {:.4g} above that of the trajectory written.",
                      given_cost, given_cost - proof.cost)};
}

Finding on_errors(const TrajectoryErrors& errors) {
  const std::string velocity =
      errors.velocity ? fmt::format(", {:.3g} m/s", errors.velocity->rms) : "";
  const std::string attitude =
      errors.has_attitude ? fmt::format(" and {:.3g} degrees", errors.attitude.rms / kDegree) : "";
  return {kNeutral, "Against the reference",
          fmt::format("RMS errors of {:.3g} m{}{}, over {} keyframes.", errors.position.rms,
                      velocity, attitude, errors.points.size())};
}

}  // namespace

std::vector<Finding> verdict(const SmoothResult& result, const RunNotes& notes) {
  std::vector<Finding> findings = {on_certificate(result), on_fit(result.fit), on_heading(result)};
  if (!result.fit.doubts.empty()) findings.insert(findings.begin(), on_doubts(result.fit.doubts));
  if (result.given_cost) findings.push_back(on_given(result.certificate, *result.given_cost));
  if (notes.errors) findings.push_back(on_errors(*notes.errors));
  return findings;
}

}  // namespace certinav
