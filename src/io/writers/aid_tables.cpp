#include "io/writers/aid_tables.h"

#include <algorithm>
#include <string_view>

#include "atomic_file.h"
#include "certinav/io/write.h"
#include "io/writers/row.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

// `unit` is that of the table, in SI.
void write_aid_table(std::ostream& out, const AidLog& log, std::string_view value_name,
                     std::string_view sigma_name, double unit) {
  const bool sigmas =
      std::ranges::any_of(log.samples, [](const AidSample& sample) { return sample.sigma != 0; });
  out << "time," << value_name << (sigmas ? "," : "") << (sigmas ? sigma_name : "") << '\n';
  Row row(',');
  for (const AidSample& sample : log.samples) {
    row.stamp(log.clock.epoch, sample.time).number(sample.value / unit);
    if (sigmas) row.number(sample.sigma / unit);
    row.end(out);
  }
}

}  // namespace

void write_wheel_table(std::ostream& out, const AidLog& wheel) {
  write_aid_table(out, wheel, "speed", "sigma", 1);
}

void write_heading_table(std::ostream& out, const AidLog& heading) {
  write_aid_table(out, heading, "heading_deg", "sigma_deg", kDegree);
}

void write_barometer_table(std::ostream& out, const AidLog& barometer) {
  write_aid_table(out, barometer, "height", "sigma", 1);
}

void write_wheel(const std::filesystem::path& path, const AidLog& wheel) {
  write_atomically(path, [&](std::ostream& out) { write_wheel_table(out, wheel); });
}

void write_heading(const std::filesystem::path& path, const AidLog& heading) {
  write_atomically(path, [&](std::ostream& out) { write_heading_table(out, heading); });
}

void write_barometer(const std::filesystem::path& path, const AidLog& barometer) {
  write_atomically(path, [&](std::ostream& out) { write_barometer_table(out, barometer); });
}

}  // namespace certinav
