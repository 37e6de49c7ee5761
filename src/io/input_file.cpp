#include "io/input_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <sstream>
#include <utility>

#include "certinav/error.h"
#include "io/input_limits.h"

namespace certinav {
namespace {

constexpr std::size_t kBlockBytes = std::size_t{256} << 10;

std::string too_large() {
  return fmt::format("the file is larger than the limit of {} GiB; split it", kMaxFileBytes >> 30);
}

}  // namespace

InputFile::InputFile(const std::filesystem::path& path) : name_(path.string()) {
  if (path.empty()) throw InputError("the name of an input file is empty");
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (status.type() == std::filesystem::file_type::not_found) fail("no such file");
  if (std::filesystem::is_directory(status)) {
    const bool is_bag = std::filesystem::exists(path / "metadata.yaml", error);
    fail(is_bag ? fmt::format("this folder is a ROS 2 bag; {}", kUsePython)
                : "this is a folder, not a file");
  }
  if (std::filesystem::is_regular_file(status)) size_ = std::filesystem::file_size(path, error);
  if (error) fail(fmt::format("cannot open the file: {}", error.message()));
  if (size_ > kMaxFileBytes) fail(too_large());
  stream_ = std::make_unique<std::ifstream>(path, std::ios::binary);
  if (!*stream_) {
    fail(fmt::format("cannot open the file: {}", std::generic_category().message(errno)));
  }
  read_head();
}

InputFile::InputFile(std::string name, const std::string& content)
    : name_(std::move(name)),
      stream_(std::make_unique<std::istringstream>(content)),
      size_(content.size()) {
  read_head();
}

void InputFile::read_head() {
  fill(head_);
  if (head_.empty()) fail("the file is empty");
}

void InputFile::fill(std::string& block) {
  block.resize(size_ == 0 ? kBlockBytes : std::min<std::uint64_t>(size_, kBlockBytes));
  stream_->read(block.data(), std::ssize(block));
  if (stream_->bad()) fail("the file could not be read to its end");
  block.resize(stream_->gcount());
  bytes_read_ += block.size();
  if (bytes_read_ > kMaxFileBytes) fail(too_large());
}

std::string_view InputFile::read_block() {
  if (!std::exchange(head_given_, true)) return head_;
  fill(block_);
  return block_;
}

void InputFile::fail(std::string_view cause, std::size_t line) const {
  throw InputError(line == 0 ? fmt::format("{}: {}", name_, cause)
                             : fmt::format("{}, line {}: {}", name_, line, cause));
}

void InputFile::warn(std::string_view text) {
  std::string warning = fmt::format("{}: {}", name_, text);
  if (std::ranges::count(warnings_, warning) == 0) warnings_.push_back(std::move(warning));
}

void InputFile::tally(std::string_view what, std::size_t line) {
  const auto known = std::ranges::find(tallies_, what, &Tally::what);
  if (known == tallies_.end()) {
    tallies_.push_back({std::string(what), line, 1});
  } else {
    ++known->count;
  }
}

std::vector<std::string> InputFile::warnings() const {
  std::vector<std::string> all = warnings_;
  for (const auto& [what, line, count] : tallies_) {
    const std::string place =
        line == 0 ? "" : fmt::format(" ({}line {})", count == 1 ? "" : "first at ", line);
    all.push_back(
        fmt::format("{}: {} record{} {}{}", name_, count, count == 1 ? "" : "s", what, place));
  }
  return all;
}

}  // namespace certinav
