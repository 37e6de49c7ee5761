#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "certinav/io/read.h"
#include "certinav/report/results.h"
#include "certinav/simulation/simulate.h"
#include "certinav/smoothing/options.h"
#include "io/sensor.h"

namespace certinav::cli {

enum class Command { kSmooth, kCertify, kInspect, kSimulate, kVerify };

/// Which topics of a bag to read. An empty one is chosen by its message type.
struct Topics {
  std::string imu;
  std::string gnss;
  std::string velocity;
};

/// The files and folders that options name. An empty one was not given.
struct Paths {
  std::filesystem::path imu;
  std::filesystem::path gnss;
  std::filesystem::path bag;
  std::filesystem::path config;
  std::filesystem::path noise;
  std::filesystem::path initial;
  std::filesystem::path trajectory;
  std::filesystem::path reference;
  std::filesystem::path output_times;
  std::filesystem::path certificate;
  std::filesystem::path out;
};

/// Where the log of an aid is, and how to read it.
struct AidInput {
  std::filesystem::path path;
  std::string topic;  ///< with no path, of the bag that holds the IMU
  AidReadOptions reading;
};

/// All that options can set, whether they come from flags, a configuration file or Python.
struct Settings {
  Command command = Command::kSmooth;
  Paths paths = {};
  Topics topics = {};
  ImuReadOptions imu_reading = {};
  GnssReadOptions gnss_reading = {};
  std::map<Sensor, AidInput> aids = {
      {Sensor::kWheel, {}}, {Sensor::kHeading, {}}, {Sensor::kBarometer, {}}};
  SmoothOptions smoothing = {};  ///< without what comes from files; see `smooth_options`
  SimulateOptions simulation = {};
  std::optional<Eigen::Matrix3d> mounting = {};  ///< IMU axes to the vehicle's forward, left and up
  std::optional<double> output_rate = {};        ///< Hz
  std::optional<int> utm_zone = {};              ///< as in `RunNotes`
  std::optional<SensorMount> sensor = {};
  bool sbet = false;
  bool require_certificate = false;
  bool quiet = false;
  bool json = false;
  std::vector<std::pair<std::string, std::string>> given = {};  ///< each option set: name, value
};

}  // namespace certinav::cli
