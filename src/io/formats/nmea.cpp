// NMEA 0183: GGA, GNS, RMC, GST, VTG and ZDA from any talker, among other text or binary data.

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>

#include "io/ascii.h"
#include "io/calendar.h"
#include "io/formats/fixes.h"
#include "io/formats/formats.h"
#include "io/table/fields.h"
#include "io/text.h"
#include "io/timeline.h"
#include "sensors/constants.h"
#include "sensors/time_scales.h"

namespace certinav {
namespace {

constexpr std::size_t kLongestSentence = 200;
constexpr std::size_t kSentenceFields = 16;
constexpr std::ptrdiff_t kEpochsSearched = 3;  // a GST can trail the next epoch's GGA

struct Sentence {
  enum class Checksum { kGood, kBad, kAbsent };
  std::string_view type;  // such as "GGA"
  std::string_view body;  // between $ and *
  Checksum checksum = Checksum::kAbsent;
};

// Takes the next sentence of a type that is used off the front of `text`.
std::optional<Sentence> take_sentence(std::string_view& text) {
  for (std::size_t at = text.find('$'); at != std::string_view::npos; at = text.find('$')) {
    text.remove_prefix(at + 1);
    if (text.size() < 6 || text[5] != ',' || text[0] == 'P') continue;
    Sentence sentence;
    sentence.type = text.substr(2, 3);
    if (!is_one_of(sentence.type, "GGA GNS RMC GST VTG ZDA")) continue;
    const std::string_view rest = text.substr(0, kLongestSentence);
    sentence.body = rest.substr(0, rest.find_first_of("*$\n"));
    const std::string_view tail = rest.substr(sentence.body.size(), 3);
    if (tail.starts_with('*')) {
      unsigned sum = 0;
      for (const unsigned char byte : sentence.body) sum ^= byte;
      unsigned stated = 256;
      std::from_chars(tail.data() + 1, tail.data() + tail.size(), stated, 16);
      sentence.checksum = sum == stated ? Sentence::Checksum::kGood : Sentence::Checksum::kBad;
    }
    return sentence;
  }
  return std::nullopt;
}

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

// What the sentences with one time of day say together.
struct NmeaEpoch {
  enum Source { kNone, kRmc, kGns, kGga };  // of the position, from worst to best
  Stamp time;                               // of day, until it is dated
  bool dated = false;
  Source source = kNone;
  bool has_height = false;
  GnssFix fix;
  std::int64_t date = 0;
};

class NmeaReader {
 public:
  explicit NmeaReader(InputFile& file) : file_(file) {}

  void read(const Sentence& sentence, const LineReader& lines);
  GnssLog finish();

 private:
  NmeaEpoch& epoch_at(Stamp time);
  void read_position(NmeaEpoch& epoch, NmeaEpoch::Source source, std::size_t first,
                     std::optional<GnssFix::Quality> quality);
  void read_height(NmeaEpoch& epoch, std::string_view altitude, std::string_view separation);
  void read_motion(GnssFix& fix, std::optional<double> knots, std::string_view course) const;
  void read_rmc(NmeaEpoch& epoch);
  void read_gst(GnssFix& fix) const;
  void read_vtg();
  void read_timed(std::string_view type, NmeaEpoch& epoch);
  void date_epochs();

  InputFile& file_;
  Fields fields_;
  std::size_t line_ = 0;
  bool has_checksums_ = false;
  NmeaEpoch::Source best_source_ = NmeaEpoch::kNone;
  std::vector<NmeaEpoch> epochs_;
};

void set_date(NmeaEpoch& epoch, std::optional<int> year, std::optional<int> month,
              std::optional<int> day) {
  if (!year || !month || !day) return;
  // A receiver that does not know the date yet counts from 1980.
  const int full = *year < 100 ? full_year(*year) : *year;
  const auto date = full > 1980 ? checked_date(full, *month, *day) : std::nullopt;
  if (!date) return;
  epoch.date = *date;
  epoch.dated = true;
}

NmeaEpoch& NmeaReader::epoch_at(Stamp time) {
  const auto recent = epochs_.end() - std::min(std::ssize(epochs_), kEpochsSearched);
  const auto same = std::find_if(recent, epochs_.end(), [&](const NmeaEpoch& epoch) {
    return std::abs(epoch.time.value() - time.value()) < 6e-3;  // talkers round to 10 ms or 1 ms
  });
  if (same != epochs_.end()) return *same;
  epochs_.emplace_back().time = time;
  return epochs_.back();
}

void NmeaReader::read_position(NmeaEpoch& epoch, NmeaEpoch::Source source, std::size_t first,
                               std::optional<GnssFix::Quality> quality) {
  best_source_ = std::max(best_source_, source);
  const auto latitude = nmea_angle(fields_[first], fields_[first + 1]);
  const auto longitude = nmea_angle(fields_[first + 2], fields_[first + 3]);
  if (!quality || !latitude || !longitude) {
    if (source == best_source_) file_.tally(kNoFix, line_);
  } else if (source > epoch.source) {
    epoch.source = source;
    epoch.fix.position << *latitude, *longitude, 0;
    epoch.fix.quality = *quality;
  }
}

void NmeaReader::read_height(NmeaEpoch& epoch, std::string_view altitude,
                             std::string_view separation) {
  const auto above_sea = parse_number(altitude);
  const auto geoid = parse_number(separation);
  epoch.fix.hdop = std::max(parse_number(fields_[8]).value_or(0), 0.0);
  epoch.has_height = above_sea.has_value();
  if (!above_sea) return;
  if (!geoid) file_.warn(kSeaLevelHeights);
  epoch.fix.position.z() = *above_sea + geoid.value_or(0);
}

void NmeaReader::read_motion(GnssFix& fix, std::optional<double> knots,
                             std::string_view course) const {
  const auto degrees = parse_number(course);
  if (!knots) return;
  set_ground_velocity(fix, *knots * kKnot, degrees ? std::optional(*degrees * kDegree) : degrees);
}

void NmeaReader::read_rmc(NmeaEpoch& epoch) {
  const bool valid = fields_[2] == "A";
  const auto quality = mode_quality(fields_[12].empty() ? "A" : fields_[12]);
  read_position(epoch, NmeaEpoch::kRmc, 3, valid ? quality : std::nullopt);
  if (!valid) return;
  read_motion(epoch.fix, parse_number(fields_[7]), fields_[8]);
  if (const auto date = parse_integer(fields_[9], 0, 311299)) {
    set_date(epoch, *date % 100, *date / 100 % 100, *date / 10000);
  }
}

void NmeaReader::read_gst(GnssFix& fix) const {
  const auto number = [&](std::size_t index) { return parse_number(fields_[index]).value_or(0); };
  Eigen::Matrix3d& covariance = fix.position_covariance;
  covariance = Eigen::Vector3d(number(7), number(6), number(8)).cwiseAbs2().asDiagonal();
  // The error ellipse, with its major axis clockwise from north, gives the correlation.
  const double cross =
      (number(3) * number(3) - number(4) * number(4)) * std::sin(2 * number(5) * kDegree) / 2;
  if (cross * cross < 0.9 * covariance(0, 0) * covariance(1, 1)) {
    covariance(0, 1) = covariance(1, 0) = cross;
  }
}

// VTG has no time. It belongs to the epoch before it.
void NmeaReader::read_vtg() {
  if (epochs_.empty() || epochs_.back().fix.velocity || fields_[9] == "N") return;
  const bool has_letters = fields_[2] == "T" || fields_[6] == "N" || fields_[8] == "K";
  auto knots = parse_number(fields_[has_letters ? 5 : 3]);
  if (const auto kmh = parse_number(fields_[7]); kmh && !knots) knots = *kmh / 3.6 / kKnot;
  read_motion(epochs_.back().fix, knots, fields_[1]);
}

void NmeaReader::read_timed(std::string_view type, NmeaEpoch& epoch) {
  const auto integer = [&](std::size_t index) { return parse_integer(fields_[index], 0, 9999); };
  const NmeaEpoch::Source before = epoch.source;
  if (type == "GGA") {
    read_position(epoch, NmeaEpoch::kGga, 2, gga_quality(integer(6).value_or(0)));
    if (epoch.source > before) read_height(epoch, fields_[9], fields_[11]);
  } else if (type == "GNS") {
    read_position(epoch, NmeaEpoch::kGns, 2, mode_quality(fields_[6]));
    if (epoch.source > before) read_height(epoch, fields_[9], fields_[10]);
  } else if (type == "RMC") {
    read_rmc(epoch);
  } else if (type == "GST") {
    read_gst(epoch.fix);
  } else {
    set_date(epoch, integer(4), integer(3), integer(2));
  }
}

void NmeaReader::read(const Sentence& sentence, const LineReader& lines) {
  using enum Sentence::Checksum;
  line_ = lines.number();
  // Old receivers write no checksums. Among others, a sentence without one has been cut off.
  if (sentence.checksum == kBad) return file_.tally(kBadChecksum, line_);
  if (sentence.checksum == kAbsent && (has_checksums_ || !lines.terminated())) {
    return file_.tally("skipped, as cut off before the checksum", line_);
  }
  has_checksums_ = sentence.checksum == kGood;
  split_fields(sentence.body, ',', fields_);
  fields_.resize(kSentenceFields);
  if (sentence.type == "VTG") return read_vtg();
  if (const auto time = nmea_time_of_day(fields_[1]))
    return read_timed(sentence.type, epoch_at(*time));
  if (sentence.type == "GGA") file_.tally(kNoFix, line_);
}

// An epoch with no date takes it from the nearer in time of the one before and the next with one.
void NmeaReader::date_epochs() {
  if (std::ranges::none_of(epochs_, &NmeaEpoch::dated)) {
    file_.warn("no RMC or ZDA sentence gives the date, so the times count from midnight UTC");
  }
  std::optional<std::int64_t> previous;
  auto next = epochs_.begin();
  for (auto epoch = epochs_.begin(); epoch != epochs_.end(); ++epoch) {
    std::int64_t& time = epoch->time.whole;
    next = std::find_if(std::max(next, epoch), epochs_.end(), std::mem_fn(&NmeaEpoch::dated));
    std::int64_t reference = previous.value_or(time);
    if (next != epochs_.end()) {
      const std::int64_t ahead = next->date + next->time.whole;
      if (!previous ||
          std::abs(within_half_day(time, ahead)) <= std::abs(within_half_day(time, reference))) {
        reference = ahead;
      }
    }
    previous = time = reference + within_half_day(time, reference);
  }
}

GnssLog NmeaReader::finish() {
  date_epochs();
  GnssLog log;
  log.geodetic = true;
  Timeline timeline;
  for (NmeaEpoch& epoch : epochs_) {
    if (epoch.source == NmeaEpoch::kNone || epoch.source < best_source_) continue;
    if (!epoch.has_height) {
      drop_height(epoch.fix);
      file_.tally(kNoHeight);
    }
    epoch.fix.time = timeline.add(epoch.time);
    log.fixes.push_back(epoch.fix);
  }
  log.clock = {timeline.finish(log.fixes), TimeScale::kUtc};
  return log;
}

}  // namespace

bool is_nmea(std::string_view text) { return take_sentence(text).has_value(); }

GnssLog read_nmea(InputFile& file) {
  file.layout.format = "NMEA 0183";
  NmeaReader reader(file);
  for (LineReader lines(file); lines.next();) {
    std::string_view rest = lines.line();
    while (const auto sentence = take_sentence(rest)) reader.read(*sentence, lines);
  }
  return reader.finish();
}

}  // namespace certinav
