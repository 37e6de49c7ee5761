#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "io/input_file.h"

namespace certinav {

/// Undoes the way that a text was saved: a byte-order mark, UTF-16 or UTF-32, "\r\n" or "\r", and
/// the zero bytes that a power loss leaves.
class TextDecoder {
 public:
  /// `head` is the start of the text, which shows its encoding.
  explicit TextDecoder(std::string_view head);

  /// Appends the next block to `out`. Blocks may end anywhere.
  void decode(std::string_view block, std::string& out);

 private:
  void widen(std::string_view block, std::string& out);

  std::size_t unit_bytes_ = 1;
  bool big_endian_ = false;
  std::size_t mark_bytes_ = 0;
  std::string partial_unit_;
  char32_t high_surrogate_ = 0;
  bool after_return_ = false;
};

/// Lines of text that are read in turn.
class Lines {
 public:
  virtual ~Lines() = default;

  /// Moves to the next line. Returns false at the end.
  virtual bool next() = 0;

  std::string_view line() const { return line_; }  ///< valid until the next move
  std::size_t number() const { return number_; }   ///< in the file, from 1
  bool terminated() const { return terminated_; }  ///< false for a last line with no line end

 protected:
  std::string_view line_;
  std::size_t number_ = 0;
  bool terminated_ = true;
};

/// The lines of a data file, as valid UTF-8 in which typographic spaces, minus signs and full-width
/// forms have become ASCII.
class LineReader final : public Lines {
 public:
  explicit LineReader(InputFile& file) : file_(file), decoder_(file.head()) {}

  bool next() override;

 private:
  InputFile& file_;
  TextDecoder decoder_;
  std::string buffer_;
  std::size_t start_ = 0;
  std::string folded_;
};

/// The start of a file as text, without consuming it.
std::string decoded_head(const InputFile& file);

/// A small file, such as a configuration, as UTF-8 with no byte-order mark and "\n" line ends,
/// whichever way it was saved. No-break spaces become spaces, and bytes that are not UTF-8 are read
/// as Latin-1.
std::string read_text(InputFile& file);
std::string read_text(const std::filesystem::path& path);

}  // namespace certinav
