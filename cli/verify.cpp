#include <fmt/core.h>

#include "certinav/smoothing/saved_certificate.h"
#include "commands.h"
#include "options.h"
#include "report/summary.h"

namespace certinav::cli {

ExitStatus run_verify(const Settings& settings, const Host& /*host*/) {
  require_given(settings, "certificate");
  const Certificate checked = verify_certificate(settings.paths.certificate);
  const bool certified = checked.status == Status::kCertified;
  if (settings.json) {
    fmt::print("{}", certificate_json(checked));
  } else {
    fmt::print("{}: cost {:.10g}, lower bound {:.10g}, gap {:.2g}\n",
               certified ? "Certified" : "Not certified", checked.cost, checked.lower_bound,
               checked.relative_gap);
  }
  return certified ? kSuccess : kNoCertificate;
}

}  // namespace certinav::cli
