// Receivers' formats that are known but not read.

#include <fmt/core.h>

#include "io/ascii.h"
#include "io/little_endian.h"
#include "io/receivers/receivers.h"

namespace certinav {
namespace {

constexpr std::size_t kLongestFrameHeader = 12;

struct ReceiverFormat {
  std::string_view sync;
  // The size of the frame that starts `bytes`, by its header; zero if it can be none.
  std::size_t (*frame_size)(std::string_view bytes);
  std::string_view name;
  std::string_view remedy;
};

std::size_t big_endian_at(std::string_view bytes, std::size_t offset) {
  return unsigned_at(bytes, offset, 1) << 8 | unsigned_at(bytes, offset + 1, 1);
}

std::size_t sbf_size(std::string_view bytes) {
  const std::size_t size = unsigned_at(bytes, 6, 2);
  return size >= 8 && size % 4 == 0 ? size : 0;
}

// With the long header or the short one, and a checksum of four bytes.
std::size_t novatel_size(std::string_view bytes) {
  if (bytes[2] == '\x12') return unsigned_at(bytes, 3, 1) + unsigned_at(bytes, 8, 2) + 4;
  return bytes[2] == '\x13' ? 12 + unsigned_at(bytes, 3, 1) + 4 : 0;
}

std::size_t sirf_size(std::string_view bytes) {
  const std::size_t size = big_endian_at(bytes, 2) + 8;
  return size <= bytes.size() && bytes.substr(size - 2, 2) == "\xB0\xB3" ? size : 0;
}

// Status, type, length, data, their sum, and ETX.
std::size_t trimble_size(std::string_view bytes) {
  const std::size_t size = unsigned_at(bytes, 3, 1) + 6;
  if (size > bytes.size() || bytes[size - 1] != '\x03') return 0;
  unsigned char sum = 0;
  for (const unsigned char byte : bytes.substr(1, size - 3)) sum += byte;
  return sum == unsigned_at(bytes, size - 2, 1) ? size : 0;
}

// TSIP ends a packet with DLE ETX, and doubles any other DLE.
std::size_t tsip_size(std::string_view bytes) {
  constexpr std::size_t kLongestPacket = 512;
  if (bytes[1] == '\x10' || bytes[1] == '\x03') return 0;
  for (std::size_t at = 2; at + 1 < std::min(bytes.size(), kLongestPacket); ++at) {
    if (bytes[at] != '\x10') continue;
    if (bytes[++at] != '\x10') return bytes[at] == '\x03' ? at + 1 : 0;
  }
  return 0;
}

std::size_t rtcm_size(std::string_view bytes) {
  const std::size_t length = big_endian_at(bytes, 1);
  return length < 1024 ? length + 6 : 0;
}

constexpr std::string_view kConvertNovatel =
    "export its positions as CSV with NovAtel Convert, or turn its measurements into RINEX with "
    "RTKLIB's convbin and solve them to a .pos file";
constexpr std::string_view kConvertTrimble =
    "turn it into RINEX with Trimble's Convert to RINEX or RTKLIB's convbin, and solve that to a "
    ".pos file; or log NMEA";
constexpr std::string_view kConvertByGpsd = "turn it into NMEA with gpsd's `gpsdecode -n`";

constexpr ReceiverFormat kReceiverFormats[] = {
    {"$@", sbf_size, "Septentrio's binary format (SBF)",
     "turn it into NMEA or GPX with SBF Converter of Septentrio's RxTools, or into RINEX with "
     "RTKLIB's convbin and solve that to a .pos file"},
    {"\xAA\x44", novatel_size, "NovAtel's binary format", kConvertNovatel},
    {"\xA0\xA2", sirf_size, "SiRF's binary format", kConvertByGpsd},
    {"\x02", trimble_size, "Trimble's binary format (GSOF or RT17)", kConvertTrimble},
    {"\xD3", rtcm_size, "RTCM 3, which holds no positions", "solve it to a .pos file with RTKLIB"},
    {"\x10", tsip_size, "Trimble's binary format (TSIP)", kConvertByGpsd}};

// Chance makes single frames, and far more seldom several in a row or one that is the whole file.
bool has_frames(std::string_view bytes, const ReceiverFormat& format) {
  constexpr int kFramesInARow = 3;
  constexpr std::size_t kBytesSearched = 16384;
  for (std::size_t start = bytes.find(format.sync); start < kBytesSearched;
       start = bytes.find(format.sync, start + 1)) {
    std::string_view rest = bytes.substr(start);
    int frames = 0;
    while (frames < kFramesInARow && rest.size() >= kLongestFrameHeader &&
           rest.starts_with(format.sync)) {
      const std::size_t size = format.frame_size(rest);
      if (size == 0 || size > rest.size()) break;
      rest.remove_prefix(size);
      ++frames;
    }
    const bool starts_file =
        start == 0 && frames > 0 && (format.sync.size() > 1 || rest.size() < kLongestFrameHeader);
    if (frames == kFramesInARow || starts_file) return true;
  }
  return false;
}

std::string refusal(std::string_view name, std::string_view remedy) {
  return fmt::format("this is {}; {}", name, remedy);
}

}  // namespace

std::optional<std::string> describe_other_receiver(const InputFile& file, bool is_binary) {
  const std::string_view bytes = file.head();
  for (const std::string_view log : {"#BESTPOSA,", "#BESTGNSSPOSA,", "#INSPVAXA,", "#RANGEA,"}) {
    if (contains(bytes, log)) return refusal("NovAtel's text format", kConvertNovatel);
  }
  if (!is_binary) return std::nullopt;
  for (const ReceiverFormat& format : kReceiverFormats) {
    if (has_frames(bytes, format)) return refusal(format.name, format.remedy);
  }
  // These have no published layout.
  const std::string extension = lower_case(std::filesystem::path(file.name()).extension().string());
  if (is_one_of(extension, ".t00 .t01 .t02 .t04"))
    return refusal("a Trimble receiver's own log", kConvertTrimble);
  return std::nullopt;
}

}  // namespace certinav
