#include "io/message_logs/message_log.h"

#include <fmt/core.h>

#include <algorithm>

#include "io/ascii.h"
#include "io/read_records.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

constexpr std::string_view kMessageSeparators = ",;\t";

std::size_t place_of(std::string_view name, const FieldNames& names) {
  return std::ranges::find(names, name) - names.begin();
}

}  // namespace

bool is_message_log(const InputFile& file) {
  if (is_dataflash(file.head())) return true;
  const std::string text = decoded_head(file);
  return is_ardupilot_text(text) || is_android_log(text);
}

std::unique_ptr<Lines> table_lines(InputFile& file, Sensor sensor) {
  if (!is_message_log(file)) return std::make_unique<LineReader>(file);
  const bool android = !is_dataflash(file.head()) && is_android_log(decoded_head(file));
  return android ? android_table(file, sensor) : ardupilot_table(file, sensor);
}

std::string_view LogMessage::operator[](std::string_view name) const {
  const std::size_t place = place_of(name, names);
  return place < std::min(names.size(), values.size()) ? values[place] : std::string_view();
}

Fields message_fields(std::string_view line) {
  const std::size_t separator = line.find_first_of(kMessageSeparators);
  return split_fields(line, separator == std::string_view::npos ? ',' : line[separator]);
}

std::string_view message_name(std::string_view line) {
  const std::string_view name = trim(line.substr(0, line.find_first_of(kMessageSeparators)));
  return name.size() >= 2 && name.front() == '"' ? name.substr(1, name.size() - 2) : name;
}

LogMessage split_message(std::string_view line, const FieldNames& names) {
  Fields fields = message_fields(line);
  fields.erase(fields.begin());
  return {names, std::move(fields)};
}

void MessageTable::set_columns(FieldNames columns) {
  if (!columns_.empty()) return;
  columns_ = std::move(columns);
  rows_.push_back({columns_, source_->number()});
}

void MessageTable::add_row(const LogMessage& message) {
  Row row = {{}, source_->number(), source_->terminated()};
  const auto extra = std::ranges::find_if(
      message.values.begin() + std::min(std::ssize(message.names), std::ssize(message.values)),
      message.values.end(), [](std::string_view value) { return !value.empty(); });
  // The table judges a damaged row by its number of cells.
  row.cells.resize(extra != message.values.end() ? columns_.size() + 1
                   : message.is_whole()          ? columns_.size()
                                        : std::min(columns_.size() - 1, message.values.size()),
                   "0");
  for (std::size_t k = 0; k < std::min(row.cells.size(), columns_.size()); ++k) {
    row.cells[k] = message[columns_[k]];
  }
  rows_.push_back(std::move(row));
}

void MessageTable::set_cell(std::string_view column, std::string_view value) {
  const std::size_t place = place_of(column, columns_);
  if (rows_.empty() || place >= std::min(columns_.size(), rows_.back().cells.size())) return;
  rows_.back().cells[place] = value;
}

std::string_view MessageTable::last_cell(std::string_view column) const {
  const std::size_t place = place_of(column, columns_);
  if (rows_.empty() || place >= rows_.back().cells.size()) return {};
  return rows_.back().cells[place];
}

void MessageTable::finish() {
  ended_ = true;
  if (columns_.empty()) {
    fail_as_empty(file_,
                  fmt::format("this {} has no {}", file_.layout.format, readings_of(sensor_)));
  }
  if (!boot_times_.empty()) file_.layout.boot_time = median(std::move(boot_times_));
}

bool MessageTable::next() {
  while (!ended_ && rows_.size() < 2) {
    if (source_->next()) {
      const std::string_view line = source_->line();
      read(message_name(line), line);
    } else {
      finish();
    }
  }
  if (rows_.empty()) return false;
  const Row& row = rows_.front();
  text_ = number_ == 0 ? "message" : "-";
  for (const std::string& cell : row.cells) text_.append("\t").append(cell);
  line_ = text_;
  number_ = row.line;
  terminated_ = row.terminated;
  rows_.pop_front();
  return true;
}

}  // namespace certinav
