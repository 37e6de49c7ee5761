#pragma once

#include <array>
#include <string>
#include <vector>

#include "certinav/report/results.h"
#include "report/thinning.h"

namespace certinav {

struct ChartSeries {
  enum class Style {
    kLine,      ///< with a band about it, where it has sigmas
    kHeading,   ///< the same, but it runs on past 0 and 360 degrees, and is read out within them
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
  Column times;  ///< s after the trajectory's epoch
  std::vector<ChartSeries> series;
};

struct ChartRow {
  std::string title;
  std::string note;
  std::vector<Chart> charts = {};
};

/// What the report plots against time, in the page's order. No row or chart is empty.
std::vector<ChartRow> chart_rows(const SmoothResult& result, const RunNotes& notes);

/// What the local x, y and z are called.
std::array<const char*, 3> axis_names(const Trajectory& trajectory);

}  // namespace certinav
