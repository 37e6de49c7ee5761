#include "io/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "io/input_limits.h"

namespace certinav {
namespace {

using namespace std::string_view_literals;

constexpr char32_t kByteOrderMark = 0xFEFF;
constexpr char32_t kReplacement = 0xFFFD;

bool is_surrogate(char32_t code) { return code >= 0xD800 && code < 0xE000; }

void append_utf8(char32_t code, std::string& out) {
  if (code > 0x10FFFF || is_surrogate(code)) code = kReplacement;
  if (code < 0x80) {
    out += static_cast<char>(code);
    return;
  }
  const int trailing = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out += static_cast<char>((0xFF80 >> trailing) | (code >> (6 * trailing)));
  for (int k = trailing - 1; k >= 0; --k) out += static_cast<char>(0x80 | (code >> (6 * k) & 0x3F));
}

// Takes one character off the front. A byte that starts no UTF-8 sequence stands for itself.
char32_t take_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const std::size_t trailing = lead < 0xC2 ? 0 : lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
  char32_t code = lead & (0x3F >> trailing);
  bool valid = trailing > 0 && trailing < text.size();
  for (std::size_t k = 1; valid && k <= trailing; ++k) {
    valid = (text[k] & 0xC0) == 0x80;
    code = code << 6 | (text[k] & 0x3F);
  }
  valid = valid && code >= 0x80;
  text.remove_prefix(valid ? trailing + 1 : 1);
  return valid ? code : lead;
}

char32_t fold_space(char32_t code) {
  const bool space =
      code == 0xA0 || code == 0x202F || code == 0x3000 || (code >= 0x2000 && code <= 0x200A);
  return space ? ' ' : code;
}

char32_t fold_typography(char32_t code) {
  if (code == 0x2212 || (code >= 0x2010 && code <= 0x2014)) return '-';
  if (code == 0x201C || code == 0x201D) return '"';
  if (code == 0x2019) return '\'';
  if (code >= 0xFF01 && code <= 0xFF5E) return code - 0xFF01 + '!';
  return fold_space(code);
}

std::string fold(std::string_view text, char32_t (*rule)(char32_t)) {
  std::string out;
  while (!text.empty()) {
    // Files that were joined end to end have a mark in the middle.
    const char32_t code = take_character(text);
    if (code != kByteOrderMark) append_utf8(rule(code), out);
  }
  return out;
}

bool is_ascii(std::string_view text) {
  std::uint64_t bits = 0;
  for (std::uint64_t word = 0; text.size() >= sizeof word; text.remove_prefix(sizeof word)) {
    std::memcpy(&word, text.data(), sizeof word);
    bits |= word;
  }
  for (const unsigned char byte : text) bits |= byte;
  return (bits & 0x8080'8080'8080'8080) == 0;
}

// ASCII text in UTF-16 has a zero in every other byte.
bool zero_in_every_pair(std::string_view head, std::size_t side) {
  const std::size_t pairs = std::min<std::size_t>(head.size() / 2, 200);
  std::size_t matches = 0;
  for (std::size_t k = 0; k < pairs; ++k) {
    matches += head[2 * k + side] == 0 && head[2 * k + 1 - side] != 0;
  }
  return pairs >= 2 && 10 * matches >= 9 * pairs;
}

}  // namespace

TextDecoder::TextDecoder(std::string_view head) {
  struct Mark {
    std::string_view bytes;
    std::size_t unit_bytes;
    bool big_endian;
  };
  constexpr std::array<Mark, 5> kMarks = {{{"\xEF\xBB\xBF", 1, false},
                                           {"\xFF\xFE\0\0"sv, 4, false},
                                           {"\0\0\xFE\xFF"sv, 4, true},
                                           {"\xFF\xFE", 2, false},
                                           {"\xFE\xFF", 2, true}}};
  for (const Mark& mark : kMarks) {
    if (!head.starts_with(mark.bytes)) continue;
    mark_bytes_ = mark.bytes.size();
    unit_bytes_ = mark.unit_bytes;
    big_endian_ = mark.big_endian;
    return;
  }
  big_endian_ = zero_in_every_pair(head, 0);
  if (big_endian_ || zero_in_every_pair(head, 1)) unit_bytes_ = 2;
}

void TextDecoder::widen(std::string_view block, std::string& out) {
  for (const char byte : block) {
    partial_unit_ += byte;
    if (partial_unit_.size() < unit_bytes_) continue;
    if (!big_endian_) std::ranges::reverse(partial_unit_);
    char32_t code = 0;
    for (const unsigned char part : partial_unit_) code = code << 8 | part;
    partial_unit_.clear();
    const char32_t high = std::exchange(high_surrogate_, 0);
    if (!is_surrogate(code)) {
      append_utf8(code, out);
    } else if (code < 0xDC00) {
      high_surrogate_ = code;
    } else {
      append_utf8(high == 0 ? code : 0x10000 + ((high & 0x3FF) << 10 | (code & 0x3FF)), out);
    }
  }
}

void TextDecoder::decode(std::string_view block, std::string& out) {
  const std::size_t skipped = std::min(mark_bytes_, block.size());
  mark_bytes_ -= skipped;
  block.remove_prefix(skipped);
  const std::size_t start = out.size();
  if (unit_bytes_ == 1) {
    out += block;
  } else {
    widen(block, out);
  }
  const bool clean =
      out.find('\r', start) == std::string::npos && out.find('\0', start) == std::string::npos;
  if (clean && !after_return_) return;
  std::size_t end = start;
  for (std::size_t k = start; k < out.size(); ++k) {
    const char byte = out[k];
    const bool ends_pair = std::exchange(after_return_, byte == '\r') && byte == '\n';
    if (byte != '\0' && !ends_pair) out[end++] = byte == '\r' ? '\n' : byte;
  }
  out.resize(end);
}

bool LineReader::next() {
  std::size_t end = buffer_.find('\n', start_);
  while (end == std::string::npos && buffer_.size() - start_ <= kMaxLineBytes) {
    const std::string_view block = file_.read_block();
    if (block.empty()) break;
    buffer_.erase(0, std::exchange(start_, 0));
    const std::size_t searched = buffer_.size();
    decoder_.decode(block, buffer_);
    end = buffer_.find('\n', searched);
  }
  if (start_ == buffer_.size()) return false;
  terminated_ = end != std::string::npos;
  line_ = std::string_view(buffer_).substr(start_, end - start_);
  start_ = terminated_ ? end + 1 : buffer_.size();
  ++number_;
  if (line_.size() > kMaxLineBytes) {
    file_.fail(fmt::format("the line is longer than the limit of {} MiB", kMaxLineBytes >> 20),
               number_);
  }
  if (!is_ascii(line_)) {
    folded_ = fold(line_, fold_typography);
    line_ = folded_;
  }
  return true;
}

std::string decoded_head(const InputFile& file) {
  std::string text;
  TextDecoder(file.head()).decode(file.head(), text);
  return text;
}

std::string read_text(InputFile& file) {
  TextDecoder decoder(file.head());
  std::string text;
  std::size_t bytes = 0;
  for (auto block = file.read_block(); !block.empty(); block = file.read_block()) {
    bytes += block.size();
    if (bytes > kMaxSettingsBytes) {
      file.fail(fmt::format("the file is larger than the limit of {} MiB for settings",
                            kMaxSettingsBytes >> 20));
    }
    decoder.decode(block, text);
  }
  return fold(text, fold_space);
}

std::string read_text(const std::filesystem::path& path) {
  InputFile file(path);
  return read_text(file);
}

}  // namespace certinav
