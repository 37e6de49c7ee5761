// The sensors of a u-blox dead-reckoning receiver. ESF-RAW has each sample on the IMU's own clock,
// and ESF-MEAS has means on the receiver's, which counts ms from its start. Neither need have GPS
// time, so that comes from the navigation messages among them.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/little_endian.h"
#include "io/merge_sensors.h"
#include "io/receivers/receivers.h"
#include "io/receivers/ubx_frames.h"
#include "sensors/constants.h"
#include "sensors/statistics.h"
#include "sensors/time_scales.h"

namespace certinav {
namespace {

constexpr double kImuTick = 0.0390625;    // ms, nominally; its oscillator can be a percent off
constexpr double kLongestLatency = 1000;  // ms from a measurement to its message
constexpr int kEsfSpeed = 11;

// What two clocks read at about one instant.
struct ClockPair {
  double from = 0, to = 0;
};

// Takes one clock to another along straight lines between the means of blocks of pairs, which
// averages their jitter and follows a drift.
class ClockMap {
 public:
  /// `nominal` is the slope where the pairs give none, and `block` is a block's length on `to`.
  ClockMap(const std::vector<ClockPair>& pairs, double nominal, double block) : nominal_(nominal) {
    if (pairs.empty()) return;
    const auto blocks =
        static_cast<std::size_t>(std::clamp((pairs.back().to - pairs.front().to) / block, 2.0,
                                            std::max(2.0, static_cast<double>(pairs.size()))));
    for (std::size_t k = 0; k < blocks; ++k) {
      const std::size_t first = k * pairs.size() / blocks, end = (k + 1) * pairs.size() / blocks;
      ClockPair mean;
      for (std::size_t i = first; i < end; ++i) {
        mean.from += pairs[i].from / static_cast<double>(end - first);
        mean.to += pairs[i].to / static_cast<double>(end - first);
      }
      if (end > first && (knots_.empty() || mean.from > knots_.back().from)) knots_.push_back(mean);
    }
  }

  double operator()(double from) const {
    if (knots_.empty()) return nominal_ * from;
    if (knots_.size() == 1) return knots_[0].to + nominal_ * (from - knots_[0].from);
    const auto after =
        std::ranges::upper_bound(knots_.begin() + 1, knots_.end() - 1, from, {}, &ClockPair::from);
    const ClockPair &a = after[-1], &b = *after;
    return a.to + (from - a.from) * (b.to - a.to) / (b.from - a.from);
  }

 private:
  double nominal_;
  std::vector<ClockPair> knots_;
};

// A word has a type in its top byte, and a signed value below. A sample's axes start as NaN.
void read_inertial_word(std::string_view word, ImuSample& sample) {
  constexpr int kGyroTypes[] = {14, 13, 5}, kAccelTypes[] = {16, 17, 18};
  const std::int64_t type = unsigned_at(word, 3, 1) & 0x3F;
  for (int axis = 0; axis < 3; ++axis) {
    if (type == kGyroTypes[axis]) sample.gyro[axis] = signed_at(word, 0, 3) / 4096 * kDegree;
    if (type == kAccelTypes[axis]) sample.accel[axis] = signed_at(word, 0, 3) / 1024;
  }
}

ImuSample unread_sample(double time) {
  return {time, Eigen::Vector3d::Constant(NAN), Eigen::Vector3d::Constant(NAN)};
}

bool has_a_reading(const ImuSample& sample) {
  return sample.gyro.array().isFinite().any() || sample.accel.array().isFinite().any();
}

// The records of one message type, each on that type's clock.
template <typename Record>
struct EsfStream {
  std::vector<Record> records;
  std::vector<ClockPair>
      epochs;  // the latest record's time, and the GPS time of the epoch after it

  void note_epoch(double gps_time) {
    if (records.empty() || (!epochs.empty() && epochs.back().from == records.back().time)) return;
    epochs.push_back({records.back().time, gps_time});
  }

  void retime(const auto& map) {
    for (Record& record : records) record.time = map(record.time);
    for (ClockPair& pair : epochs) pair.from = map(pair.from);
  }
};

class EsfReader {
 public:
  explicit EsfReader(InputFile& file) : file_(file) {
    for_each_ubx_message(file, [&](const UbxMessage& message) { read(message); });
  }

  ImuLog imu();
  AidLog speeds();

 private:
  void read(const UbxMessage& message);
  void read_raw(std::string_view payload);
  void read_means(std::string_view payload);
  double unwrapped_tag(std::int64_t tag, double receiver_time);
  void put_raw_on_receiver_clock();
  template <typename Record>
  Clock put_on_gps_time(EsfStream<Record>& stream);

  InputFile& file_;
  UbxCalendar calendar_;
  std::optional<std::int64_t> last_epoch_;
  std::vector<double> start_times_;  // the GPS time at which the receiver's clock read zero
  EsfStream<ImuSample> raw_, means_;
  EsfStream<AidSample> speeds_;
  std::vector<ClockPair> raw_clock_;  // a message's first tag, and the receiver's time of it
  std::optional<std::int64_t> last_tag_;
  double ticks_ = 0;
};

void EsfReader::read(const UbxMessage& message) {
  if (message.type == UbxType::kEsfRaw) return read_raw(message.payload);
  if (message.type == UbxType::kEsfMeas) return read_means(message.payload);
  const auto time = calendar_.read(message);
  const bool has_flags = message.type == UbxType::kPvt || message.type == UbxType::kSol ||
                         message.type == UbxType::kTimeGps || message.type == UbxType::kTimeUtc;
  if (!time) return;
  if (has_flags && !message.week()) last_epoch_ = time;  // the receiver does not have the time yet
  if (message.type == UbxType::kStatus && (unsigned_at(message.payload, 5, 1) & 0x08) != 0) {
    start_times_.push_back(static_cast<double>(*time - unsigned_at(message.payload, 12)));
  }
  if (std::exchange(last_epoch_, time) == time) return;
  raw_.note_epoch(static_cast<double>(*time));
  means_.note_epoch(static_cast<double>(*time));
  speeds_.note_epoch(static_cast<double>(*time));
}

// The tag has 24 bits in some receivers, and then starts again every 11 minutes.
double EsfReader::unwrapped_tag(std::int64_t tag, double receiver_time) {
  const std::int64_t last = last_tag_.value_or(tag);
  const double period = std::max(tag, last) < (1 << 24) ? 0x1p24 : 0x1p32;
  const double waited =
      raw_clock_.empty() ? 0 : std::max(receiver_time - raw_clock_.back().to, 0.0) / kImuTick;
  ticks_ += waited + std::remainder(static_cast<double>(tag - last) - waited, period);
  last_tag_ = tag;
  return ticks_ = std::round(ticks_);
}

void EsfReader::read_raw(std::string_view payload) {
  const auto receiver_time = static_cast<double>(unsigned_at(payload, 0));
  for (std::size_t at = 4; at < payload.size(); at += 8) {
    ImuSample reading = unread_sample(0);
    read_inertial_word(payload.substr(at), reading);
    if (!has_a_reading(reading)) continue;
    const double ticks = unwrapped_tag(unsigned_at(payload, at + 4), receiver_time);
    if (raw_clock_.empty() || raw_clock_.back().to != receiver_time)
      raw_clock_.push_back({ticks, receiver_time});
    if (raw_.records.empty() || raw_.records.back().time != ticks)
      raw_.records.push_back(unread_sample(ticks));
    read_inertial_word(payload.substr(at), raw_.records.back());
  }
}

void EsfReader::read_means(std::string_view payload) {
  constexpr std::int64_t kHasCalibratedTag = 0x08;
  const bool calibrated =
      (unsigned_at(payload, 4, 2) & kHasCalibratedTag) != 0 && payload.size() > 8;
  const std::size_t end = payload.size() - (calibrated ? 4 : 0);
  const auto time = static_cast<double>(unsigned_at(payload, calibrated ? end : 0));
  const bool continues = !means_.records.empty() && means_.records.back().time == time;
  ImuSample sample = continues ? means_.records.back() : unread_sample(time);
  for (std::size_t at = 8; at < end; at += 4) {
    read_inertial_word(payload.substr(at), sample);
    if ((unsigned_at(payload, at + 3, 1) & 0x3F) != kEsfSpeed) continue;
    speeds_.records.push_back({time, signed_at(payload, at, 3) / 1e3});
  }
  if (continues) means_.records.pop_back();
  if (has_a_reading(sample)) means_.records.push_back(sample);
}

// Where ESF-RAW leaves out the receiver's time, the epochs alone give the rate of the IMU's clock.
void EsfReader::put_raw_on_receiver_clock() {
  constexpr double kReceiverBlock = 10e3, kEpochBlock = 60e3;  // ms; the epochs jitter far more
  const bool has_receiver_time = raw_clock_.size() > 1;
  if (!std::ranges::is_sorted(raw_clock_, {}, &ClockPair::to)) {
    file_.fail("the receiver's clock goes back within the log, as at a restart; split it there");
  }
  if (!has_receiver_time) start_times_.clear();
  raw_.retime(has_receiver_time ? ClockMap(raw_clock_, kImuTick, kReceiverBlock)
                                : ClockMap(raw_.epochs, kImuTick, kEpochBlock));
}

template <typename Record>
Clock EsfReader::put_on_gps_time(EsfStream<Record>& stream) {
  if (stream.epochs.empty()) {
    file_.warn(
        "no navigation message gives the time, so the times count from the receiver's start");
    stream.retime([](double milliseconds) { return milliseconds / 1e3; });
    return {};
  }
  const auto offset_at = [&](std::size_t k) { return stream.epochs[k].to - stream.epochs[k].from; };
  double offset = median(survey(stream.epochs.size(), offset_at));
  const double whole_weeks = offset - std::remainder(offset, 1e3 * kSecondsPerWeek);
  if (std::abs(offset - whole_weeks) < kLongestLatency) {
    offset = whole_weeks;  // the tags are times of the week already
  } else if (!start_times_.empty() && std::abs(median(start_times_) - offset) < kLongestLatency) {
    offset = median(start_times_);
  } else {
    file_.layout.notes.emplace_back(
        "GPS time is taken from the order of the messages, so it is off by their latency");
  }
  stream.retime([offset](double milliseconds) { return milliseconds + offset; });
  return calendar_.rebase(stream.records, file_);
}

ImuLog EsfReader::imu() {
  const bool has_raw = !raw_.records.empty();
  if (!has_raw && means_.records.empty()) {
    file_.fail(
        "this UBX log has no IMU readings, which are in ESF-RAW or ESF-MEAS; if it holds the "
        "fixes, "
        "are --imu and --gnss swapped?");
  }
  file_.layout.format = has_raw ? "UBX ESF-RAW" : "UBX ESF-MEAS";
  if (has_raw) put_raw_on_receiver_clock();
  if (has_raw && !means_.records.empty()) {
    file_.layout.notes.push_back(
        fmt::format("ESF-MEAS messages passed over, as means of these: {}", means_.records.size()));
  }
  EsfStream<ImuSample>& stream = has_raw ? raw_ : means_;
  ImuLog log;
  log.clock = put_on_gps_time(stream);
  log.samples = std::move(stream.records);
  file_.tally(kLacksOneSensor, 0, merge_turns(log.samples));
  return log;
}

AidLog EsfReader::speeds() {
  if (speeds_.records.empty()) file_.fail("this UBX log has no ESF-MEAS message with a speed");
  file_.layout.format = "UBX ESF-MEAS";
  AidLog log;
  log.clock = put_on_gps_time(speeds_);
  log.samples = std::move(speeds_.records);
  log.unit_given = true;
  return log;
}

}  // namespace

ImuLog read_ubx_imu(InputFile& file) { return EsfReader(file).imu(); }

AidLog read_ubx_speeds(InputFile& file) { return EsfReader(file).speeds(); }

}  // namespace certinav
