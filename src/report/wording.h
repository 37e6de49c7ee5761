// Numbers and names as the report and the closing summary show them.
#pragma once

#include <Eigen/Core>
#include <array>
#include <string>
#include <string_view>

namespace certinav {

/// To `digits` significant digits, with an exponent only for the very small and the very large.
std::string rounded(double value, int digits = 3);

/// Each component so, with commas between.
std::string rounded_list(const Eigen::Ref<const Eigen::VectorXd>& values, int digits = 3);

/// "clock_drift" as "Clock drift".
std::string title_of(std::string_view snake_case);

/// A unit for a person to read, who thinks of angles in degrees.
struct ShownUnit {
  explicit ShownUnit(std::string_view unit);

  std::string name;
  double scale = 1;  ///< takes a value to this unit
};

struct QualityName {
  const char* name;  ///< in snake case
  const char* title;
};

/// In the order of `GnssFix::Quality`.
inline constexpr std::array<QualityName, 6> kQualityNames = {{{"unknown", "not stated"},
                                                              {"single", "single point"},
                                                              {"differential", "differential"},
                                                              {"ppp", "PPP"},
                                                              {"rtk_float", "RTK float"},
                                                              {"rtk_fixed", "RTK fixed"}}};

}  // namespace certinav
