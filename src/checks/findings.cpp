#include <fmt/core.h>

#include "certinav/error.h"
#include "checks/checks.h"

namespace certinav {

void Findings::mend(std::string_view cause, std::string_view action, std::string_view remedy) {
  if (plain_) refuse(cause, fmt::format("--plain mends nothing, so {}", remedy));
  note(fmt::format("{}; {}. To say so yourself, {}.", cause, action, remedy));
}

bool Findings::mend_inferred(std::string_view cause, std::string_view action,
                             std::string_view remedy) {
  if (plain_) {
    doubt(cause, remedy);
  } else {
    mend(cause, action, remedy);
  }
  return !plain_;
}

void Findings::refuse_inferred(std::string_view cause, std::string_view remedy) {
  if (!plain_) refuse(cause, remedy);
  doubt(cause, remedy);
}

void Findings::doubt(std::string_view cause, std::string_view remedy) {
  note(fmt::format("{}. Nothing was changed; {}.", cause, remedy));
}

void refuse(std::string_view cause, std::string_view remedy) {
  throw InputError(remedy.empty() ? std::string(cause) : fmt::format("{}; {}", cause, remedy));
}

std::string name_of(const ImuLog& imu) { return imu.source.empty() ? "the IMU log" : imu.source; }

std::string name_of(const GnssLog& gnss) {
  return gnss.source.empty() ? "the GNSS log" : gnss.source;
}

}  // namespace certinav
