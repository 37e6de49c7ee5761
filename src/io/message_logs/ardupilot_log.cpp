// The messages of an ArduPilot log as tables. What their fields mean is in vendors/ardupilot.cpp.

#include <algorithm>
#include <map>
#include <utility>

#include "io/ascii.h"
#include "io/message_logs/message_log.h"
#include "io/numbers.h"
#include "io/table/instance_filter.h"
#include "sensors/time_scales.h"

namespace certinav {
namespace {

// Before it had the field I, ArduPilot numbered the messages of further sensors.
std::string_view messages_for(Sensor sensor) {
  if (is_inertial(sensor)) return "IMU IMU2 IMU3";
  if (sensor == Sensor::kBarometer) return "BARO BAR2 BAR3";
  return sensor == Sensor::kWheel ? "" : "GPS GPS2 GPA GPA2";
}

// Of the message GPA, which follows each GPS.
constexpr std::string_view kAccuracyFields = "HAcc VAcc SAcc YAcc VV Und AEl";

std::unique_ptr<Lines> ardupilot_lines(InputFile& file, Sensor sensor) {
  const bool binary = is_dataflash(file.head());
  file.layout.format = binary ? "ArduPilot binary log" : "ArduPilot text log";
  if (!binary) return std::make_unique<LineReader>(file);
  return dataflash_lines(file, std::string(messages_for(sensor)) + " GPS");
}

class ArduPilotTable final : public MessageTable {
 public:
  ArduPilotTable(InputFile& file, Sensor sensor)
      : MessageTable(file, sensor, ardupilot_lines(file, sensor)) {}

 private:
  void read(std::string_view name, std::string_view line) override {
    if (name == "FMT") return define(message_fields(line));
    const bool wanted = is_one_of(name, messages_for(sensor_));
    if (!wanted && name != "GPS") return;
    const auto type = types_.find(name);
    if (type == types_.end()) {
      if (wanted) file_.tally("skipped, with no FMT message that defines it", source_->number());
      return;
    }
    const LogMessage message = split_message(line, type->second);
    if (name == "GPS" && message.is_whole()) read_date(message);
    if (!wanted) return;
    if (name.starts_with("GPA")) return add_accuracy(message, receiver_of(name, message));
    if (name.starts_with("GPS")) return add_fix(message, receiver_of(name, message));
    if (is_digit(name.back())) return file_.tally(kSecondSensor, source_->number());
    set_columns(message.names);
    add_row(message);
  }

  // FMT, type, length, name, letters, and the names of the fields.
  void define(Fields fields) {
    constexpr std::ptrdiff_t kFirstName = 5;
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    if (std::ssize(fields) <= kFirstName) return;
    if (fields[3] != "GPS" && !is_one_of(fields[3], messages_for(sensor_))) return;
    if (std::ssize(fields) == kFirstName + 1) fields = with_names_split(fields);
    types_[std::string(fields[3])] = FieldNames(fields.begin() + kFirstName, fields.end());
  }

  static Fields with_names_split(Fields fields) {
    const Fields names = split_fields(fields.back(), ',');
    fields.pop_back();
    fields.insert(fields.end(), names.begin(), names.end());
    return fields;
  }

  static std::string_view receiver_of(std::string_view name, const LogMessage& message) {
    return !message["I"].empty() ? message["I"] : name.ends_with('2') ? "1" : "0";
  }

  void add_fix(const LogMessage& message, std::string_view receiver) {
    if (!started_) {
      const auto first_receiver = types_.find("GPS");
      FieldNames columns = first_receiver == types_.end() ? message.names : first_receiver->second;
      for (const std::string_view name : split_words(kAccuracyFields)) columns.emplace_back(name);
      if (std::ranges::count(columns, "I") == 0) columns.emplace_back("I");
      set_columns(std::move(columns));
      started_ = true;
    }
    add_row(message);
    set_cell("I", receiver);
    awaits_accuracy_ = true;
  }

  void add_accuracy(const LogMessage& message, std::string_view receiver) {
    if (!std::exchange(awaits_accuracy_, false) || receiver != last_cell("I") ||
        !message.is_whole()) {
      return file_.tally("of GPA skipped, as cut off or with no GPS before it", source_->number());
    }
    for (const std::string_view name : split_words(kAccuracyFields)) set_cell(name, message[name]);
  }

  // Older logs have T in ms for TimeUS, TimeMS for GMS, and Week for GWk.
  void read_date(const LogMessage& gps) {
    const bool recent = !gps["TimeUS"].empty();
    const auto since_boot = parse_number(gps[recent ? "TimeUS" : "T"]);
    const auto week = parse_integer(gps[gps["GWk"].empty() ? "Week" : "GWk"], 1, 9999);
    const auto milliseconds =
        parse_integer(gps[gps["GMS"].empty() ? "TimeMS" : "GMS"], 0, 1000 * kSecondsPerWeek);
    if (!since_boot || !week || !milliseconds || !parse_integer(gps["Status"], 3, 8)) return;
    const std::int64_t week_start = kGpsEpoch + *week * kSecondsPerWeek;
    const int leap = leap_seconds_at_gps(week_start + *milliseconds / 1000);
    note_date(*since_boot / (recent ? 1e6 : 1e3),
              static_cast<double>(week_start - leap) + *milliseconds / 1e3);
  }

  std::map<std::string, FieldNames, std::less<>> types_;
  bool started_ = false;
  bool awaits_accuracy_ = false;
};

}  // namespace

bool is_ardupilot_text(std::string_view text) {
  // The definition of FMT itself, with its letters, may come below a title.
  const std::size_t letters = text.find("BBnNZ");
  const std::size_t line = letters == std::string_view::npos ? 0 : text.rfind('\n', letters) + 1;
  return message_name(text.substr(line)) == "FMT";
}

std::unique_ptr<Lines> ardupilot_table(InputFile& file, Sensor sensor) {
  return std::make_unique<ArduPilotTable>(file, sensor);
}

}  // namespace certinav
