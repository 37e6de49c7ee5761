#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace certinav {

/// A number too long for a double, such as a time in nanoseconds: `whole + fraction`.
struct Stamp {
  std::int64_t whole = 0;
  double fraction = 0;

  double value() const { return static_cast<double>(whole) + fraction; }
};

/// A finite number with a decimal point or comma, an exponent, or digits in groups of three.
/// `decimal_mark` only settles the forms that can be either, such as 1,234.
std::optional<double> parse_number(std::string_view text, char decimal_mark = '.');

/// As `parse_number`, but keeps every digit.
std::optional<Stamp> parse_stamp(std::string_view text, char decimal_mark = '.');

/// A whole number from `least` to `most`, which may be written as 1.000.
std::optional<int> parse_integer(std::string_view text, int least, int most);

/// The decimal mark that a number proves its writer to use, if it proves one.
std::optional<char> evident_decimal_mark(std::string_view text);

/// Whether a cell is empty, or holds NaN or another word for no value.
bool is_missing(std::string_view text);

}  // namespace certinav
