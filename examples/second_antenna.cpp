// The IMU factor in a problem of one's own. A simulated vehicle stands still, so one antenna cannot
// show its heading. The baseline to a second antenna does, and the result is certified.
#include <certinav/sensors/preintegration.h>
#include <certinav/simulation/simulate.h>
#include <certinav/smoothing/factor_graph.h>

#include <Eigen/Geometry>
#include <cstdio>
#include <numbers>
#include <random>
#include <vector>

int main() {
  using namespace certinav;
  constexpr double kBaselineSigma = 0.01;   // m
  const Eigen::Vector3d baseline(1, 0, 0);  // from the first antenna to the second, in IMU axes

  SimulateOptions scene;
  scene.scenario = Scenario::kRest;
  scene.duration = 20;
  scene.imu.mounting = Eigen::AngleAxisd(2, Eigen::Vector3d(1, 2, 3).normalized()).matrix();
  const Simulation log = simulate(scene);
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, kBaselineSigma);

  FactorGraph graph;
  const Expression bias = graph.add_bias();
  graph.add_cost(bias.segment(0, 3) / 0.1);  // rad/s
  graph.add_cost(bias.segment(3, 3) / 0.2);  // m/s^2

  std::vector<Keyframe> keyframes;
  for (std::size_t k = 0; k < log.gnss.fixes.size(); ++k) {
    const GnssFix& fix = log.gnss.fixes[k];
    const Keyframe keyframe = graph.add_keyframe({.position = fix.position});  // no attitude
    graph.add_cost((keyframe.position() - fix.position) / scene.gnss.position_sigma);
    graph.add_cost((keyframe.velocity() - fix.velocity.value()) / scene.gnss.velocity_sigma);

    // The new factor: R baseline is affine in the rotation, so it needs no lift.
    Eigen::Vector3d measured = log.truth.points[k].state.rotation * baseline;
    for (double& entry : measured) entry += noise(random);
    graph.add_cost((keyframe.rotate(baseline) - measured) / kBaselineSigma);

    if (k > 0) {
      ImuFactorOptions earth;
      earth.gravity = {0, 0, -scene.gravity};
      graph.add_imu_factor(keyframes.back(), keyframe, bias,
                           preintegrate(log.imu, log.gnss.fixes[k - 1].time, fix.time), earth);
    }
    keyframes.push_back(keyframe);
  }

  const GraphSolution solution = graph.solve();
  const Certificate& certificate = solution.certificate();
  const bool certified = certificate.status == Status::kCertified;
  const Eigen::AngleAxisd error(solution.value(keyframes.back()).rotation.transpose() *
                                log.truth.points.back().state.rotation);
  const double degrees = error.angle() * 180 / std::numbers::pi;
  std::printf("%s: cost %.6f, bound %.6f; the last attitude is %.2f degrees from the truth\n",
              certified ? "certified" : "not certified", certificate.cost, certificate.lower_bound,
              degrees);
  return certified && degrees < 3 ? 0 : 1;
}
