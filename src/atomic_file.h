#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <ostream>
#include <vector>

namespace certinav {

/// Writes a file's content. It may throw, and need not check the stream: a failed write throws.
using ContentWriter = std::function<void(std::ostream&)>;

/// Files that take their names together, and only once all of them are whole on the disk. Until
/// `commit`, an exception, a full disk or the death of the process leaves every name as it was.
/// A failure of the file system throws `std::system_error`, naming the file.
class AtomicFiles {
 public:
  AtomicFiles();
  ~AtomicFiles();

  /// Writes the content that `path` will have.
  void add(const std::filesystem::path& path, const ContentWriter& write);

  struct File {
    std::filesystem::path path;
    ContentWriter write;
  };

  /// The same for several files, side by side.
  void add(const std::vector<File>& files, int threads);

  /// Removes `path` on commit, if it exists and was not added.
  void discard(const std::filesystem::path& path);

  /// Gives the files their names, in the order in which they were added. Commits into the
  /// folder of the first file take turns, also between processes. `in_turn` is called as this one's
  /// turn begins, so that what it finds in the folder still stands when the names are given.
  void commit(const std::function<void()>& in_turn = {});

 private:
  class Draft;
  std::vector<std::unique_ptr<Draft>> drafts_;
  std::vector<std::filesystem::path> discarded_;
};

/// Writes one file whole or not at all.
void write_atomically(const std::filesystem::path& path, const ContentWriter& write);

/// Throws `InputError` unless `path` could be written once its missing folders were made. It leaves
/// nothing behind, so it can refuse a bad name before a long computation.
void require_writable(const std::filesystem::path& path);

}  // namespace certinav
