#include <fmt/core.h>
#include <zip.h>

#include <algorithm>

#include "certinav/error.h"
#include "io/containers/bundle.h"
#include "io/input_limits.h"

namespace certinav {
namespace {

struct ZipArchive {
  std::string held;  ///< the bytes of one that has no path
  std::unique_ptr<zip_t, void (*)(zip_t*)> handle = {nullptr, zip_discard};
  std::uint64_t size = 0;
  std::uint64_t unpacked = 0;  ///< of all members, which can share their packed bytes
};

class ZipMemberBytes : public ByteSource {
 public:
  ZipMemberBytes(std::shared_ptr<ZipArchive> archive, zip_file_t* member)
      : archive_(std::move(archive)), member_(member, zip_fclose) {}

  std::size_t read(std::span<char> buffer) override {
    std::size_t filled = 0;
    while (filled < buffer.size()) {
      const zip_int64_t count = zip_fread(member_.get(), &buffer[filled], buffer.size() - filled);
      if (count < 0) {
        throw UnreadableBytes(
            fmt::format("the zip archive is damaged here ({})", zip_file_strerror(member_.get())));
      }
      if (count == 0) break;
      filled += count;
    }
    check_unpacking(archive_->size, archive_->unpacked += filled);
    return filled;
  }

 private:
  std::shared_ptr<ZipArchive> archive_;
  std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> member_;
};

// The index of an archive is at its end, so one from a pipe is taken into memory.
std::string whole_content(InputFile& file) {
  std::string bytes;
  for (auto block = file.read_block(); !block.empty(); block = file.read_block()) {
    bytes += block;
    if (bytes.size() <= kMaxHeldBytes) continue;
    file.fail(fmt::format("a zip archive over {} GiB must be a plain file", kMaxHeldBytes >> 30));
  }
  return bytes;
}

std::shared_ptr<ZipArchive> open_archive(InputFile& file) {
  auto archive = std::make_shared<ZipArchive>();
  if (file.path().empty()) archive->held = whole_content(file);
  archive->size = file.path().empty() ? archive->held.size() : file.size();
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t* source =
      file.path().empty() ? zip_source_buffer_create(archive->held.data(), archive->size, 0, &error)
                          : zip_source_file_create(file.path().c_str(), 0, -1, &error);
  if (source != nullptr) archive->handle.reset(zip_open_from_source(source, ZIP_RDONLY, &error));
  const std::string cause = zip_error_strerror(&error);
  zip_error_fini(&error);
  if (archive->handle) return archive;
  zip_source_free(source);
  file.fail(fmt::format(
      "this zip archive is damaged or cut off ({}); if it is a workbook, save it as CSV", cause));
}

InputFile open_member(const std::shared_ptr<ZipArchive>& archive, const std::string& archive_name,
                      const std::string& member) {
  const std::string name = archive_name + '/' + member;
  zip_file_t* opened = zip_fopen(archive->handle.get(), member.c_str(), 0);
  if (opened == nullptr) {
    throw InputError(fmt::format("{}: cannot be taken from the zip archive ({})", name,
                                 zip_strerror(archive->handle.get())));
  }
  return {name, std::make_unique<ZipMemberBytes>(archive, opened)};
}

}  // namespace

bool is_zip(const InputFile& file) {
  return file.head().starts_with("PK\x03\x04") || file.head().starts_with("PK\x05\x06");
}

Bundle zip_bundle(InputFile& file) {
  const std::shared_ptr<ZipArchive> archive = open_archive(file);
  Bundle bundle = {
      file.name(), false, {}, [archive, name = file.name()](const std::string& member) {
        return open_member(archive, name, member);
      }};
  const zip_int64_t count = zip_get_num_entries(archive->handle.get(), 0);
  for (zip_int64_t index = 0; index < count; ++index) {
    zip_stat_t entry;
    if (zip_stat_index(archive->handle.get(), index, 0, &entry) != 0) continue;
    const std::string_view member = entry.name == nullptr ? "" : entry.name;
    if (member == "[Content_Types].xml" || member == "mimetype") {
      file.fail("this is a workbook; save it as CSV");
    }
    if (entry.size > 0 && !is_hidden(member)) bundle.members.emplace_back(member);
  }
  std::ranges::sort(bundle.members);
  return bundle;
}

}  // namespace certinav
