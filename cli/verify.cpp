#include <fmt/core.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "certinav/smoothing/saved_certificate.h"
#include "commands.h"
#include "options.h"
#include "report/proof_wording.h"
#include "report/summary.h"

namespace certinav::cli {

ExitStatus run_verify(const Settings& settings, const Host& /*host*/) {
  require_given(settings, "certificate");
  const Certificate checked = verify_certificate(settings.paths.certificate);
  if (settings.json) {
    fmt::print("{}", certificate_json(checked));
  } else {
    fmt::print("{}: {}\n{}\n", proof_headline(checked), proof_figures(checked),
               proof_statement(checked, false));
  }
  if (std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
  return is_certified(checked) ? kSuccess : kNoCertificate;
}

}  // namespace certinav::cli
