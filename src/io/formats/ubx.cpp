// u-blox UBX: NAV-PVT, refined by NAV-HPPOSLLH, among any other messages.

#include <cmath>
#include <cstdint>
#include <string>

#include "io/calendar.h"
#include "io/formats/fixes.h"
#include "io/formats/formats.h"
#include "io/timeline.h"
#include "sensors/time_scales.h"

namespace certinav {
namespace {

// A frame is B5 62, class, id, a 16-bit length, the payload and two check bytes.
constexpr std::string_view kUbxSync = "\xB5\x62";
constexpr std::size_t kUbxHeader = 6;
constexpr std::size_t kUbxCheck = 2;
constexpr std::int64_t kNavPvt = 0x0701;
constexpr std::int64_t kNavHighPrecision = 0x1401;

// A little-endian integer of up to four bytes.
std::int64_t unsigned_at(std::string_view bytes, std::size_t offset, std::size_t size) {
  std::int64_t value = 0;
  while (size-- > 0) value = value << 8 | static_cast<unsigned char>(bytes[offset + size]);
  return value;
}

double signed_at(std::string_view bytes, std::size_t offset, std::size_t size = 4) {
  const std::int64_t value = unsigned_at(bytes, offset, size);
  const std::int64_t range = std::int64_t{1} << (8 * size);
  return static_cast<double>(value >= range / 2 ? value - range : value);
}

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

bool is_used_message(std::string_view bytes) {
  const std::int64_t type = unsigned_at(bytes, 2, 2);
  const std::int64_t length = unsigned_at(bytes, 4, 2);
  // u-blox 7 writes a shorter NAV-PVT.
  return (type == kNavPvt && (length == 92 || length == 84)) ||
         (type == kNavHighPrecision && length == 36);
}

// Calls `visit` with each whole frame of a type that is used, and returns the bytes consumed. The
// lengths of other frames are not trusted, so damage never hides the frames after it.
template <typename Visit>
std::size_t scan_frames(std::string_view bytes, Visit visit) {
  for (std::size_t at = bytes.find(kUbxSync); at < bytes.size();
       at = bytes.find(kUbxSync, at + 1)) {
    const std::string_view rest = bytes.substr(at);
    if (rest.size() < kUbxHeader) return at;
    if (!is_used_message(rest)) continue;
    if (rest.size() < frame_size(rest)) return at;
    visit(rest.substr(0, frame_size(rest)));
  }
  return bytes.size() - (bytes.ends_with(kUbxSync.front()) ? 1 : 0);
}

// NAV-PVT has the GPS time of week but no week, which its UTC date gives.
std::optional<Stamp> pvt_time(std::string_view pvt) {
  const auto byte = [&](std::size_t offset) {
    return static_cast<int>(unsigned_at(pvt, offset, 1));
  };
  const auto date = checked_date(static_cast<int>(unsigned_at(pvt, 4, 2)), byte(6), byte(7));
  constexpr int kValidDateAndTime = 0x03;
  if (!date || (byte(11) & kValidDateAndTime) != kValidDateAndTime) return std::nullopt;
  const std::int64_t utc = *date + byte(8) * 3600 + byte(9) * 60 + byte(10);
  const std::int64_t milliseconds = unsigned_at(pvt, 0, 4);
  const std::int64_t in_week_zero = kGpsEpoch + milliseconds / 1000;
  const std::int64_t week = std::llround(static_cast<double>(utc - in_week_zero) / kSecondsPerWeek);
  return Stamp{in_week_zero + week * kSecondsPerWeek,
               static_cast<double>(milliseconds % 1000) / 1e3};
}

GnssFix pvt_fix(std::string_view pvt) {
  using enum GnssFix::Quality;
  const auto accuracy = [&](std::size_t offset) {
    return static_cast<double>(unsigned_at(pvt, offset, 4)) / 1e3;
  };
  GnssFix fix;
  fix.position << signed_at(pvt, 28) / 1e7, signed_at(pvt, 24) / 1e7, signed_at(pvt, 32) / 1e3;
  set_accuracy(fix, accuracy(40), accuracy(44));
  fix.velocity = Eigen::Vector3d(signed_at(pvt, 52), signed_at(pvt, 48), -signed_at(pvt, 56)) / 1e3;
  fix.velocity_covariance.diagonal().setConstant(accuracy(68) * accuracy(68));
  const std::int64_t flags = unsigned_at(pvt, 21, 1);
  const std::int64_t carrier = flags >> 6;
  const bool differential = (flags & 0x02) != 0;
  fix.quality = carrier == 2   ? kRtkFixed
                : carrier == 1 ? kRtkFloat
                : differential ? kDifferential
                               : kSingle;
  return fix;
}

class UbxReader {
 public:
  explicit UbxReader(InputFile& file) : file_(file) {}

  void read(std::string_view frame) {
    if (!has_good_checksum(frame)) return file_.tally(kBadChecksum);
    const std::string_view payload = frame.substr(kUbxHeader);
    if (unsigned_at(frame, 2, 2) == kNavPvt) {
      read_pvt(payload);
    } else {
      read_high_precision(payload);
    }
    // The two messages of an epoch come in either order.
    if (precise_time_ == fix_time_ && !log_.fixes.empty()) log_.fixes.back().position = precise_;
  }

  GnssLog finish() {
    if (!has_pvt_) {
      file_.fail(
          "this UBX log has no NAV-PVT message; enable it in the receiver, or turn raw "
          "measurements into a .pos file with RTKLIB");
    }
    log_.geodetic = true;
    log_.clock = {timeline_.finish(log_.fixes), TimeScale::kGps};
    return std::move(log_);
  }

 private:
  void read_pvt(std::string_view pvt) {
    has_pvt_ = true;
    const std::int64_t type = unsigned_at(pvt, 20, 1);
    const bool fix_ok = (unsigned_at(pvt, 21, 1) & 0x01) != 0;
    const auto time = pvt_time(pvt);
    if (!time || !fix_ok || (type != 3 && type != 4)) return file_.tally(kNoFix);
    if (type == 4) file_.tally("already fused with the receiver's own IMU, so not independent");
    log_.fixes.push_back(pvt_fix(pvt));
    log_.fixes.back().time = timeline_.add(*time);
    fix_time_ = unsigned_at(pvt, 0, 4);
  }

  void read_high_precision(std::string_view message) {
    const bool invalid = (unsigned_at(message, 3, 1) & 0x01) != 0;
    if (invalid) return;
    precise_time_ = unsigned_at(message, 4, 4);
    precise_ << signed_at(message, 12) / 1e7 + signed_at(message, 25, 1) / 1e9,
        signed_at(message, 8) / 1e7 + signed_at(message, 24, 1) / 1e9,
        signed_at(message, 16) / 1e3 + signed_at(message, 26, 1) / 1e4;
  }

  InputFile& file_;
  GnssLog log_;
  Timeline timeline_;
  bool has_pvt_ = false;
  std::int64_t fix_time_ = -1;  // ms of the week
  std::int64_t precise_time_ = -1;
  Eigen::Vector3d precise_ = Eigen::Vector3d::Zero();
};

}  // namespace

bool has_ubx_fix(std::string_view bytes) {
  bool found = false;
  scan_frames(bytes, [&](std::string_view frame) {
    found = found || (unsigned_at(frame, 2, 2) == kNavPvt && has_good_checksum(frame));
  });
  return found;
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

GnssLog read_ubx(InputFile& file) {
  file.layout.format = "UBX NAV-PVT";
  UbxReader reader(file);
  std::string pending;
  for (auto block = file.read_block(); !block.empty(); block = file.read_block()) {
    pending += block;
    pending.erase(0, scan_frames(pending, [&](std::string_view frame) { reader.read(frame); }));
  }
  if (pending.size() >= kUbxHeader) file.warn("skipped the last message, which is cut off");
  return reader.finish();
}

}  // namespace certinav
