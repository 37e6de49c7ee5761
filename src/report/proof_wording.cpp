#include "report/proof_wording.h"

#include <fmt/core.h>

#include <cmath>

#include "report/wording.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

std::string radius_in_words(double radius, std::string_view unit) {
  if (std::isinf(radius)) return "any distance";
  constexpr double kRounding = 1e-12;  // lets 0.3 stay 0.3, though its double is a little less
  const double digit = radius > 0 ? std::pow(10.0, std::floor(std::log10(radius)) - 1) : 1;
  return fmt::format("{} {}", rounded(digit * std::floor(radius / digit + kRounding), 2), unit);
}

std::string certified_statement(const std::optional<ProofReach>& reach, bool searched) {
  if (!reach) {
    return "No trajectory has a lower cost. This is proven of one fixed cost, which is linearised "
           "in the bias.";
  }
  const char* others =
      searched ? "Other biases were searched, not proven." : "Other biases are not proven.";
  if (!(reach->gyro_bias > 0)) {
    return fmt::format(
        "No trajectory has a lower cost, but the proof's reach is 0 deg/s: it holds only for the "
        "cost linearised at this trajectory's biases. {}",
        others);
  }
  return fmt::format(
      "No trajectory has a lower cost, whatever its attitude, velocity and position, while its "
      "biases stay near this one's: within {}. {}",
      reach_in_words(*reach), others);
}

}  // namespace

bool is_certified(const Certificate& certificate) {
  return certificate.status == Status::kCertified && std::isfinite(certificate.cost) &&
         std::isfinite(certificate.lower_bound);
}

std::string proof_headline(const Certificate& certificate) {
  if (certificate.status == Status::kSkipped) return "Certificate skipped";
  return is_certified(certificate) ? "Certified" : "Not certified";
}

std::string proof_statement(const Certificate& certificate, bool searched) {
  if (!std::isfinite(certificate.cost)) return "The cost is not finite, so nothing is proven.";
  if (certificate.status == Status::kSkipped) {
    return "No proof was sought, so this may be a local minimum.";
  }
  if (is_certified(certificate)) return certified_statement(certificate.reach, searched);
  std::string text = certificate.timed_out ? "The proof ran out of time."
                                           : "A trajectory of lower cost is not ruled out.";
  if (!certificate.weaker_statement.empty()) {
    text += " What is proven: " + certificate.weaker_statement;
  }
  return text.ends_with('.') ? text : text + '.';
}

std::string proof_figures(const Certificate& certificate) {
  if (certificate.status == Status::kSkipped) return fmt::format("cost {:.10g}", certificate.cost);
  return fmt::format("cost {:.10g}, lower bound {:.10g}, gap {:.2g}", certificate.cost,
                     certificate.lower_bound, certificate.relative_gap);
}

std::string reach_in_words(const ProofReach& reach) {
  return fmt::format("{} for the gyro and {} for the accelerometer",
                     radius_in_words(reach.gyro_bias / kDegree, "deg/s"),
                     radius_in_words(reach.accel_bias, "m/s^2"));
}

}  // namespace certinav
