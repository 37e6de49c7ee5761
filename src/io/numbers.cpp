#include "io/numbers.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "io/ascii.h"

namespace certinav {
namespace {

constexpr std::size_t kMaxNumberLength = 400;  // printf's "%f" of the largest double fits
constexpr std::int64_t kMaxStamp = 4'600'000'000'000'000'000;  // so that a difference fits

template <typename Number>
std::optional<Number> parse_all(std::string_view text) {
  Number value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return value;
}

// The usual cell, such as -9.81, at twice the speed of `from_chars`. With at most 15 digits both
// terms of the division are exact, so it rounds correctly.
bool parse_short_decimal(std::string_view text, double& value) {
  static constexpr std::array<double, 16> kPowers = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                     1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative ? 1 : 0);
  if (text.empty() || text.size() >= kPowers.size() || text == ".") return false;
  std::int64_t digits = 0;
  std::size_t at = 0;
  for (; at < text.size() && is_digit(text[at]); ++at) digits = 10 * digits + (text[at] - '0');
  const std::size_t first_decimal = at < text.size() && text[at] == '.' ? ++at : at;
  for (; at < text.size() && is_digit(text[at]); ++at) digits = 10 * digits + (text[at] - '0');
  value =
      std::copysign(static_cast<double>(digits) / kPowers[at - first_decimal], negative ? -1 : 1);
  return at == text.size();
}

// Whether this is like 12,345,678, with `mark` between the groups.
bool is_grouped(std::string_view digits, char mark) {
  if (digits.size() < 5 || digits.size() % 4 == 0 || digits.front() == '0') return false;
  for (std::size_t k = 0; k < digits.size(); ++k) {
    if ((digits.size() - k) % 4 == 0 ? digits[k] != mark : !is_digit(digits[k])) return false;
  }
  return true;
}

// The same number as `from_chars` reads it, or an empty string.
std::string standard_form(std::string_view text, char decimal_mark) {
  text = trim(text);
  if (text.empty() || text.size() > kMaxNumberLength) return {};
  std::string out(text.front() == '-' ? 1 : 0, '-');
  if (text.front() == '-' || text.front() == '+') text.remove_prefix(1);
  const std::size_t exponent = std::min(text.find_first_of("eEdD"), text.size());
  const std::string_view mantissa = text.substr(0, exponent);
  std::size_t point = mantissa.find_last_of(".,");
  if (point != std::string_view::npos) {
    const char mark = mantissa[point];
    const bool may_group = mark != decimal_mark || mantissa.find(mark) != point;
    if (may_group && exponent == text.size() && is_grouped(mantissa, mark)) {
      point = std::string_view::npos;
    } else if (mark == ',' && point + 1 == mantissa.size()) {
      return {};
    }
  }
  const std::string_view whole = mantissa.substr(0, point);
  const std::size_t gap = whole.find_first_not_of("0123456789");
  if (gap != std::string_view::npos &&
      !(contains("., '", whole.substr(gap, 1)) && is_grouped(whole, whole[gap]))) {
    return {};
  }
  std::ranges::copy_if(whole, std::back_inserter(out), is_digit);
  if (point != std::string_view::npos) out.append(".").append(mantissa.substr(point + 1));
  if (exponent < text.size()) out.append("e").append(text.substr(exponent + 1));
  return out;
}

// Digits with at most a point.
std::optional<Stamp> parse_plain_stamp(std::string_view text) {
  if (text.empty() || !is_digit(text.front())) return std::nullopt;
  const std::size_t point = std::min(text.find('.'), text.size());
  const auto whole = parse_all<std::int64_t>(text.substr(0, point));
  if (!whole || *whole > kMaxStamp) return std::nullopt;
  const std::string_view decimals = text.substr(point);
  if (decimals.size() <= 1) return Stamp{*whole, 0};
  if (double fraction = 0; parse_short_decimal(decimals, fraction)) return Stamp{*whole, fraction};
  if (!std::all_of(decimals.begin() + 1, decimals.end(), is_digit)) return std::nullopt;
  return Stamp{*whole, parse_all<double>(decimals).value_or(0)};
}

// Moves the point of an unsigned number in standard form by its exponent.
std::string without_exponent(const std::string& text) {
  const std::size_t letter = text.find('e');
  std::string digits = text.substr(0, letter);
  const std::size_t point = std::min(digits.find('.'), digits.size());
  digits.erase(point, 1);
  const int exponent = letter == std::string::npos
                           ? 0
                           : parse_integer(text.substr(letter + 1), -999, 999).value_or(0);
  const int place = static_cast<int>(point) + exponent;
  if (place <= 0) return std::string("0.").append(-place, '0').append(digits);
  if (place > std::ssize(digits)) digits.resize(place, '0');
  return digits.insert(place, 1, '.');
}

}  // namespace

std::optional<double> parse_number(std::string_view text, char decimal_mark) {
  if (double plain = 0; decimal_mark == '.' && parse_short_decimal(text, plain)) return plain;
  auto value = decimal_mark == '.' ? parse_all<double>(text) : std::nullopt;
  if (!value) value = parse_all<double>(standard_form(text, decimal_mark));
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<Stamp> parse_stamp(std::string_view text, char decimal_mark) {
  if (decimal_mark == '.') {
    if (const auto stamp = parse_plain_stamp(text)) return stamp;
  }
  const std::string standard = standard_form(text, decimal_mark);
  if (!parse_all<double>(standard)) return std::nullopt;
  const bool negative = standard.front() == '-';
  const auto stamp = parse_plain_stamp(without_exponent(standard.substr(negative ? 1 : 0)));
  return stamp && negative ? Stamp{-stamp->whole, -stamp->fraction} : stamp;
}

std::optional<int> parse_integer(std::string_view text, int least, int most) {
  const auto value = parse_number(text);
  if (!value || *value < least || *value > most || *value != std::floor(*value)) return {};
  return static_cast<int>(*value);
}

std::optional<char> evident_decimal_mark(std::string_view text) {
  const std::size_t last = text.find_last_of(".,");
  if (last == std::string_view::npos) return std::nullopt;
  const auto value = parse_number(text, '.');
  if (!value || value != parse_number(text, ',')) return std::nullopt;
  const bool repeated = text.find(text[last]) != last;
  return (text[last] == '.') == repeated ? ',' : '.';
}

bool is_missing(std::string_view text) {
  if (text.empty()) return true;
  if (is_digit(text.back())) return false;
  return is_one_of(lower_case(text), "nan -nan +nan nan(ind) -nan(ind) na n/a #n/a null none - --");
}

}  // namespace certinav
