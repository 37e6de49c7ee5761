#include "values.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "certinav/error.h"
#include "geometry/rotation.h"
#include "io/ascii.h"
#include "sensors/constants.h"

namespace certinav::cli {
namespace {

std::vector<std::string_view> split_list(std::string_view text) {
  std::vector<std::string_view> items;
  for (std::size_t comma = 0; comma != std::string_view::npos; text.remove_prefix(comma + 1)) {
    comma = text.find(',');
    items.push_back(text.substr(0, comma));
  }
  return items;
}

template <class Number>
bool read_all(std::string_view text, Number& number) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size();
}

Eigen::Matrix3d mounting_from_letters(const std::string& letters) {
  constexpr std::string_view kDirections = "flubrd";  // the vehicle's axes, then their opposites
  if (letters.size() != 3 || letters.find_first_not_of(kDirections) != std::string::npos) {
    throw InputError(
        "must be three of the letters f, b, l, r, u, d (as frd), or ROLL,PITCH,YAW in degrees");
  }
  Eigen::Matrix3d mounting = Eigen::Matrix3d::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    const int direction = static_cast<int>(kDirections.find(letters[axis]));
    mounting(direction % 3, axis) = direction < 3 ? 1 : -1;
  }
  const double handedness = mounting.col(2).dot(hat(mounting.col(0)) * mounting.col(1));
  if (handedness == 0) throw InputError("points two axes along the same line");
  if (handedness < 0)
    throw InputError("is a left-handed set of axes; frd and flu are right-handed");
  return mounting;
}

}  // namespace

bool is_word(std::string_view text, std::string_view word) {
  return lower_case(trim(text)) == word;
}

double parse_number(std::string_view text) {
  double number = 0;
  if (read_all(text, number) && std::isfinite(number)) return number;
  const bool has_comma = text.find(',') != std::string_view::npos;
  throw InputError(has_comma ? "must be one number, with a decimal point and not a comma"
                             : "must be a finite number");
}

double parse_positive(std::string_view text) {
  const double number = parse_number(text);
  if (number < 0) throw InputError("is negative, and must be positive");
  if (number == 0) throw InputError("is zero, and must be positive");
  return number;
}

double parse_non_negative(std::string_view text) {
  const double number = parse_number(text);
  if (number < 0) throw InputError("must not be negative");
  return number;
}

int parse_count(std::string_view text, int least) {
  int count = 0;
  if (read_all(text, count) && count >= least) return count;
  throw InputError(fmt::format("must be a whole number, at least {}", least));
}

std::uint64_t parse_seed(std::string_view text) {
  std::uint64_t seed = 0;
  if (!read_all(text, seed)) throw InputError("must be a whole number, at least 0");
  return seed;
}

bool parse_switch(std::string_view text) {
  for (const char* word : {"true", "yes", "on", "1"}) {
    if (is_word(text, word)) return true;
  }
  for (const char* word : {"false", "no", "off", "0"}) {
    if (is_word(text, word)) return false;
  }
  throw InputError("must be true or false");
}

std::vector<double> parse_numbers(std::string_view text, std::size_t count) {
  const std::vector<std::string_view> items = split_list(text);
  std::vector<double> numbers(items.size());
  bool good = items.size() == count;
  for (std::size_t i = 0; good && i < count; ++i) {
    good = read_all(items[i], numbers[i]) && std::isfinite(numbers[i]);
  }
  if (!good) throw InputError(fmt::format("must be {} finite numbers, separated by commas", count));
  return numbers;
}

Eigen::Vector3d parse_vector(std::string_view text) {
  return Eigen::Vector3d(parse_numbers(text, 3).data());
}

Bias parse_bias(std::string_view text) { return Bias(parse_numbers(text, 6).data()); }

Interval parse_interval(std::string_view text) {
  const std::vector<double> ends = parse_numbers(text, 2);
  if (ends[1] < ends[0]) throw InputError("must have the smaller number first");
  return {ends[0], ends[1]};
}

Eigen::Matrix3d parse_mounting(std::string_view text) {
  if (text.find(',') == std::string_view::npos) {
    return mounting_from_letters(lower_case(trim(text)));
  }
  const Eigen::Vector3d angles = parse_vector(text) * kDegree;
  return exp_map({0, 0, angles.z()}) * exp_map({0, angles.y(), 0}) * exp_map({angles.x(), 0, 0});
}

WedgeConstraints parse_constraints(std::string_view text) {
  using Sets = WedgeConstraints;
  Sets sets{false, false, false, false, false};
  if (is_word(text, "none")) return sets;
  try {
    for (const std::string_view item : split_list(text)) {
      sets.*parse_choice<bool Sets::*>(item, {{"a1", &Sets::a1},
                                              {"b1", &Sets::b1},
                                              {"b2", &Sets::b2},
                                              {"c1", &Sets::c1},
                                              {"d1", &Sets::d1}}) = true;
    }
  } catch (const InputError&) {
    throw InputError("must be none, or some of A1,B1,B2,C1,D1");
  }
  return sets;
}

ImuGrade parse_grade(std::string_view text) {
  return parse_choice<ImuGrade>(text, {{"phone", ImuGrade::kPhone},
                                       {"consumer", ImuGrade::kConsumer},
                                       {"industrial", ImuGrade::kIndustrial},
                                       {"tactical", ImuGrade::kTactical},
                                       {"navigation", ImuGrade::kNavigation}});
}

void refuse_choice(const std::vector<std::string_view>& words) {
  std::string rule = "must be ";
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) rule += i + 1 == words.size() ? " or " : ", ";
    rule += words[i];
  }
  throw InputError(rule);
}

}  // namespace certinav::cli
