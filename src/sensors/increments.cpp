#include "sensors/increments.h"

#include <cmath>

#include "sensors/statistics.h"

namespace certinav {

void increments_to_rates(ImuLog& imu, bool gyro, bool accel) {
  const double usual = usual_step(imu.samples);
  if (usual <= 0) return;
  const ImuSample* previous = nullptr;
  for (ImuSample& sample : imu.samples) {
    double interval = previous == nullptr ? usual : sample.time - previous->time;
    if (interval < 0.5 * usual) interval = usual;
    if (interval > 1.5 * usual) {
      // After lost rows an increment covers one step. After a slow cycle it covers the whole wait.
      const double covered = accel ? sample.accel.norm() / previous->accel.norm() : usual;
      if (!(std::abs(covered - interval) < std::abs(covered - usual))) interval = usual;
    }
    if (gyro) sample.gyro /= interval;
    if (accel) sample.accel /= interval;
    previous = &sample;
  }
  imu.sampling = Sampling::kIntervalMean;
}

}  // namespace certinav
