// Small files of each format, with made-up values.
#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <string>

namespace certinav::testing {

inline const std::string kImuSample =
    "time,gx,gy,gz,ax,ay,az\n"
    "0.00,0.1,0.2,0.3,1,2,9\n"
    "0.01,0.1,0.2,0.3,1,2,9\n"
    "0.02,0.4,0.5,0.6,3,4,8\n";

inline const std::string kGnssSample =
    "time,lat,lon,height,sx,sy,sz,vx,vy,vz,svx,svy,svz\n"
    "10,48.1,11.5,500,1,2,3,4,5,6,0.1,0.2,0.3\n"
    "11,48.2,11.6,501,1,2,3,4,5,6,0.1,0.2,0.3\n";

inline const std::string kPosSample =
    "% program   : a test\n"
    "%  GPST latitude(deg) longitude(deg) height(m) Q ns sdn(m) sde(m) sdu(m) sdne(m) sdeu(m) "
    "sdun(m) age(s) ratio vn(m/s) ve(m/s) vu(m/s) sdvn sdve sdvu sdvne sdveu sdvun\n"
    "2024/02/25 13:00:01.500 48.100000000 11.500000000 500.0000 1 9 2.0 3.0 4.0 -1.0 0.5 1.5 0.0 "
    "0.0 1.0 2.0 3.0 0.1 0.2 0.3 0.0 0.0 0.0\n"
    "2024/02/25 13:00:02.500 48.100010000 11.500020000 501.0000 5 9 2.0 3.0 4.0 -1.0 0.5 1.5 0.0 "
    "0.0 1.0 2.0 3.0 0.1 0.2 0.3 0.0 0.0 0.0\n";

inline const std::string kGpxSample = R"(<?xml version="1.0" encoding="windows-1252"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">
<metadata><time>2030-01-01T00:00:00Z</time></metadata>
<wpt lat="1" lon="2"><time>2024-02-25T12:00:00Z</time></wpt>
<trk><name>A &amp; B</name><trkseg>
<trkpt lon='11.5' lat='48.1'><ele>450</ele><time>2024-02-25T13:00:01.5Z</time>
 <geoidheight>47</geoidheight><fix>dgps</fix><hdop>1.5</hdop>
 <extensions><x:speed>2</x:speed><x:course>90</x:course></extensions></trkpt>
<!-- <trkpt lat="0" lon="0"/> -->
<trkpt lat="48.2" lon="11.6"><time>2024-02-25T14:00:02.5+01:00</time></trkpt>
</trkseg></trk></gpx>
)";

inline const std::string kNoiseSample =
    "imu0:\n"
    "  accelerometer_noise_density: 2.0e-3  # m/s^2/sqrt(Hz)\n"
    "  accelerometer_random_walk: 3.0e-3\n"
    "  gyroscope_noise_density: 1.0e-4\n"
    "  gyroscope_random_walk: 4.0e-5\n";

inline const std::string kTumSample =
    "1700000000.25 1 2 3 0 0 0.6 0.8\n"
    "1700000001.25 4 5 6 0 0 0 1\n";

inline std::string sentence(const std::string& body) {
  unsigned sum = 0;
  for (const unsigned char c : body) sum ^= c;
  return fmt::format("${}*{:02X}\r\n", body, sum);
}

inline std::string gga(const std::string& time, int quality = 4) {
  return sentence(
      fmt::format("GNGGA,{},3330.0,S,07045.0,W,{},12,0.8,100.0,M,25.5,M,,", time, quality));
}

inline std::string nmea_sample() {
  return gga("235959.50") + sentence("GNVTG,90.0,T,,M,10.0,N,18.5,K,D") + gga("000000.50", 5) +
         sentence("GNGST,235959.50,1.0,,,,0.3,0.4,0.9") +
         sentence("GNRMC,000000.50,A,3330.0,S,07045.0,W,20.0,180.0,010324,,,F");
}

inline void put_bytes(std::string& bytes, std::size_t offset, std::int64_t value, int size = 4) {
  for (int k = 0; k < size; ++k) bytes[offset + k] = static_cast<char>(value >> (8 * k));
}

/// A NAV-PVT payload for 2024-02-24 23:59:41 UTC, which is the last second of a GPS week, plus
/// `step`.
inline std::string pvt_payload(int step) {
  std::string pvt(92, '\0');
  put_bytes(pvt, 0, (604799250 + 1000 * step) % 604800000);
  put_bytes(pvt, 4, 2024, 2);
  pvt.replace(6, 6, {2, 24, 23, 59, static_cast<char>(41 + step), 7});
  pvt.replace(20, 2, "\x03\x83");
  const std::pair<int, int> fields[] = {{24, -707500000}, {28, -335000000}, {32, 125500},
                                        {40, 2000},       {44, 3000},       {48, 1000},
                                        {52, -2000},      {56, 500},        {68, 100}};
  for (const auto& [offset, value] : fields) put_bytes(pvt, offset, value);
  return pvt;
}

inline std::string ubx_frame(const std::string& payload, char id = 7) {
  std::string frame =
      std::string{'\xB5', '\x62', 1, id, static_cast<char>(payload.size()), 0} + payload;
  unsigned char first = 0;
  unsigned char second = 0;
  for (const unsigned char byte : frame.substr(2)) second += first += byte;
  return frame + static_cast<char>(first) + static_cast<char>(second);
}

}  // namespace certinav::testing
