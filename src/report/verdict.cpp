#include "report/verdict.h"

#include <fmt/core.h>

#include <algorithm>

#include "certificate/proof.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

using enum Finding::Tone;

std::string advice_on_gap(const SmoothResult& result) {
  if (result.certificate.timed_out) return "Give the proof more time with --time-limit.";
  if (!result.fit.fits) return "Mend the fit first: a gap usually opens where the model fails.";
  return "The trajectory is the best that was found, and may well be the optimum. GNSS velocities "
         "or a bias that you have measured (--bias-mean, --gyro-bias-sigma) make a proof likelier.";
}

Finding on_certificate(const SmoothResult& result) {
  const Certificate& proof = result.certificate;
  if (proof.status == Status::kSkipped) {
    return {kNeutral, "Certificate skipped",
            fmt::format("The cost is {:.7g}. No proof was sought, so this may be a local minimum.",
                        proof.cost),
            "Run without --no-certificate to prove the optimum."};
  }
  const std::string figures = fmt::format("cost {:.7g}, lower bound {:.7g}, gap {:.2g}", proof.cost,
                                          proof.lower_bound, proof.relative_gap);
  if (proof.status == Status::kCertified) {
    return {kGood, "Certified", fmt::format("No trajectory has a lower cost ({}).", figures)};
  }
  std::string detail = fmt::format(
      "{} ({}).",
      proof.timed_out ? "The proof ran out of time" : "A trajectory of lower cost is not ruled out",
      figures);
  if (!proof.weaker_statement.empty()) detail += " What is proven: " + proof.weaker_statement;
  if (!detail.ends_with('.')) detail += '.';
  return {kBad, "Not certified", detail, advice_on_gap(result)};
}

Finding on_fit(const Fit& fit) {
  const auto rejected = std::count_if(fit.fixes.begin(), fit.fixes.end(),
                                      [](const FixResidual& fix) { return fix.rejected; });
  const std::string detail =
      fmt::format("Reduced chi-square {:.3g} (1 is ideal); {} of {} fixes rejected.",
                  fit.reduced_chi_square, rejected, fit.fixes.size());
  if (fit.fits) return {kGood, "The model fits", detail};
  return {kBad, "The model does not fit", detail,
          "Do not trust the sigmas yet. Check the units and clocks with `certinav inspect`, try "
          "--lever-arm auto, and leave out noise figures so that they are fitted."};
}

Finding on_heading(const SmoothResult& result) {
  double weak = 0;
  for (const Interval& stretch : result.heading_undetermined) weak += stretch.end - stretch.start;
  if (result.heading_determined && result.heading_undetermined.empty()) {
    return {kGood, "Heading determined", "The motion shows it throughout the log."};
  }
  if (result.heading_determined) {
    return {kNeutral, "Heading determined, but not throughout",
            fmt::format("The motion does not show it for {:.0f} s of the log.", weak),
            "Do not rely on the heading in the stretches listed as heading_undetermined."};
  }
  return {kBad, "Heading not determined",
          fmt::format("The motion does not show it for {:.0f} s of the log.", weak),
          "Do not rely on the heading there. A log with turns or changes of speed determines it."};
}

Finding on_given(const Certificate& proof, double given_cost) {
  const auto is_as_low_as = [&](double least) {
    return judge(given_cost, std::min(least, given_cost)).status == Status::kCertified;
  };
  if (proof.status != Status::kSkipped && is_as_low_as(proof.lower_bound)) {
    return {kGood, "The given trajectory is optimal",
            fmt::format("Its cost is {:.7g}.", given_cost)};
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
  return {kNeutral, "Against the reference",
          fmt::format("RMS errors of {:.3g} m{} and {:.3g} degrees, over {} keyframes.",
                      errors.position.rms, velocity, errors.attitude.rms / kDegree,
                      errors.points.size())};
}

}  // namespace

std::vector<Finding> verdict(const SmoothResult& result, const RunNotes& notes) {
  std::vector<Finding> findings = {on_certificate(result), on_fit(result.fit), on_heading(result)};
  if (result.given_cost) findings.push_back(on_given(result.certificate, *result.given_cost));
  if (notes.errors) findings.push_back(on_errors(*notes.errors));
  return findings;
}

}  // namespace certinav
