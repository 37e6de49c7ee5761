#include "io/receivers/ubx_frames.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

#include "io/calendar.h"
#include "io/formats/fixes.h"
#include "io/little_endian.h"
#include "io/receivers/nmea_sentences.h"
#include "io/receivers/receivers.h"
#include "sensors/time_scales.h"

namespace certinav {
namespace {

constexpr std::string_view kUbxSync = "\xB5\x62";
constexpr std::size_t kUbxHeader = 6;
constexpr std::size_t kUbxCheck = 2;
constexpr std::int64_t kMillisecondsPerWeek = 1000 * kSecondsPerWeek;

// The size of the frame at the start of `bytes`, which holds at least its header.
std::size_t frame_size(std::string_view bytes) {
  return kUbxHeader + unsigned_at(bytes, 4, 2) + kUbxCheck;
}

bool has_good_checksum(std::string_view frame) {
  unsigned sum = 0;
  unsigned sum_of_sums = 0;
  for (const unsigned char byte : frame.substr(2, frame.size() - 2 - kUbxCheck)) {
    sum_of_sums += sum += byte;
  }
  return unsigned_at(frame, frame.size() - kUbxCheck, 2) ==
         ((sum & 0xFF) | (sum_of_sums & 0xFF) << 8);
}

bool is_used_message(std::string_view header) {
  using enum UbxType;
  // u-blox 7 writes a shorter NAV-PVT, and u-blox 8 a shorter NAV-RELPOSNED.
  constexpr std::pair<UbxType, std::int64_t> kLengths[] = {
      {kPosEcef, 20},  {kPosLlh, 28},  {kStatus, 16},  {kDop, 18},       {kSol, 52},
      {kPvt, 92},      {kPvt, 84},     {kVelEcef, 20}, {kVelNed, 36},    {kHpPosEcef, 28},
      {kHpPosLlh, 36}, {kTimeGps, 16}, {kTimeUtc, 20}, {kRelPosNed, 64}, {kRelPosNed, 40}};
  constexpr std::int64_t kLongestMeasurement = 8 + 4 * 31 + 4;
  constexpr std::int64_t kLongestRaw = 4 + 8 * 512;
  const auto type = static_cast<UbxType>(unsigned_at(header, 2, 2));
  const std::int64_t length = unsigned_at(header, 4, 2);
  if (type == kEsfMeas) return length >= 8 && length % 4 == 0 && length <= kLongestMeasurement;
  if (type == kEsfRaw) return length % 8 == 4 && length <= kLongestRaw;
  return std::ranges::count(kLengths, std::pair(type, length)) > 0;
}

struct FrameScan {
  std::size_t consumed = 0;  // bytes; the rest may start a frame
  std::size_t bad = 0;       // frames
};

// Calls `read` for the whole frames of the types that are used. A length is trusted only once its
// checksum holds, so damage never hides the frames after it.
FrameScan scan_frames(std::string_view bytes, const std::function<void(const UbxMessage&)>& read) {
  FrameScan scan;
  for (std::size_t at = 0; (at = bytes.find(kUbxSync, at)) != std::string_view::npos; ++at) {
    const std::string_view rest = bytes.substr(at);
    if (rest.size() >= kUbxHeader && !is_used_message(rest)) continue;
    if (rest.size() < kUbxHeader || rest.size() < frame_size(rest)) return {at, scan.bad};
    const std::string_view frame = rest.substr(0, frame_size(rest));
    if (!has_good_checksum(frame)) {
      ++scan.bad;
      continue;
    }
    read({static_cast<UbxType>(unsigned_at(frame, 2, 2)),
          frame.substr(kUbxHeader, frame.size() - kUbxHeader - kUbxCheck)});
    at += frame.size() - 1;
    scan.consumed = at + 1;
  }
  const bool half_sync = scan.consumed < bytes.size() && bytes.ends_with(kUbxSync.front());
  return {bytes.size() - (half_sync ? 1 : 0), scan.bad};
}

// The week in which a time of the week is nearest to the UTC date and time at `offset`.
std::optional<std::int64_t> week_of_date(std::string_view payload, std::size_t offset) {
  const auto byte = [&](std::size_t k) {
    return static_cast<int>(unsigned_at(payload, offset + k, 1));
  };
  const auto date =
      checked_date(static_cast<int>(unsigned_at(payload, offset, 2)), byte(2), byte(3));
  if (!date) return std::nullopt;
  const std::int64_t utc = *date + byte(4) * 3600 + byte(5) * 60 + byte(6);
  const std::int64_t in_week_zero = kGpsEpoch + unsigned_at(payload, 0) / 1000;
  return std::llround(static_cast<double>(utc - in_week_zero) / kSecondsPerWeek);
}

}  // namespace

std::optional<std::int64_t> UbxMessage::time_of_week() const {
  using enum UbxType;
  if (type == kEsfMeas || type == kEsfRaw) return std::nullopt;
  return unsigned_at(payload,
                     type == kHpPosEcef || type == kHpPosLlh || type == kRelPosNed ? 4 : 0);
}

std::optional<std::int64_t> UbxMessage::week() const {
  using enum UbxType;
  const auto has = [&](std::size_t offset, int flags) {
    return (unsigned_at(payload, offset, 1) & flags) == flags;
  };
  if ((type == kSol && has(11, 0x0C)) || (type == kTimeGps && has(11, 0x03))) {
    return unsigned_at(payload, 8, 2);
  }
  if (type == kPvt && has(11, 0x03)) return week_of_date(payload, 4);
  if (type == kTimeUtc && has(19, 0x03)) return week_of_date(payload, 12);
  return std::nullopt;
}

void for_each_ubx_message(InputFile& file, const std::function<void(const UbxMessage&)>& read) {
  std::string pending;
  const auto scan_pending = [&] {
    const FrameScan scan = scan_frames(pending, read);
    file.tally(kBadChecksum, 0, scan.bad);
    pending.erase(0, scan.consumed);
  };
  for (auto block = file.read_block(); !block.empty(); block = file.read_block()) {
    pending += block;
    scan_pending();
  }
  if (pending.size() >= kUbxHeader) file.warn("skipped the last message, which is cut off");
  // Its length may be damaged, with whole frames behind it.
  while (pending.size() >= kUbxHeader) {
    pending.erase(0, 1);
    scan_pending();
  }
}

std::optional<std::int64_t> UbxCalendar::read(const UbxMessage& message) {
  const auto time_of_week = message.time_of_week();
  if (!time_of_week) return std::nullopt;
  // Until it has the time, a receiver counts from zero, so only a step across a week's end is one.
  constexpr std::int64_t kMargin = kMillisecondsPerWeek / 50;
  const std::int64_t step = *time_of_week - last_time_of_week_.value_or(*time_of_week);
  if (step < kMargin - kMillisecondsPerWeek) ++weeks_passed_;
  if (step > kMillisecondsPerWeek - kMargin) --weeks_passed_;
  last_time_of_week_ = time_of_week;
  if (const auto week = message.week()) {
    if (!first_week_) first_week_ = *week - weeks_passed_;
    weeks_passed_ = *week - *first_week_;
  }
  return weeks_passed_ * kMillisecondsPerWeek + *time_of_week;
}

Clock UbxCalendar::week_clock(InputFile& file) const {
  if (first_week_) return {kGpsEpoch + *first_week_ * kSecondsPerWeek, TimeScale::kGps};
  file.warn("no message gives the week, so the times are seconds of the GPS week");
  return {0, TimeScale::kGps};
}

bool is_ubx(std::string_view bytes) {
  constexpr int kTries = 20;
  std::size_t at = bytes.find(kUbxSync);
  for (int tries = 0; tries < kTries && at < bytes.size();
       ++tries, at = bytes.find(kUbxSync, at + 1)) {
    const std::string_view rest = bytes.substr(at);
    const bool whole = rest.size() >= kUbxHeader && rest.size() >= frame_size(rest);
    if (whole && has_good_checksum(rest.substr(0, frame_size(rest)))) return true;
  }
  return false;
}

bool prefers_ubx(std::string_view bytes, std::string_view text, Sensor sensor) {
  using enum UbxType;
  std::map<UbxType, std::size_t> counts;
  scan_frames(bytes, [&](const UbxMessage& message) { ++counts[message.type]; });
  if (counts.empty()) return false;
  if (sensor == Sensor::kHeading)
    return counts[kRelPosNed] > 0 || count_sentences(text, "HDT THS") == 0;
  if (sensor != Sensor::kGnss || counts[kPvt] > 0) return true;
  const std::size_t positions = std::max(
      {counts[kSol], counts[kPosLlh], counts[kPosEcef], counts[kHpPosLlh], counts[kHpPosEcef]});
  // The start of a file can end between an epoch's message and its sentence.
  const std::size_t sentences = count_sentences(text, "GGA GNS RMC GLL");
  return sentences == 0 || positions > sentences + 1;
}

}  // namespace certinav
