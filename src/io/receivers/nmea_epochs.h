// NMEA sentences gathered by their time of day. Each type has a rate of its own, so an epoch may
// have any of them.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "certinav/sensors/logs.h"
#include "io/input_file.h"
#include "io/numbers.h"

namespace certinav {

struct NmeaEpoch {
  enum Source { kNone, kGll, kRmc, kGga, kGns };  ///< of the position; each outranks those before

  Stamp time;  ///< s from 1970, or from the first midnight in a log with no date
  std::optional<std::int64_t> date;
  Source source = kNone;
  std::size_t line = 0;  ///< of that source
  bool has_fix = false;
  bool has_height = false;
  bool speed_has_climb = false;  ///< the speed is along the path, not over the ground
  GnssFix fix;
};

/// A sentence with no time, between the epochs of the nearest ones with a time.
struct UntimedSentence {
  std::optional<std::size_t> before, after;
  double value = 0;              ///< VTG's speed in m/s, GSA's dimensions, or a heading in rad
  std::optional<double> course;  ///< VTG's, in rad
  std::size_t line = 0;
};

/// The sentences of one type.
struct UntimedSeries {
  std::vector<UntimedSentence> sentences;
  bool starts_log = false;  ///< one comes before all the sentences with a time
  bool ends_log = false;

  /// Receivers differ in whether such a sentence comes before or after the rest of its epoch. A
  /// log that starts and ends with whole epochs shows which.
  bool seems_to_lead() const { return starts_log && !ends_log; }
};

struct NmeaLog {
  std::vector<NmeaEpoch> epochs;
  UntimedSeries speeds;
  UntimedSeries dimensions;
  std::map<std::string, UntimedSeries> headings;  ///< by talker and type; NaN for an invalid one
  bool lacks_geoid = false;
  std::size_t untimed_positions = 0;  ///< sentences that were skipped
  std::size_t repeated_positions = 0;
};

NmeaLog read_nmea_epochs(InputFile& file);

}  // namespace certinav
