#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <ostream>
#include <string>
#include <string_view>

namespace certinav {

/// `epoch + time` seconds as a decimal, to the nanosecond, however large the epoch.
std::string format_stamp(std::int64_t epoch, double time);

/// Builds lines of numbers. A number that is not finite throws `InputError`.
class Row {
 public:
  static constexpr int kExact = 0;  ///< as few digits as read back to the same double

  explicit Row(char separator) : separator_(separator) {}

  Row& stamp(std::int64_t epoch, double time);
  Row& number(double value, int digits = kExact);
  Row& numbers(const Eigen::Ref<const Eigen::VectorXd>& values, int digits = kExact);
  Row& text(std::string_view cell);  ///< in quotes, where a reader could split it
  Row& blanks(int count);

  /// Writes the line, and starts the next.
  void end(std::ostream& out);

 private:
  char separator_;
  std::string line_;  ///< a separator follows each cell
};

}  // namespace certinav
