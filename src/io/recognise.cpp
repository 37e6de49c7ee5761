#include "io/recognise.h"

#include <fmt/core.h>

#include <algorithm>

#include "io/ascii.h"
#include "io/message_logs/message_log.h"
#include "io/receivers/receivers.h"
#include "io/text.h"

namespace certinav {
namespace {

constexpr std::string_view kUnpack = "unpack it first";
constexpr std::string_view kSaveAsCsv = "save it as CSV";

struct Signature {
  std::string_view start;
  std::string_view kind;
  std::string_view remedy;
};

constexpr Signature kForeignFormats[] = {
    {"#ROSBAG V", "a ROS 1 bag", kUsePython},
    {"\x89MCAP", "a ROS 2 bag (MCAP)", kUsePython},
    {"SQLite format 3", "a ROS 2 bag (SQLite)", kUsePython},
    {"rosbag2_bagfile_information", "the index of a ROS 2 bag", kUsePython},
    {"ULog\x01\x12\x35", "a PX4 ULog", kUsePython},
    {"\x1F\x8B", "compressed with gzip twice", kUnpack},
    {"BZh9", "compressed with bzip2", kUnpack},
    {"\xFD"
     "7zXZ",
     "compressed with xz", kUnpack},
    {"\x28\xB5\x2F\xFD", "compressed with zstd", kUnpack},
    {"PK\x03\x04", "a workbook or a zip archive",
     "save it as CSV, unpack it, or name a file in it as ARCHIVE.zip/FILE"},
    {"7z\xBC\xAF", "a 7-Zip archive", kUnpack},
    {"\xD0\xCF\x11\xE0", "an Excel workbook", kSaveAsCsv},
    {"MATLAB ", "a MATLAB file", kSaveAsCsv},
    {"\x93NUMPY", "a NumPy array", kSaveAsCsv},
    {"\x89HDF", "an HDF5 file", kSaveAsCsv},
    {"PAR1\x15", "a Parquet file", kSaveAsCsv},
    {"version https://git-lfs", "a Git LFS pointer", "fetch the file with `git lfs pull`"},
};

bool is_binary(std::string_view text) {
  const auto controls =
      std::ranges::count_if(text, [](char c) { return c > 0 && c < ' ' && !is_blank(c); });
  return controls > 2 + std::ssize(text) / 50;
}

}  // namespace

Format recognise(const InputFile& file, Sensor sensor) {
  for (const auto& [start, kind, remedy] : kForeignFormats) {
    if (!file.head().starts_with(start)) continue;
    const bool packed = remedy == kUsePython && file.path().empty();
    file.fail(fmt::format("this is {}; {}{}", kind, packed ? "as a plain file, " : "", remedy));
  }
  constexpr std::size_t kTarMagicAt = 257;
  if (file.head().find("ustar") == kTarMagicAt)
    file.fail(fmt::format("this is a tar archive; {}", kUnpack));
  if (is_message_log(file)) return Format::kTable;
  const std::string text = decoded_head(file);
  if (prefers_ubx(file.head(), text, sensor)) return Format::kUbx;
  if (is_gpx(text)) return Format::kGpx;
  if (is_nmea(text)) return Format::kNmea;
  if (is_ubx(file.head())) return Format::kUbx;
  if (text.empty()) file.fail("the file is empty, or holds only zero bytes");
  if (const auto other = describe_other_receiver(file, is_binary(text))) file.fail(*other);
  if (is_binary(text)) file.fail("this is a binary file, in no format that certinav reads");
  if (contains(text.substr(0, 200), "RINEX VERSION")) {
    file.fail("this is RINEX, which holds no positions; turn it into a .pos file with RTKLIB");
  }
  return is_rtklib(text) ? Format::kRtklib : Format::kTable;
}

}  // namespace certinav
