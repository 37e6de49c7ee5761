#include "atomic_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <iterator>
#include <random>
#include <streambuf>
#include <system_error>
#include <thread>

#include "certinav/error.h"
#include "parallel.h"

namespace certinav {
namespace {

namespace fs = std::filesystem;

fs::path folder_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : fs::path(".");
}

[[noreturn]] void fail_to_write(const fs::path& path, int code = errno) {
  throw std::system_error(code, std::generic_category(), "cannot write " + path.string());
}

/// Renaming over a device or a folder would destroy it, or fail after other files were replaced.
void require_replaceable(const fs::path& path) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (status.type() == fs::file_type::none) fail_to_write(path, error.value());
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    throw InputError(fmt::format("cannot write {}: it is {}", path.string(),
                                 fs::is_directory(status) ? "a folder" : "not an ordinary file"));
  }
}

/// Holds back this thread's signals, so that an interrupt does not land between two renames.
class SignalPause {
 public:
  SignalPause() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &previous_);
  }
  ~SignalPause() { pthread_sigmask(SIG_SETMASK, &previous_, nullptr); }

 private:
  sigset_t previous_{};
};

/// An advisory lock on a folder. It leaves no file, and ends with the process. Where the file
/// system has no such locks, the commit goes ahead without.
class FolderLock {
 public:
  explicit FolderLock(const fs::path& folder)
      : descriptor_(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
    // A commit takes milliseconds. Whoever holds the lock for longer, such as a script that runs
    // this program under flock(1), is not committing.
    constexpr std::chrono::seconds kLongestWait(30);
    const auto deadline = std::chrono::steady_clock::now() + kLongestWait;
    while (::flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK &&
           std::chrono::steady_clock::now() < deadline) {
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
  }
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock() {
    ::flock(descriptor_, LOCK_UN);  // a child that was forked meanwhile shares the descriptor
    ::close(descriptor_);
  }

 private:
  int descriptor_;
};

}  // namespace

/// A file being written. Where the system allows, it has no name until it is whole, so that even a
/// killed process leaves nothing behind. Elsewhere it has a hidden name.
class AtomicFiles::Draft : public std::streambuf {
 public:
  explicit Draft(const fs::path& target) : target_(target) {
    std::random_device random;
    hidden_ = folder_of(target) / fmt::format(".certinav-{:08x}{:08x}.tmp", random(), random());
#ifdef O_TMPFILE
    if (::access("/proc/self/fd", F_OK) == 0) {
      descriptor_ = ::open(folder_of(target).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    }
#endif
    if (descriptor_ < 0) {
      descriptor_ = ::open(hidden_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
      if (descriptor_ < 0) fail_to_write(target_);
      named_ = true;
    }
    setp(buffer_.begin(), buffer_.end());
  }

  ~Draft() override {
    ::close(descriptor_);
    if (named_) ::unlink(hidden_.c_str());
  }

  const fs::path& target() const { return target_; }

  void fill(const ContentWriter& write) {
    std::ostream stream(this);
    stream.imbue(std::locale::classic());
    stream.exceptions(std::ios::badbit | std::ios::failbit);
    write(stream);
    sync();
    const bool empty = ::lseek(descriptor_, 0, SEEK_CUR) == 0;
    if (!empty && ::fsync(descriptor_) != 0 && errno != EINVAL) fail_to_write(target_);
  }

  /// The last step that can need disk space.
  void take_hidden_name() {
    if (named_) return;
    const std::string self = fmt::format("/proc/self/fd/{}", descriptor_);
    if (::linkat(AT_FDCWD, self.c_str(), AT_FDCWD, hidden_.c_str(), AT_SYMLINK_FOLLOW) != 0) {
      fail_to_write(target_);
    }
    named_ = true;
  }

  void take_final_name() {
    if (::rename(hidden_.c_str(), target_.c_str()) != 0) fail_to_write(target_);
    named_ = false;
  }

 private:
  int sync() override {
    for (const char* next = pbase(); next < pptr();) {
      const ssize_t written = ::write(descriptor_, next, pptr() - next);
      if (written < 0 && errno != EINTR) fail_to_write(target_);
      next += std::max<ssize_t>(written, 0);
    }
    setp(buffer_.begin(), buffer_.end());
    return 0;
  }

  int_type overflow(int_type character) override {
    sync();
    return character == traits_type::eof() ? 0 : sputc(traits_type::to_char_type(character));
  }

  fs::path target_;
  fs::path hidden_;
  int descriptor_ = -1;
  bool named_ = false;
  std::array<char, 1 << 16> buffer_{};
};

AtomicFiles::AtomicFiles() = default;
AtomicFiles::~AtomicFiles() = default;

void AtomicFiles::add(const fs::path& path, const ContentWriter& write) { add({{path, write}}, 1); }

void AtomicFiles::add(const std::vector<File>& files, int threads) {
  for (const File& file : files) {
    require_replaceable(file.path);
    std::error_code error;
    fs::create_directories(folder_of(file.path), error);
    if (error) fail_to_write(file.path, error.value());
  }
  std::vector<std::unique_ptr<Draft>> drafts(files.size());
  parallel_for(files.size(), threads, [&](std::size_t k) {
    drafts[k] = std::make_unique<Draft>(files[k].path);
    drafts[k]->fill(files[k].write);
  });
  std::ranges::move(drafts, std::back_inserter(drafts_));
}

void AtomicFiles::discard(const fs::path& path) { discarded_.push_back(path); }

void AtomicFiles::commit(const std::function<void()>& in_turn) {
  const FolderLock lock(drafts_.empty() ? fs::path() : folder_of(drafts_.front()->target()));
  if (in_turn) in_turn();
  const SignalPause pause;
  for (const auto& draft : drafts_) {
    draft->take_hidden_name();
    std::erase(discarded_, draft->target());
  }
  for (const fs::path& path : discarded_) {
    if (::unlink(path.c_str()) != 0 && errno != ENOENT) fail_to_write(path);
  }
  for (const auto& draft : drafts_) draft->take_final_name();
  drafts_.clear();
  discarded_.clear();
}

void write_atomically(const fs::path& path, const ContentWriter& write) {
  AtomicFiles files;
  files.add(path, write);
  files.commit();
}

void require_writable(const fs::path& path) {
  try {
    require_replaceable(path);
    fs::path folder = folder_of(path);
    while (!fs::exists(fs::symlink_status(folder))) folder = folder_of(folder);
    if (!fs::is_directory(folder)) {
      throw InputError(
          fmt::format("cannot write {}: {} is not a folder", path.string(), folder.string()));
    }
    // Permissions do not tell of read-only or special file systems; only a trial does.
    AtomicFiles().add(folder / ".certinav-trial", [](std::ostream&) {});
  } catch (const std::system_error& error) {
    throw InputError(fmt::format("cannot write {}: {}", path.string(), error.code().message()));
  }
}

}  // namespace certinav
