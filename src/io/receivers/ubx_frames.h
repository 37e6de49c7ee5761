// u-blox's UBX protocol. A frame is B5 62, a class, an id, a 16-bit length, the payload and two
// check bytes.
#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "certinav/sensors/clock.h"
#include "io/input_file.h"

namespace certinav {

/// The messages that are read, by their id and class.
enum class UbxType {
  kPosEcef = 0x0101,
  kPosLlh = 0x0201,
  kStatus = 0x0301,
  kDop = 0x0401,
  kSol = 0x0601,
  kPvt = 0x0701,
  kVelEcef = 0x1101,
  kVelNed = 0x1201,
  kHpPosEcef = 0x1301,
  kHpPosLlh = 0x1401,
  kTimeGps = 0x2001,
  kTimeUtc = 0x2101,
  kRelPosNed = 0x3C01,
  kEsfMeas = 0x0210,
  kEsfRaw = 0x0310,
};

struct UbxMessage {
  UbxType type;
  std::string_view payload;  ///< of a length that the type can have

  /// The GPS time of the week in ms, which each message of the class NAV has.
  std::optional<std::int64_t> time_of_week() const;

  /// The GPS week that the time is in, if the message gives a valid one or a date.
  std::optional<std::int64_t> week() const;
};

/// Calls `read` for each sound message of those types, among any other data, and counts the others.
void for_each_ubx_message(InputFile& file, const std::function<void(const UbxMessage&)>& read);

/// Dates the times of the week of a log, in which only some messages have the week.
class UbxCalendar {
 public:
  /// Takes each message in turn, and returns its time in ms after the start of the log's first
  /// week, if it has one.
  std::optional<std::int64_t> read(const UbxMessage& message);

  /// Turns the times of some records from such ms into seconds after the epoch of the clock
  /// returned. It warns of a log that never gives the week.
  template <typename Record>
  Clock rebase(std::vector<Record>& records, InputFile& file) const {
    Clock clock = week_clock(file);
    const double seconds = clock.epoch == 0 ? 0 : std::floor(records.front().time / 1e3);
    for (Record& record : records) record.time = (record.time - 1e3 * seconds) / 1e3;
    clock.epoch += static_cast<std::int64_t>(seconds);
    return clock;
  }

 private:
  Clock week_clock(InputFile& file) const;

  std::optional<std::int64_t> last_time_of_week_;
  std::int64_t weeks_passed_ = 0;
  std::optional<std::int64_t> first_week_;
};

}  // namespace certinav
