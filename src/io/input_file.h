#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "certinav/sensors/file_layout.h"
#include "io/containers/byte_source.h"

namespace certinav {

inline constexpr std::string_view kUsePython =
    "certinav's Python package reads it: run `pip install .` in certinav's source folder, then "
    "`certinav smooth --bag FILE`";

/// A file that is read once from front to back, so that a pipe will do, and the record of what its
/// reader made of it. A gzip file reads as what it holds.
class InputFile {
 public:
  /// Refuses a file that is missing, empty or too large.
  explicit InputFile(const std::filesystem::path& path);
  InputFile(std::string name, const std::string& content);
  InputFile(std::string name, std::unique_ptr<ByteSource> bytes);

  const std::string& name() const { return name_; }
  std::uint64_t size() const { return size_; }  ///< bytes; zero where it is not known

  /// Where the same bytes can be read again, if anywhere.
  const std::filesystem::path& path() const { return path_; }

  /// The first block, from which the format is known.
  std::string_view head() const { return head_; }

  /// The next block, valid until the next call. It is empty at the end.
  std::string_view read_block();

  /// Throws an `InputError` that names the file, and the line unless that is zero.
  [[noreturn]] void fail(std::string_view cause, std::size_t line = 0) const;

  void warn(std::string_view text);

  /// Counts one case of `what`, such as "skipped, with a bad checksum", for a single warning.
  void tally(std::string_view what, std::size_t line = 0, std::size_t count = 1);

  /// The warnings and the tallies, each with the file's name.
  std::vector<std::string> warnings() const;

  FileLayout layout;
  /// Where the rows stand for a bag's messages, how many there are. Warnings then name no lines.
  std::size_t messages = 0;
  int threads = 1;  ///< that its reader may use

 private:
  struct Tally {
    std::string what;
    std::size_t first_line = 0;
    std::size_t count = 0;
  };

  void read_head();
  void fill(std::string& block);

  std::string name_;
  std::filesystem::path path_;
  std::unique_ptr<ByteSource> bytes_;
  std::uint64_t size_ = 0;
  std::uint64_t bytes_read_ = 0;
  std::string head_;
  std::string block_;
  bool head_given_ = false;
  std::vector<std::string> warnings_;
  std::vector<Tally> tallies_;
};

}  // namespace certinav
