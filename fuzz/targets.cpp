// The libFuzzer targets. CERTINAV_FUZZ_TARGET chooses one, so that the readers are compiled once.

#include <zlib.h>

#include <cstdint>
#include <cstdlib>
#include <functional>
#include <map>

#include "check_readers.h"
#include "io/ascii.h"

namespace certinav::fuzz {
namespace {

using Target = std::function<void(const std::string&)>;

std::string little_endian(std::uint64_t value, int size) {
  std::string bytes;
  for (int k = 0; k < size; ++k) bytes += static_cast<char>(value >> (8 * k));
  return bytes;
}

// The first line is a column map, and the rest is the file.
void check_mapped_table(const std::string& bytes) {
  const std::size_t end = std::min(bytes.find('\n'), bytes.size());
  TableOptions table;
  table.columns = bytes.substr(0, end);
  table.skip_bad_rows = true;
  ImuReadOptions imu;
  imu.table = table;
  check_imu(bytes.substr(end), imu);
  check_gnss(bytes.substr(end), {table, GnssFrame::kNorthEastDown});
  check_aids(bytes.substr(end), {table, {}, {}});
}

// A fuzzer seldom hits a checksum, so this frames the bytes: one chooses a message, and the next
// ones are its payload.
void check_framed_ubx(const std::string& bytes) {
  constexpr std::pair<int, std::size_t> kMessages[] = {
      {0x1401, 36}, {0x0701, 92}, {0x0101, 20}, {0x0201, 28}, {0x0301, 16}, {0x0401, 18},
      {0x0601, 52}, {0x1101, 20}, {0x1201, 36}, {0x1301, 28}, {0x2001, 16}, {0x2101, 20},
      {0x3C01, 64}, {0x3C01, 40}, {0x0210, 24}, {0x0310, 52}};
  std::string frames;
  for (std::size_t at = 0; at < bytes.size();) {
    const auto& [type, length] = kMessages[bytes[at++] & 0x0F];
    const std::string payload = bytes.substr(at, length);
    at += payload.size();
    const std::string frame = little_endian(type, 2) + little_endian(payload.size(), 2) + payload;
    unsigned char sum = 0;
    unsigned char sum_of_sums = 0;
    for (const unsigned char byte : frame) sum_of_sums += sum += byte;
    frames += "\xB5\x62" + frame + static_cast<char>(sum) + static_cast<char>(sum_of_sums);
  }
  check_logs(frames + bytes);
}

// An archive of stored files. Each starts after a "@", with its name on the first line.
std::string zip_of(const std::string& bytes) {
  std::string files, index;
  std::size_t count = 0;
  for (const std::string_view part : split_words(bytes, "@")) {
    const std::string name(part.substr(0, part.find('\n')));
    const std::string content(part.substr(std::min(name.size() + 1, part.size())));
    const auto sum = crc32(0, reinterpret_cast<const Bytef*>(content.data()), content.size());
    const std::string entry = little_endian(10, 2) + little_endian(0, 8) + little_endian(sum, 4) +
                              little_endian(content.size(), 4) + little_endian(content.size(), 4) +
                              little_endian(name.size(), 4);
    index.append("PK\x01\x02").append(little_endian(10, 2)).append(entry).append(10, '\0');
    index.append(little_endian(files.size(), 4)).append(name);
    files.append("PK\x03\x04").append(entry).append(name).append(content);
    ++count;
  }
  return files + index + "PK\x05\x06" + little_endian(0, 4) + little_endian(count, 2) +
         little_endian(count, 2) + little_endian(index.size(), 4) + little_endian(files.size(), 4) +
         little_endian(0, 2);
}

const Target& chosen_target() {
  static const std::map<std::string, Target> targets = {
      {"imu", [](const std::string& bytes) { check_imu(bytes); }},
      {"gnss", [](const std::string& bytes) { check_gnss(bytes); }},
      {"aids", [](const std::string& bytes) { check_aids(bytes); }},
      {"receiver", check_logs},  // from seeds of NMEA, GPX and the formats that are only named
      {"messages", check_logs},  // from seeds of ArduPilot's and Android's logs
      {"ubx", check_framed_ubx},
      {"archives",
       [](const std::string& bytes) {
         check_logs(bytes.starts_with('@') ? zip_of(bytes) : bytes);
       }},
      {"map", check_mapped_table},
      {"other", check_other_files}};
  const char* name = std::getenv("CERTINAV_FUZZ_TARGET");
  return targets.at(name == nullptr ? "imu" : name);
}

}  // namespace
}  // namespace certinav::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const auto& target = certinav::fuzz::chosen_target();
  target(std::string(data, data + size));
  return 0;
}
