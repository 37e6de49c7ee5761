// The libFuzzer targets. CERTINAV_FUZZ_TARGET chooses one, so that the readers are compiled once.

#include <cstdint>
#include <cstdlib>
#include <functional>
#include <map>

#include "check_readers.h"

namespace certinav::fuzz {
namespace {

using Target = std::function<void(const std::string&)>;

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
}

// A fuzzer seldom hits a checksum, so this frames the bytes as NAV-PVT and NAV-HPPOSLLH messages.
void check_framed_ubx(const std::string& bytes) {
  std::string frames;
  for (std::size_t at = 0; at < bytes.size();) {
    const bool precise = (bytes[at++] & 3) == 0;
    std::string payload = bytes.substr(at, precise ? 36 : 92);
    at += payload.size();
    std::string frame = {'\x01', precise ? '\x14' : '\x07', static_cast<char>(payload.size()),
                         '\0'};
    frame += payload;
    unsigned char sum = 0;
    unsigned char sum_of_sums = 0;
    for (const unsigned char byte : frame) sum_of_sums += sum += byte;
    frames += "\xB5\x62" + frame + static_cast<char>(sum) + static_cast<char>(sum_of_sums);
  }
  check_gnss(frames + bytes);
}

const Target& chosen_target() {
  static const std::map<std::string, Target> targets = {
      {"imu", [](const std::string& bytes) { check_imu(bytes); }},
      {"gnss", [](const std::string& bytes) { check_gnss(bytes); }},
      {"receiver", [](const std::string& bytes) { check_gnss(bytes); }},  // from NMEA and GPX seeds
      {"ubx", check_framed_ubx},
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
