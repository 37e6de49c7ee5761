#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <random>

namespace certinav::simulation {

/// Each use of chance has its own stream, so that changing one option leaves the rest of a log.
enum class Stream {
  kMotion,
  kImu,
  kGnss,
  kOutliers,
  kStart,
  kWhite,
  kFloat,
  kWheel,
  kHeading,
  kBarometer
};

/// Seeded draws. The standard fixes its engines but not its distributions, so those are made here.
class Random {
 public:
  Random(std::uint64_t seed, Stream stream);

  double uniform(double low, double high);
  double normal();
  Eigen::Vector3d normal_vector();

 private:
  std::mt19937_64 engine_;
};

}  // namespace certinav::simulation
