#include "io/writers/row.h"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>

#include "certinav/error.h"

namespace certinav {

std::string format_stamp(std::int64_t epoch, double time) {
  if (!(std::abs(time) < 4e18)) throw InputError(fmt::format("cannot write the time {}", time));
  constexpr std::int64_t kBillion = 1'000'000'000;
  const double floor = std::floor(time);
  std::int64_t nanoseconds = std::llround((time - floor) * kBillion);
  std::int64_t seconds = epoch + static_cast<std::int64_t>(floor) + nanoseconds / kBillion;
  nanoseconds %= kBillion;
  if (nanoseconds == 0) return std::to_string(seconds);

  const bool negative = seconds < 0;
  if (negative) {
    seconds = -seconds - 1;
    nanoseconds = kBillion - nanoseconds;
  }
  std::string text = fmt::format("{}{}.{:09}", negative ? "-" : "", seconds, nanoseconds);
  return text.erase(text.find_last_not_of('0') + 1);
}

Row& Row::stamp(std::int64_t epoch, double time) {
  line_ += format_stamp(epoch, time);
  return blanks(1);
}

Row& Row::number(double value, int digits) {
  if (!std::isfinite(value)) {
    throw InputError(
        fmt::format("cannot write a value that is not finite, in the row '{}'", line_));
  }
  value += 0.0;  // no "-0"
  std::array<char, 32> text;
  const std::to_chars_result written =
      digits == kExact
          ? std::to_chars(text.begin(), text.end(), value)
          : std::to_chars(text.begin(), text.end(), value, std::chars_format::general, digits);
  line_.append(text.begin(), written.ptr);
  return blanks(1);
}

Row& Row::numbers(const Eigen::Ref<const Eigen::VectorXd>& values, int digits) {
  for (const double value : values) number(value, digits);
  return *this;
}

Row& Row::text(std::string_view cell) {
  const bool quoted = cell.find_first_of("\",;#\t\r\n") != std::string_view::npos;
  if (quoted) line_ += '"';
  for (const char letter : cell) line_.append(letter == '"' ? 2 : 1, letter);
  if (quoted) line_ += '"';
  return blanks(1);
}

Row& Row::blanks(int count) {
  line_.append(count, separator_);
  return *this;
}

void Row::end(std::ostream& out) {
  line_.back() = '\n';
  out << line_;
  line_.clear();
}

}  // namespace certinav
