// Logs in which each record starts with the name of its message: ArduPilot's, as text or binary,
// and those of Android's GnssLogger. One sensor's messages are given as the lines of a table.
#pragma once

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "io/sensor.h"
#include "io/table/fields.h"
#include "io/text.h"

namespace certinav {

/// `bytes` is the start of a file as it is stored, and `text` is the same decoded.
bool is_dataflash(std::string_view bytes);
bool is_ardupilot_text(std::string_view text);
bool is_android_log(std::string_view text);
bool is_message_log(const InputFile& file);

/// The sensor's table in a message log, or all the lines of any other file.
std::unique_ptr<Lines> table_lines(InputFile& file, Sensor sensor);

/// A binary ArduPilot log as the lines of the text log, a message each. Only FMT and the
/// space-separated `messages` have their fields.
std::unique_ptr<Lines> dataflash_lines(InputFile& file, std::string messages);

std::unique_ptr<Lines> ardupilot_table(InputFile& file, Sensor sensor);
std::unique_ptr<Lines> android_table(InputFile& file, Sensor sensor);

using FieldNames = std::vector<std::string>;

/// One message, without its name.
struct LogMessage {
  const FieldNames& names;
  Fields values;

  bool is_whole() const { return values.size() >= names.size(); }

  /// Empty if there is no such field.
  std::string_view operator[](std::string_view name) const;
};

/// Makes a table of the messages that a subclass picks. At the end it gives the file's layout the
/// time of boot, if any message has shown it.
class MessageTable : public Lines {
 public:
  bool next() final;

 protected:
  struct Row {
    std::vector<std::string> cells;  ///< one for each column; fewer in a row that is cut off
    std::size_t line = 0;
    bool terminated = true;
  };

  MessageTable(InputFile& file, Sensor sensor, std::unique_ptr<Lines> source)
      : file_(file), sensor_(sensor), source_(std::move(source)) {}

  /// Called for each line of the log, with its first field.
  virtual void read(std::string_view name, std::string_view line) = 0;

  /// Starts the table, unless it has been started.
  void set_columns(FieldNames columns);

  /// Adds the message's fields under the columns of their names.
  void add_row(const LogMessage& message);

  /// Sets a cell of the row that was added last, which is held until the next is added.
  void set_cell(std::string_view column, std::string_view value);
  std::string_view last_cell(std::string_view column) const;

  /// Records that the logger's clock read `logger_time` at `utc`, both in seconds.
  void note_date(double logger_time, double utc) { boot_times_.push_back(utc - logger_time); }

  InputFile& file_;
  Sensor sensor_;
  std::unique_ptr<Lines> source_;
  std::vector<double> boot_times_;

 private:
  void finish();

  FieldNames columns_;
  std::deque<Row> rows_;
  std::string text_;
  bool ended_ = false;
};

/// The fields of a line, whether it has its commas or a spreadsheet's semicolons, tabs and quotes.
Fields message_fields(std::string_view line);

/// The first of them.
std::string_view message_name(std::string_view line);

/// The message in a line whose first field is its name.
LogMessage split_message(std::string_view line, const FieldNames& names);

}  // namespace certinav
