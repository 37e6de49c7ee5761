#include "io/receivers/nmea_epochs.h"

#include <algorithm>
#include <cmath>

#include "io/ascii.h"
#include "io/calendar.h"
#include "io/formats/fixes.h"
#include "io/receivers/nmea_sentences.h"
#include "sensors/constants.h"
#include "sensors/time_scales.h"

namespace certinav {
namespace {

constexpr std::ptrdiff_t kEpochsSearched = 3;  // a GST can trail the next epoch's GGA
constexpr double kRtklibSlowestCourse = 1;     // m/s; below it RTKLIB repeats the last course

// hhmmss.ss
std::optional<Stamp> nmea_time_of_day(std::string_view text) {
  auto time = parse_stamp(text);
  if (!time || time->whole < 0 || time->whole >= 240000 || time->fraction < 0) return std::nullopt;
  time->whole = time->whole / 10000 * 3600 + time->whole / 100 % 100 * 60 + time->whole % 100;
  return time;
}

// dddmm.mmmm and a hemisphere
std::optional<double> nmea_angle(std::string_view text, std::string_view hemisphere) {
  const auto value = parse_number(text);
  if (!value || !is_one_of(hemisphere, "N S E W")) return std::nullopt;
  const double degrees = std::floor(*value / 100);
  const double angle = degrees + (*value - 100 * degrees) / 60;
  return hemisphere == "S" || hemisphere == "W" ? -angle : angle;
}

std::optional<GnssFix::Quality> mode_quality(std::string_view modes) {
  using enum GnssFix::Quality;
  for (const auto& [letter, quality] : {std::pair("R", kRtkFixed),
                                        {"F", kRtkFloat},
                                        {"P", kPpp},
                                        {"D", kDifferential},
                                        {"A", kSingle}}) {
    if (contains(modes, letter)) return quality;
  }
  return std::nullopt;
}

// Seconds from `earlier` to `later`, taken within half a day.
std::int64_t within_half_day(std::int64_t later, std::int64_t earlier) {
  const std::int64_t ahead = ((later - earlier) % kSecondsPerDay + kSecondsPerDay) % kSecondsPerDay;
  return ahead > kSecondsPerDay / 2 ? ahead - kSecondsPerDay : ahead;
}

std::optional<double> nmea_course(std::string_view text) {
  const auto degrees = parse_number(text);
  return degrees ? std::optional(*degrees * kDegree) : std::nullopt;
}

void set_date(NmeaEpoch& epoch, std::optional<int> year, std::optional<int> month,
              std::optional<int> day) {
  if (!year || !month || !day) return;
  // A receiver that does not know the date yet counts from 1980.
  const int full = *year < 100 ? full_year(*year) : *year;
  if (const auto date = full > 1980 ? checked_date(full, *month, *day) : std::nullopt)
    epoch.date = date;
}

// Seven decimals of a minute beside a variation of 0.0 east, which it never computes.
bool is_rtklib_rmc(const Fields& fields) {
  constexpr std::size_t kLatitudeLength = 12;
  return fields[3].size() == kLatitudeLength && fields[10] == "0.0" && fields[11] == "E";
}

void read_rmc_motion(const Fields& fields, NmeaEpoch& epoch) {
  if (const auto date = parse_integer(fields[9], 0, 311299)) {
    set_date(epoch, *date % 100, *date / 100 % 100, *date / 10000);
  }
  const auto knots = parse_number(fields[7]);
  if (!knots) return;
  epoch.speed_has_climb = is_rtklib_rmc(fields);
  const bool held = epoch.speed_has_climb && *knots * kKnot < kRtklibSlowestCourse;
  set_ground_velocity(epoch.fix, *knots * kKnot, held ? std::nullopt : nmea_course(fields[8]));
}

void read_gst(const Fields& fields, GnssFix& fix) {
  const auto number = [&](std::size_t index) { return parse_number(fields[index]).value_or(0); };
  Eigen::Matrix3d& covariance = fix.position_covariance;
  covariance = Eigen::Vector3d(number(7), number(6), number(8)).cwiseAbs2().asDiagonal();
  // The error ellipse, with its major axis clockwise from north, gives the correlation.
  const double cross =
      (number(3) * number(3) - number(4) * number(4)) * std::sin(2 * number(5) * kDegree) / 2;
  if (cross * cross < 0.9 * covariance(0, 0) * covariance(1, 1)) {
    covariance(0, 1) = covariance(1, 0) = cross;
  }
}

// An epoch with no date takes it from the nearer in time of the one before and the next with one.
void date_epochs(std::vector<NmeaEpoch>& epochs) {
  const auto is_dated = [](const NmeaEpoch& epoch) { return epoch.date.has_value(); };
  std::optional<std::int64_t> previous;
  auto next = epochs.begin();
  for (auto epoch = epochs.begin(); epoch != epochs.end(); ++epoch) {
    std::int64_t& time = epoch->time.whole;
    next = std::find_if(std::max(next, epoch), epochs.end(), is_dated);
    std::int64_t reference = previous.value_or(time);
    if (next != epochs.end()) {
      const std::int64_t ahead = next->date.value_or(0) + next->time.whole;
      if (!previous ||
          std::abs(within_half_day(time, ahead)) <= std::abs(within_half_day(time, reference))) {
        reference = ahead;
      }
    }
    previous = time = reference + within_half_day(time, reference);
  }
}

class EpochGatherer {
 public:
  void read(const NmeaSentence& sentence);
  NmeaLog finish();

 private:
  NmeaEpoch& epoch_at(Stamp time);
  void read_timed(const NmeaSentence& sentence, NmeaEpoch& epoch);
  bool read_position(const NmeaSentence& sentence, NmeaEpoch& epoch, NmeaEpoch::Source source,
                     std::size_t first, std::optional<GnssFix::Quality> quality);
  void read_height(const Fields& fields, std::size_t separation, NmeaEpoch& epoch);
  void read_vtg(const NmeaSentence& sentence);
  void add_untimed(UntimedSeries& series, UntimedSentence sentence);
  void move_to(std::optional<std::size_t> epoch);

  NmeaLog log_;
  std::optional<std::size_t> current_;
  std::vector<std::pair<UntimedSeries*, std::size_t>> waiting_;  // for the epoch after them
  bool has_timed_ = false;
  bool has_positions_ = false;
};

NmeaEpoch& EpochGatherer::epoch_at(Stamp time) {
  std::vector<NmeaEpoch>& epochs = log_.epochs;
  const auto recent = epochs.end() - std::min(std::ssize(epochs), kEpochsSearched);
  const auto same = std::find_if(recent, epochs.end(), [&](const NmeaEpoch& epoch) {
    return std::abs(epoch.time.value() - time.value()) < 6e-3;  // talkers round to 10 ms or 1 ms
  });
  if (same != epochs.end()) return *same;
  epochs.emplace_back().time = time;
  return epochs.back();
}

// The best sentence of an epoch says whether it has a fix. Returns whether this one gave it.
bool EpochGatherer::read_position(const NmeaSentence& sentence, NmeaEpoch& epoch,
                                  NmeaEpoch::Source source, std::size_t first,
                                  std::optional<GnssFix::Quality> quality) {
  const Fields& fields = sentence.fields;
  const auto latitude = nmea_angle(fields[first], fields[first + 1]);
  const auto longitude = nmea_angle(fields[first + 2], fields[first + 3]);
  const bool has_fix = quality && latitude && longitude;
  // GGA and GNS, or two talkers, can each speak of other satellites. Then any fix stands, and
  // GGA's first, since it has the finer quality.
  const bool is_peer = source == epoch.source || std::min(source, epoch.source) >= NmeaEpoch::kGga;
  const bool is_better =
      is_peer ? has_fix && (!epoch.has_fix || source < epoch.source) : source > epoch.source;
  if (!is_better) {
    const bool moved =
        has_fix && (*latitude != epoch.fix.position.x() || *longitude != epoch.fix.position.y());
    if (source == epoch.source && moved) ++log_.repeated_positions;
    return false;
  }
  epoch.source = source;
  epoch.line = sentence.line;
  epoch.has_fix = has_fix;
  if (!has_fix) return false;
  epoch.fix.position << *latitude, *longitude, 0;
  epoch.fix.quality = *quality;
  return true;
}

void EpochGatherer::read_height(const Fields& fields, std::size_t separation, NmeaEpoch& epoch) {
  const auto above_sea = parse_number(fields[9]);
  const auto geoid = parse_number(fields[separation]);
  epoch.fix.hdop = std::max(parse_number(fields[8]).value_or(0), 0.0);
  epoch.has_height = above_sea.has_value();
  if (!above_sea) return;
  log_.lacks_geoid = log_.lacks_geoid || !geoid;
  epoch.fix.position.z() = *above_sea + geoid.value_or(0);
}

void EpochGatherer::read_timed(const NmeaSentence& sentence, NmeaEpoch& epoch) {
  const Fields& fields = sentence.fields;
  const auto integer = [&](std::size_t index) { return parse_integer(fields[index], 0, 9999); };
  // Before version 2.3 a sentence has a status but no mode.
  const auto quality_by = [&](std::size_t status, std::size_t mode) {
    if (fields[status] != "A") return std::optional<GnssFix::Quality>();
    return mode_quality(fields[mode].empty() ? "A" : fields[mode]);
  };
  if (sentence.type == "GGA") {
    if (read_position(sentence, epoch, NmeaEpoch::kGga, 2, gga_quality(integer(6).value_or(0)))) {
      read_height(fields, 11, epoch);
    }
  } else if (sentence.type == "GNS") {
    if (read_position(sentence, epoch, NmeaEpoch::kGns, 2, mode_quality(fields[6]))) {
      read_height(fields, 10, epoch);
    }
  } else if (sentence.type == "RMC") {
    read_position(sentence, epoch, NmeaEpoch::kRmc, 3, quality_by(2, 12));
    if (fields[2] == "A") read_rmc_motion(fields, epoch);
  } else if (sentence.type == "GLL") {
    read_position(sentence, epoch, NmeaEpoch::kGll, 1, quality_by(6, 7));
  } else if (sentence.type == "GST") {
    read_gst(fields, epoch.fix);
  } else {
    set_date(epoch, integer(4), integer(3), integer(2));
  }
}

void EpochGatherer::read_vtg(const NmeaSentence& sentence) {
  const Fields& fields = sentence.fields;
  const bool has_letters = fields[2] == "T" || fields[6] == "N" || fields[8] == "K";
  auto knots = parse_number(fields[has_letters ? 5 : 3]);
  if (const auto kmh = parse_number(fields[7]); kmh && !knots) knots = *kmh / 3.6 / kKnot;
  if (is_one_of(fields[9], "N E M S")) knots.reset();
  add_untimed(log_.speeds,
              {{}, {}, knots.value_or(NAN) * kKnot, nmea_course(fields[1]), sentence.line});
}

void EpochGatherer::add_untimed(UntimedSeries& series, UntimedSentence sentence) {
  sentence.before = current_;
  series.starts_log = series.starts_log || !has_timed_;
  waiting_.emplace_back(&series, series.sentences.size());
  series.sentences.push_back(sentence);
}

void EpochGatherer::move_to(std::optional<std::size_t> epoch) {
  for (const auto& [series, index] : waiting_) series->sentences[index].after = epoch;
  waiting_.clear();
  current_ = epoch;
  has_timed_ = true;
}

void EpochGatherer::read(const NmeaSentence& sentence) {
  const auto& [talker, type, fields, line] = sentence;
  if (type == "VTG") return read_vtg(sentence);
  if (type == "GSA") {
    return add_untimed(log_.dimensions, {{}, {}, parse_number(fields[2]).value_or(NAN), {}, line});
  }
  if (type == "HDT" || type == "THS") {
    const auto heading = type == "THS" && fields[2] != "A" ? std::nullopt : nmea_course(fields[1]);
    return add_untimed(log_.headings[std::string(talker).append(type)],
                       {{}, {}, heading.value_or(NAN), {}, line});
  }
  const bool is_position = type != "GST" && type != "ZDA";
  has_positions_ = has_positions_ || is_position;
  const auto time = nmea_time_of_day(fields[type == "GLL" ? 5 : 1]);
  if (!time) {
    if (!is_position) return;
    ++log_.untimed_positions;
    // GLL had no time before version 2, and then says nothing of where an epoch ends.
    if (type != "GLL") move_to(std::nullopt);
    return;
  }
  NmeaEpoch& epoch = epoch_at(*time);
  read_timed(sentence, epoch);
  // ZDA can have the time at which it is sent, and GST that of an earlier epoch.
  if (is_position || !has_positions_) move_to(&epoch - log_.epochs.data());
}

NmeaLog EpochGatherer::finish() {
  for (const auto& [series, index] : waiting_) series->ends_log = true;
  date_epochs(log_.epochs);
  return std::move(log_);
}

}  // namespace

NmeaLog read_nmea_epochs(InputFile& file) {
  file.layout.format = "NMEA 0183";
  EpochGatherer gatherer;
  for_each_sentence(file, [&](const NmeaSentence& sentence) { gatherer.read(sentence); });
  NmeaLog log = gatherer.finish();
  const auto is_dated = [](const NmeaEpoch& epoch) { return epoch.date.has_value(); };
  if (!log.epochs.empty() && std::ranges::none_of(log.epochs, is_dated)) {
    file.warn("no RMC or ZDA sentence gives the date, so the times count from midnight UTC");
  }
  return log;
}

}  // namespace certinav
