#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "certinav/factors/model.h"
#include "certinav/sensors/noise.h"
#include "certinav/smoothing/result.h"

// Parsers of option values. Each throws `InputError` with the rule that the text breaks, worded to
// follow the option's name and value.

namespace certinav::cli {

/// Whether `text` is the lower-case `word`, in any letter case.
bool is_word(std::string_view text, std::string_view word);

double parse_number(std::string_view text);  ///< finite
double parse_positive(std::string_view text);
double parse_non_negative(std::string_view text);
int parse_count(std::string_view text, int least);
std::uint64_t parse_seed(std::string_view text);
bool parse_switch(std::string_view text);

/// Exactly `count` numbers, separated by commas.
std::vector<double> parse_numbers(std::string_view text, std::size_t count);
Eigen::Vector3d parse_vector(std::string_view text);
Bias parse_bias(std::string_view text);
Interval parse_interval(std::string_view text);

/// IMU axes to the vehicle's forward, left and up: from three letters that say where x, y and z
/// point, as "frd", or from the IMU's roll, pitch and yaw in degrees.
Eigen::Matrix3d parse_mounting(std::string_view text);

WedgeConstraints parse_constraints(std::string_view text);
ImuGrade parse_grade(std::string_view text);

[[noreturn]] void refuse_choice(const std::vector<std::string_view>& words);

template <class Value>
Value parse_choice(std::string_view text,
                   std::initializer_list<std::pair<std::string_view, Value>> choices) {
  std::vector<std::string_view> words;
  for (const auto& [word, value] : choices) {
    if (is_word(text, word)) return value;
    words.push_back(word);
  }
  refuse_choice(words);
}

}  // namespace certinav::cli
