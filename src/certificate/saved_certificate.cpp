#include "certinav/smoothing/saved_certificate.h"

#include "certificate/certificate_file.h"
#include "factors/cost.h"

namespace certinav {

Certificate verify_certificate(const std::filesystem::path& path) {
  const CertificateFile file = read_certificate(path);
  return judge(cost(file.problem, file.state),
               checked_bound(file.problem, file.state, {file.constraints}, file.multipliers));
}

}  // namespace certinav
