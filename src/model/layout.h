// Where a problem's keyframes and bias blocks lie.
#pragma once

#include <vector>

#include "certinav/smoothing/result.h"
#include "model/logs.h"

namespace certinav {

struct Layout {
  std::vector<double> times;  ///< of the keyframes
  std::vector<int> blocks;    ///< the bias block of each edge

  std::size_t edges() const { return blocks.size(); }
};

/// The times, on the GNSS clock, at which fixes can be used.
Interval covered_by_imu(const Logs& logs, double time_offset);

/// The times of the trajectory's rows. A plain run has one at each fix that the IMU covers. Any
/// other has one about every second: at a fix where there is one, and evenly spaced elsewhere.
std::vector<double> place_keyframes(const Logs& logs, double time_offset);

/// With bias blocks of a few seconds, or as many as the options ask for.
Layout layout_on(std::vector<double> times, const SmoothOptions& options);

/// Other keyframes, among which are all at which a bias block starts.
Layout with_blocks_of(const Layout& layout, std::vector<double> times);

}  // namespace certinav
