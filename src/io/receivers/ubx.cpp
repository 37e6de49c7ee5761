// The fixes and headings of a UBX log. The messages of one epoch come in any order, and each part
// of a fix is taken from the best that has it.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "io/formats/fixes.h"
#include "io/little_endian.h"
#include "io/receivers/receivers.h"
#include "io/receivers/ubx_frames.h"
#include "io/vendors/ublox.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

// A receiver with no fix goes on sending positions, with accuracies of thousands of kilometres.
constexpr double kWorstUbxAccuracy = 1000;         // m
constexpr std::int64_t kLongestStatusHold = 1500;  // ms, for a status that comes once a second

// The payloads of one epoch.
class UbxEpoch {
 public:
  /// Null if the epoch has no such message.
  const std::string* find(UbxType type) const {
    const auto found = payloads_.find(type);
    return found == payloads_.end() ? nullptr : &found->second;
  }
  void add(const UbxMessage& message) { payloads_[message.type] = message.payload; }

  std::int64_t time = 0;  // ms, as `UbxCalendar` counts
  bool dated = false;

 private:
  std::map<UbxType, std::string> payloads_;
};

double unsigned_value(std::string_view bytes, std::size_t offset, double per_unit) {
  return static_cast<double>(unsigned_at(bytes, offset)) / per_unit;
}

Eigen::Vector3d signed_triple(std::string_view bytes, std::size_t offset, std::size_t size = 4) {
  return {signed_at(bytes, offset, size), signed_at(bytes, offset + size, size),
          signed_at(bytes, offset + 2 * size, size)};
}

// From a longitude, a latitude and a height in mm.
Eigen::Vector3d ubx_geodetic(const Eigen::Vector3d& fields) {
  return {fields.y() / 1e7, fields.x() / 1e7, fields.z() / 1e3};
}

std::optional<Eigen::Vector3d> ubx_position(const UbxEpoch& epoch) {
  using enum UbxType;
  if (const auto* m = epoch.find(kHpPosLlh); m != nullptr && (unsigned_at(*m, 3, 1) & 1) == 0) {
    const Eigen::Vector3d fine = signed_triple(*m, 24, 1);
    return ubx_geodetic(signed_triple(*m, 8)) +
           Eigen::Vector3d(fine.y() / 1e9, fine.x() / 1e9, fine.z() / 1e4);
  }
  if (const auto* m = epoch.find(kHpPosEcef); m != nullptr && (unsigned_at(*m, 23, 1) & 1) == 0) {
    return geodetic_from_ecef(signed_triple(*m, 8) / 1e2 + signed_triple(*m, 20, 1) / 1e4);
  }
  if (const auto* m = epoch.find(kPvt)) return ubx_geodetic(signed_triple(*m, 24));
  if (const auto* m = epoch.find(kPosLlh)) return ubx_geodetic(signed_triple(*m, 4));
  if (const auto* m = epoch.find(kSol)) return geodetic_from_ecef(signed_triple(*m, 12) / 1e2);
  if (const auto* m = epoch.find(kPosEcef)) return geodetic_from_ecef(signed_triple(*m, 4) / 1e2);
  return std::nullopt;
}

// Empty if the epoch has no position of any kind.
std::optional<Eigen::Matrix3d> ubx_covariance(const UbxEpoch& epoch) {
  using enum UbxType;
  struct Place {
    UbxType type;
    std::size_t offset;
    double per_metre;
    bool in_space;  // one figure for the three axes, not a horizontal and a vertical one
  };
  constexpr Place kPlaces[] = {{kPvt, 40, 1e3, false},    {kHpPosLlh, 28, 1e4, false},
                               {kPosLlh, 20, 1e3, false}, {kHpPosEcef, 24, 1e4, true},
                               {kSol, 24, 1e2, true},     {kPosEcef, 16, 1e2, true}};
  for (const auto& [type, offset, per_metre, in_space] : kPlaces) {
    const std::string* payload = epoch.find(type);
    if (payload == nullptr) continue;
    const double accuracy = unsigned_value(*payload, offset, per_metre);
    if (in_space) return accuracy * accuracy / 3 * Eigen::Matrix3d::Identity();
    GnssFix fix;
    set_accuracy(fix, accuracy, unsigned_value(*payload, offset + 4, per_metre));
    return fix.position_covariance;
  }
  return std::nullopt;
}

void add_ubx_velocity(const UbxEpoch& epoch, GnssFix& fix) {
  using enum UbxType;
  struct Place {
    UbxType type;
    std::size_t offset, accuracy_offset;
    double per_metre;
    bool earth_centred;  // else north, east and down
  };
  constexpr Place kPlaces[] = {{kPvt, 48, 68, 1e3, false},
                               {kVelNed, 4, 28, 1e2, false},
                               {kSol, 28, 40, 1e2, true},
                               {kVelEcef, 4, 16, 1e2, true}};
  for (const auto& [type, offset, accuracy_offset, per_metre, earth_centred] : kPlaces) {
    const std::string* payload = epoch.find(type);
    if (payload == nullptr) continue;
    const Eigen::Vector3d v = signed_triple(*payload, offset) / per_metre;
    fix.velocity = earth_centred ? Eigen::Vector3d(level_from_ecef(fix.position) * v)
                                 : Eigen::Vector3d(v.y(), v.x(), -v.z());
    fix.velocity_covariance.diagonal().setConstant(
        std::pow(unsigned_value(*payload, accuracy_offset, per_metre), 2));
    return;
  }
}

// The fix type and the flags, as NAV-PVT has them.
std::optional<std::pair<std::int64_t, std::int64_t>> ubx_status_codes(const UbxEpoch& epoch) {
  using enum UbxType;
  if (const auto* m = epoch.find(kPvt)) {
    return std::pair(unsigned_at(*m, 20, 1), epoch.dated ? unsigned_at(*m, 21, 1) : 0);
  }
  if (const auto* m = epoch.find(kStatus)) {
    const bool has_carrier = (unsigned_at(*m, 6, 1) & 0x02) != 0;
    const std::int64_t carrier = has_carrier ? unsigned_at(*m, 7, 1) & 0xC0 : 0;
    return std::pair(unsigned_at(*m, 4, 1), (unsigned_at(*m, 5, 1) & 0x03) | carrier);
  }
  if (const auto* m = epoch.find(kSol)) {
    return std::pair(unsigned_at(*m, 10, 1), unsigned_at(*m, 11, 1) & 0x03);
  }
  return std::nullopt;
}

class UbxFixReader {
 public:
  explicit UbxFixReader(InputFile& file) : file_(file) {}

  void read(const UbxMessage& message) {
    const auto time = calendar_.read(message);
    if (!time) return;
    if (*time != epoch_.time || epoch_.find(message.type) != nullptr) end_epoch();
    epoch_.time = *time;
    epoch_.dated = epoch_.dated || message.week();
    epoch_.add(message);
  }

  GnssLog finish() {
    end_epoch();
    if (best_source_ == std::size(kSources)) {
      file_.fail(
          "this UBX log has no NAV-PVT, NAV-SOL, NAV-POSLLH or NAV-POSECEF message; enable one in "
          "the receiver, or turn raw measurements into a .pos file with RTKLIB");
    }
    file_.layout.format = fmt::format("UBX NAV-{}", kSources[best_source_].second);
    log_.geodetic = true;
    if (!log_.fixes.empty()) log_.clock = calendar_.rebase(log_.fixes, file_);
    return std::move(log_);
  }

 private:
  static constexpr std::pair<UbxType, std::string_view> kSources[] = {
      {UbxType::kPvt, "PVT"},
      {UbxType::kHpPosLlh, "HPPOSLLH"},
      {UbxType::kHpPosEcef, "HPPOSECEF"},
      {UbxType::kPosLlh, "POSLLH"},
      {UbxType::kSol, "SOL"},
      {UbxType::kPosEcef, "POSECEF"}};

  void end_epoch() {
    const UbxEpoch epoch = std::exchange(epoch_, {});
    if (const auto codes = ubx_status_codes(epoch)) {
      status_ = ublox_status(codes->first, codes->second);
      status_time_ = epoch.time;
    } else if (!status_time_ || std::abs(epoch.time - *status_time_) > kLongestStatusHold) {
      status_ = FixStatus();
    }
    const auto covariance = ubx_covariance(epoch);
    if (!covariance) return;
    for (std::size_t k = 0; k < best_source_; ++k) {
      if (epoch.find(kSources[k].first) != nullptr) best_source_ = k;
    }
    const auto position = ubx_position(epoch);
    const bool unstated = status_ && status_->quality == GnssFix::Quality::kUnknown;
    if (!status_ || !position ||
        (unstated && (*covariance)(0, 0) > kWorstUbxAccuracy * kWorstUbxAccuracy)) {
      return file_.tally(kNoFix);
    }
    if (status_->fused) file_.tally(kFused);
    GnssFix& fix = log_.fixes.emplace_back();
    fix.time = static_cast<double>(epoch.time);
    fix.position = *position;
    fix.position_covariance = *covariance;
    fix.quality = status_->quality;
    add_ubx_velocity(epoch, fix);
    if (const auto* dop = epoch.find(UbxType::kDop)) {
      fix.hdop = static_cast<double>(unsigned_at(*dop, 12, 2)) / 100;
    }
  }

  InputFile& file_;
  UbxCalendar calendar_;
  UbxEpoch epoch_;
  std::optional<FixStatus> status_;
  std::optional<std::int64_t> status_time_;
  std::size_t best_source_ = std::size(kSources);
  GnssLog log_;
};

// Version 0 has only the baseline's components and their accuracies.
std::optional<AidSample> relative_heading(std::string_view payload) {
  const bool has_heading = payload.size() == 64;
  const Eigen::Vector3d baseline =
      signed_triple(payload, 8) / 1e2 + signed_triple(payload, has_heading ? 32 : 20, 1) / 1e4;
  const std::int64_t flags =
      has_heading ? unsigned_at(payload, 60) : unsigned_at(payload, 36) | kUbloxHeadingValid;
  if (!is_ublox_heading(flags, baseline.norm())) return std::nullopt;
  if (has_heading) {
    return AidSample{0, signed_at(payload, 24) / 1e5 * kDegree,
                     unsigned_value(payload, 52, 1e5) * kDegree};
  }
  const double north = baseline.x(), east = baseline.y(), square = north * north + east * east;
  if (square == 0) return std::nullopt;
  const double sigma = std::hypot(east * unsigned_value(payload, 24, 1e4),
                                  north * unsigned_value(payload, 28, 1e4)) /
                       square;
  return AidSample{0, std::atan2(-east, -north) + 180 * kDegree, sigma};
}

}  // namespace

GnssLog read_ubx(InputFile& file) {
  UbxFixReader reader(file);
  for_each_ubx_message(file, [&](const UbxMessage& message) { reader.read(message); });
  return reader.finish();
}

AidLog read_ubx_headings(InputFile& file) {
  file.layout.format = "UBX NAV-RELPOSNED";
  AidLog log;
  UbxCalendar calendar;
  bool has_message = false;
  for_each_ubx_message(file, [&](const UbxMessage& message) {
    const auto time = calendar.read(message);
    if (!time || message.type != UbxType::kRelPosNed) return;
    has_message = true;
    auto sample = relative_heading(message.payload);
    if (!sample) return file.tally("skipped, with no fixed heading from a moving base");
    sample->time = static_cast<double>(*time);
    log.samples.push_back(*sample);
  });
  if (!has_message) file.fail("this UBX log has no NAV-RELPOSNED message");
  if (!log.samples.empty()) log.clock = calendar.rebase(log.samples, file);
  log.unit_given = true;
  return log;
}

}  // namespace certinav
