#include "certinav/smoothing/saved_certificate.h"

#include <cmath>

#include "certificate/certificate_file.h"
#include "certinav/error.h"
#include "factors/cost.h"

namespace certinav {

Certificate verify_certificate(const std::filesystem::path& path) {
  std::vector<Certificate> sessions;
  for (const CertificateFile& file : read_certificate(path)) {
    const RelaxationOptions options{.constraints = file.constraints,
                                    .softening = file.softening ? &*file.softening : nullptr};
    const double value = cost(file.problem, file.state);
    if (!std::isfinite(value))
      throw InputError(path.string() +
                       ": the cost of its trajectory is not finite, so it proves nothing");
    sessions.push_back(
        judge(value, checked_bound(file.problem, file.state, options, file.multipliers)));
    if (file.softening && sessions.back().status == Status::kCertified)
      sessions.back().reach = file.softening->reach;
  }
  return combined(sessions);
}

}  // namespace certinav
