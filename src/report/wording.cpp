#include "report/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sensors/constants.h"

namespace certinav {

std::string rounded(double value, int digits) {
  const bool whole = std::abs(value) >= std::pow(10.0, digits - 1) && std::abs(value) < 1e9;
  return whole ? fmt::format("{:.0f}", value) : fmt::format("{:.{}g}", value + 0.0, digits);
}

std::string rounded_list(const Eigen::Ref<const Eigen::VectorXd>& values, int digits) {
  std::string text;
  for (const double value : values) text += (text.empty() ? "" : ", ") + rounded(value, digits);
  return text;
}

std::string title_of(std::string_view snake_case) {
  std::string title(snake_case);
  std::ranges::replace(title, '_', ' ');
  if (!title.empty() && title[0] >= 'a' && title[0] <= 'z') title[0] += 'A' - 'a';
  return title;
}

ShownUnit::ShownUnit(std::string_view unit) : name(unit) {
  if (unit != "rad" && !unit.starts_with("rad/")) return;
  name.replace(0, 3, "deg");
  scale = 1 / kDegree;
}

}  // namespace certinav
