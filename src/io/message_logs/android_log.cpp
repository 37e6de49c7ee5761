// The log of Android's GnssLogger, whose comments name each message's fields: "# Fix,Provider,...".

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "io/ascii.h"
#include "io/message_logs/message_log.h"
#include "io/numbers.h"

namespace certinav {
namespace {

constexpr std::size_t kMostAndroidMessages = 64;

class AndroidTable final : public MessageTable {
 public:
  AndroidTable(InputFile& file, Sensor sensor)
      : MessageTable(file, sensor, std::make_unique<LineReader>(file)) {
    file.layout.format = "Android GnssLogger";
    const std::string head = decoded_head(file);
    const std::vector<std::string_view> lines = split_words(head, "\n");
    const auto logs = [&](const std::string& name) {
      return std::ranges::count(lines, name, message_name) > 0;
    };
    // A phone logs its calibrated sensors where it has no others, and some log both.
    const auto choose = [&](const std::string& name) {
      return logs(name) && !logs("Uncal" + name) ? name : "Uncal" + name;
    };
    if (sensor == Sensor::kImu || sensor == Sensor::kGyro) wanted_.push_back(choose("Gyro"));
    if (sensor == Sensor::kImu || sensor == Sensor::kAccel) wanted_.push_back(choose("Accel"));
    if (sensor == Sensor::kGnss) wanted_ = {"Fix"};
    if (sensor == Sensor::kBarometer) wanted_ = {"Pressure"};
  }

 private:
  void read(std::string_view name, std::string_view line) override {
    if (name.starts_with('#')) return define(message_fields(line));
    const bool wanted = std::ranges::count(wanted_, name) > 0;
    if (!wanted && name != "Fix") return count_twin(name);
    const auto type = types_.find(name);
    if (type == types_.end()) {
      if (wanted) file_.tally("skipped, with no comment that names its fields", source_->number());
      return;
    }
    const LogMessage message = split_message(line, type->second);
    if (name == "Fix" && lower_case(message["Provider"]) != "gps") {
      if (wanted) file_.tally("skipped, as from the network or already fused", source_->number());
      return;
    }
    read_date(message, name == "Fix");
    if (!wanted) return;
    if (!std::exchange(started_, true)) set_columns(all_columns());
    add_row(message);
  }

  void count_twin(std::string_view name) {
    if (!is_inertial(sensor_) || !is_one_of(name, "Gyro Accel UncalGyro UncalAccel")) return;
    if (sensor_ != Sensor::kImu && name.ends_with("Gyro") != (sensor_ == Sensor::kGyro)) return;
    file_.tally(fmt::format("of {} skipped, for the same sensor's other readings", name),
                source_->number());
  }

  void define(Fields fields) {
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    if (fields.size() < 2 || types_.size() >= kMostAndroidMessages) return;
    types_[std::string(uncommented(fields[0]))] = FieldNames(fields.begin() + 1, fields.end());
  }

  // The gyro and the accelerometer share their times' columns, and take turns in the rows.
  FieldNames all_columns() {
    FieldNames columns;
    for (const std::string& message : wanted_) {
      for (const std::string& name : types_[message]) {
        if (std::ranges::count(columns, name) == 0) columns.push_back(name);
      }
    }
    return columns;
  }

  // A fix has the satellites' time, and a sensor's message only the phone's.
  void read_date(const LogMessage& message, bool is_fix) {
    const auto since_boot = parse_number(message["elapsedRealtimeNanos"]);
    const auto utc = parse_number(message[is_fix ? "UnixTimeMillis" : "utcTimeMillis"]);
    if (!since_boot || !utc || *utc <= 0 || (dated_by_fixes_ && !is_fix)) return;
    if (is_fix && !std::exchange(dated_by_fixes_, true)) boot_times_.clear();
    note_date(*since_boot / 1e9, *utc / 1e3);
  }

  std::vector<std::string> wanted_;
  std::map<std::string, FieldNames, std::less<>> types_;
  bool started_ = false;
  bool dated_by_fixes_ = false;
};

}  // namespace

bool is_android_log(std::string_view text) {
  const std::size_t provider = text.find("Provider");
  return provider != std::string_view::npos &&
         message_name(text.substr(text.rfind('\n', provider) + 1)) == "# Fix";
}

std::unique_ptr<Lines> android_table(InputFile& file, Sensor sensor) {
  return std::make_unique<AndroidTable>(file, sensor);
}

}  // namespace certinav
