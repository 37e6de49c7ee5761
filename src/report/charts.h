#pragma once

#include <array>
#include <string>
#include <vector>

#include "certinav/report/results.h"
#include "report/thinning.h"

namespace certinav {

struct Series {
  enum class Style {
    kLine,      ///< with a band about it, where it has sigmas
    kAngle,     ///< a line that breaks where it wraps around
    kResidual,  ///< dots, with a band about zero
    kRejected   ///< crosses, which do not widen the scale
  };
  std::string label;
  Style style = Style::kLine;
  Column values = {};  ///< NaN where there is none
  Column sigmas = {};  ///< empty for no band
};

struct Chart {
  std::string title;
  std::string unit;
  std::vector<Series> series;
};

/// A row of charts over the same times.
struct ChartRow {
  std::string title;
  std::string note;
  Column times;  ///< s after the trajectory's epoch
  std::array<Chart, 3> charts = {};
};

/// What the report plots against time, in the page's order.
std::vector<ChartRow> chart_rows(const SmoothResult& result, const RunNotes& notes);

/// What the local x, y and z are called.
std::array<const char*, 3> axis_names(const Trajectory& trajectory);

}  // namespace certinav
