// ArduPilot's binary log. A record is A3 95, a type and packed little-endian fields. A record of
// the type FMT defines another type: its length, its name, a letter for each field, and their
// names.

#include <fmt/format.h>

#include <array>
#include <bit>
#include <iterator>
#include <utility>

#include "io/ascii.h"
#include "io/little_endian.h"
#include "io/message_logs/message_log.h"

namespace certinav {
namespace {

constexpr std::string_view kRecordSync = "\xA3\x95";
constexpr std::size_t kRecordHeader = 3;
constexpr std::size_t kLongestRecord = 255;
constexpr std::size_t kDefinitionType = 0x80;

struct RecordType {
  std::size_t length = 0;  // with the header; zero if the type is not defined
  std::string name;
  std::string letters;
  bool wanted = false;
};

// Zero for a letter that is not known.
std::size_t field_size(char letter) {
  constexpr std::pair<std::string_view, std::size_t> kSizes[] = {
      {"bBM", 1}, {"hHcCg", 2}, {"iIfeELn", 4}, {"dqQ", 8}, {"N", 16}, {"Za", 64}};
  for (const auto& [letters, size] : kSizes) {
    if (contains(letters, {&letter, 1})) return size;
  }
  return 0;
}

std::string_view up_to_zero(std::string_view text) { return text.substr(0, text.find('\0')); }

// Arrays and half-precision numbers, which no sensor's message has, are left empty.
void append_field(char letter, std::string_view bytes, std::string& line) {
  const std::uint64_t bits = bytes.size() <= 8 ? bits_at(bytes, 0, bytes.size()) : 0;
  const auto append = [&](auto value) { fmt::format_to(std::back_inserter(line), "{}", value); };
  switch (letter) {
    case 'B':
    case 'M':
    case 'H':
    case 'I':
    case 'Q':
      return append(bits);
    case 'b':
    case 'h':
    case 'i':
      return append(signed_at(bytes, 0, bytes.size()));
    case 'q':
      return append(static_cast<std::int64_t>(bits));
    case 'C':
    case 'E':
      return append(static_cast<double>(bits) / 100);
    case 'c':
    case 'e':
      return append(signed_at(bytes, 0, bytes.size()) / 100);
    case 'L':
      return append(signed_at(bytes, 0) / 1e7);
    case 'f':
      return append(static_cast<double>(std::bit_cast<float>(static_cast<std::uint32_t>(bits))));
    case 'd':
      return append(std::bit_cast<double>(bits));
    case 'n':
    case 'N':
    case 'Z':
      for (const char c : up_to_zero(bytes)) line += c >= ' ' && c <= '~' && c != '"' ? c : '?';
      return;
    default:
      return;
  }
}

class DataflashLines final : public Lines {
 public:
  DataflashLines(InputFile& file, std::string messages)
      : file_(file), messages_(std::move(messages)) {
    types_[kDefinitionType] = {89, "FMT", "BBnNZ", true};
  }

  bool next() override {
    std::string_view rest = ahead();
    if (record_length(rest) == 0) {
      if (!skip_to_record()) return false;
      file_.tally("skipped, as damaged", number_ + 1);
      rest = ahead();
    }
    const std::size_t length = record_length(rest);
    if (length > rest.size()) {
      file_.warn("skipped the last message, which is cut off");
      at_ += rest.size();
      return false;
    }
    return take_record(rest, length);
  }

 private:
  // The bytes from here on: enough for a record and the next header, unless the file ends first.
  std::string_view ahead() {
    while (!ended_ && buffer_.size() - at_ < kLongestRecord + kRecordHeader) {
      const std::string_view block = file_.read_block();
      ended_ = block.empty();
      buffer_.erase(0, std::exchange(at_, 0)).append(block);
    }
    return std::string_view(buffer_).substr(at_);
  }

  std::size_t record_length(std::string_view bytes) const {
    if (bytes.size() < kRecordHeader || !bytes.starts_with(kRecordSync)) return 0;
    return types_.at(unsigned_at(bytes, 2, 1)).length;
  }

  // Returns false if only padding or damage is left.
  bool skip_to_record() {
    bool only_padding = true;
    for (std::string_view rest = ahead(); !rest.empty(); ++at_, rest = ahead()) {
      if (record_length(rest) > 0) return true;
      only_padding = only_padding && (rest.front() == '\0' || rest.front() == '\xFF');
    }
    if (!only_padding) file_.warn("skipped the end of the file, which is damaged or cut off");
    return false;
  }

  // A record has no checksum. The only sign that damage began within it is that no record follows.
  bool take_record(std::string_view rest, std::size_t length) {
    const RecordType& type = types_.at(unsigned_at(rest, 2, 1));
    const std::string_view body = rest.substr(kRecordHeader, length - kRecordHeader);
    const bool is_definition = &type == &types_[kDefinitionType];
    render(type, body);
    ++number_;
    if (is_definition) define(body);
    if (is_definition || kRecordSync.starts_with(rest.substr(length, kRecordSync.size()))) {
      at_ += length;
    } else {
      const std::size_t inner = body.find(kRecordSync);
      at_ += inner == std::string_view::npos ? length : kRecordHeader + inner;
      if (skip_to_record()) {
        file_.tally("skipped, as damaged", number_);
        text_.clear();
      }
    }
    line_ = text_;
    return true;
  }

  void render(const RecordType& type, std::string_view body) {
    text_ = type.name;
    if (!type.wanted) return;
    for (const char letter : type.letters) {
      const std::size_t size = field_size(letter);
      if (size == 0 || size > body.size()) return;
      text_ += ',';
      append_field(letter, body.substr(0, size), text_);
      body.remove_prefix(size);
    }
  }

  void define(std::string_view body) {
    const std::size_t number = unsigned_at(body, 0, 1);
    const std::size_t length = unsigned_at(body, 1, 1);
    if (number == kDefinitionType || length < kRecordHeader) return;
    std::string name;
    append_field('n', body.substr(2, 4), name);
    types_.at(number) = {length, name, std::string(up_to_zero(body.substr(6, 16))),
                         is_one_of(name, messages_)};
  }

  InputFile& file_;
  std::string messages_;
  std::array<RecordType, 256> types_;
  std::string buffer_;
  std::size_t at_ = 0;
  bool ended_ = false;
  std::string text_;
};

}  // namespace

bool is_dataflash(std::string_view bytes) {
  return bytes.starts_with("\xA3\x95\x80") || contains(bytes, "\xA3\x95\x80\x80YFMT");
}

std::unique_ptr<Lines> dataflash_lines(InputFile& file, std::string messages) {
  return std::make_unique<DataflashLines>(file, std::move(messages));
}

}  // namespace certinav
