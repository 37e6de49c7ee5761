// The main job through the C++ library: read two logs, smooth them, and write the outputs.

#include <certinav/error.h>
#include <certinav/io/read.h>
#include <certinav/report/results.h>
#include <certinav/smoothing/smooth.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 4) throw certinav::InputError("usage: smooth_log IMU_FILE GNSS_FILE OUT_FOLDER");

  const certinav::SmoothResult result =
      certinav::smooth(certinav::read_imu(argv[1]), certinav::read_gnss(argv[2]));
  certinav::write_results(argv[3], result);

  const bool certified = result.certificate.status == certinav::Status::kCertified;
  std::cout << result.trajectory.points.size() << " keyframes, "
            << (certified ? "certified" : "not certified") << '\n';
  return certified ? 0 : 3;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
