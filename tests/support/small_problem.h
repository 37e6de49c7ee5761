#pragma once

#include "certinav/simulation/simulate.h"
#include "geometry/rotation.h"
#include "smoothing/estimator.h"

namespace certinav::testing {

/// A short simulated flight, with a tilted IMU and a bias.
inline Simulation short_flight(double duration) {
  SimulateOptions scene;
  scene.scenario = Scenario::kFlight;
  scene.duration = duration;
  scene.imu.mounting = exp_map({0.4, -2, 1});
  scene.imu.bias << 0.02, -0.01, 0.03, 0.1, -0.05, 0.08;
  return simulate(scene);
}

inline SmoothOptions plain_options(ImuModel model = ImuModel::kBody) {
  SmoothOptions options;
  options.plain = true;
  options.model = model;
  options.noise = typical_noise(ImuGrade::kConsumer);
  options.gravity = 9.81;
  options.bias.blocks = 2;
  options.threads = 1;
  return options;
}

inline PosedProblem settled_flight(double duration, ImuModel model = ImuModel::kBody) {
  const Simulation log = short_flight(duration);
  return plain_problem(log.imu, log.gnss, plain_options(model), true);
}

}  // namespace certinav::testing
