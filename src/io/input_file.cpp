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
  if (size_ > 0) path_ = path;
  auto stream = std::make_unique<std::ifstream>(path, std::ios::binary);
  if (!*stream) {
    fail(fmt::format("cannot open the file: {}", std::generic_category().message(errno)));
  }
  bytes_ = stream_bytes(std::move(stream));
  read_head();
}

InputFile::InputFile(std::string name, const std::string& content)
    : name_(std::move(name)),
      bytes_(stream_bytes(std::make_unique<std::istringstream>(content))),
      size_(content.size()) {
  read_head();
}

InputFile::InputFile(std::string name, std::unique_ptr<ByteSource> bytes)
    : name_(std::move(name)), bytes_(std::move(bytes)) {
  read_head();
}

void InputFile::read_head() {
  fill(head_);
  if (head_.starts_with("\x1F\x8B")) {
    bytes_ = gunzipped(head_, std::move(bytes_));
    size_ = bytes_read_ = 0;
    path_.clear();
    fill(head_);
    if (head_.empty() && bytes_->is_cut_off()) fail("this gzip file is cut off before its data");
  }
  if (head_.empty()) fail("the file is empty");
}

void InputFile::fill(std::string& block) {
  block.resize(size_ == 0 ? kBlockBytes : std::min<std::uint64_t>(size_, kBlockBytes));
  try {
    block.resize(bytes_->read(block));
  } catch (const UnreadableBytes& error) {
    fail(error.what());
  }
  if (bytes_->is_cut_off()) warn("the gzip file is cut off, and was read up to there");
  bytes_read_ += block.size();
  if (bytes_read_ > kMaxFileBytes) fail(too_large());
}

std::string_view InputFile::read_block() {
  if (!std::exchange(head_given_, true)) return head_;
  fill(block_);
  return block_;
}

void InputFile::fail(std::string_view cause, std::size_t line) const {
  throw InputError(line == 0 || messages > 0 ? fmt::format("{}: {}", name_, cause)
                                             : fmt::format("{}, line {}: {}", name_, line, cause));
}

void InputFile::warn(std::string_view text) {
  std::string warning = fmt::format("{}: {}", name_, text);
  if (std::ranges::count(warnings_, warning) == 0) warnings_.push_back(std::move(warning));
}

void InputFile::tally(std::string_view what, std::size_t line, std::size_t count) {
  if (count == 0) return;
  const auto known = std::ranges::find(tallies_, what, &Tally::what);
  if (known == tallies_.end()) {
    tallies_.push_back({std::string(what), line, count});
  } else {
    known->count += count;
  }
}

std::vector<std::string> InputFile::warnings() const {
  std::vector<std::string> all = warnings_;
  for (const auto& [what, line, count] : tallies_) {
    if (messages > 0) {
      all.push_back(fmt::format("{}: {} of {} messages {}", name_, count, messages, what));
      continue;
    }
    const std::string place =
        line == 0 ? "" : fmt::format(" ({}line {})", count == 1 ? "" : "first at ", line);
    all.push_back(
        fmt::format("{}: {} record{} {}{}", name_, count, count == 1 ? "" : "s", what, place));
  }
  return all;
}

}  // namespace certinav
