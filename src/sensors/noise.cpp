#include "certinav/sensors/noise.h"

namespace certinav {

ImuNoise typical_noise(ImuGrade grade) {
  switch (grade) {
    case ImuGrade::kPhone:
      return {2e-3, 2e-2, 2e-4, 2e-3};
    case ImuGrade::kIndustrial:
      return {1.5e-4, 2e-3, 1e-5, 2e-4};
    case ImuGrade::kTactical:
      return {2e-5, 5e-4, 5e-7, 2e-5};
    case ImuGrade::kNavigation:
      return {1e-6, 1e-4, 5e-9, 2e-6};
    case ImuGrade::kConsumer:
      break;
  }
  return {1e-3, 1e-2, 1e-4, 1e-3};
}

}  // namespace certinav
