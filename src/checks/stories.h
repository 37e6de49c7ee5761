// Which of a sensor's readings to believe, where jumps cut them into segments that disagree.
//
// A smooth trajectory can follow either side of a jump, so the residuals of one fit cannot tell. A
// story says which segments are sound and which are displaced. Its deviance has a term for each
// displaced segment, and one for each step from a sound segment to the next.
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

namespace certinav {

/// A segment's first or last reading.
struct SegmentEnd {
  Eigen::Vector2d error = Eigen::Vector2d::Zero();  ///< against a track that follows no jump
  double variance = 0;                              ///< of that on an axis, if the segment is sound
  double reckoning = 0;  ///< the sum from the log's start of how far that track may have drifted
};

struct Segment {
  SegmentEnd first;
  SegmentEnd last;
  double duration = 0;     ///< s
  double sigma = 1;        ///< of its readings
  bool after_gap = false;  ///< only an outage parts it from the one before, and no jump was seen
};

struct Displacement {
  bool likeliest = false;  ///< it is displaced in the likeliest story, and not only in a near rival
  double size = 0;         ///< zero for a sound segment
  double change = 0;       ///< how much of it may have come or gone within the segment
};

std::vector<Displacement> find_displacements(std::span<const Segment> segments);

}  // namespace certinav
