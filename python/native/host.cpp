#include "host.h"

#include <memory>

#include "certinav/error.h"
#include "convert.h"

namespace certinav::python {
namespace {

namespace nb = nanobind;

/// Python reads both logs of a bag in one pass, so the second waits here until it is asked for.
struct BagLogs {
  std::optional<ImuLog> imu;
  std::optional<GnssLog> gnss;
};

void read_into(BagLogs& logs, nb::handle read_bag, const std::filesystem::path& path,
               const cli::Settings& settings) {
  const nb::gil_scoped_acquire acquire;
  try {
    const nb::object pair = read_bag(to_python(path.string()), to_python(settings.given),
                                     settings.command == cli::Command::kInspect);
    if (!pair[0].is_none()) logs.imu = from_python<ImuLog>(pair[0]);
    if (!pair[1].is_none()) logs.gnss = from_python<GnssLog>(pair[1]);
  } catch (const nb::python_error& error) {
    if (!error.matches(PyExc_ValueError)) throw;
    throw InputError(from_python<std::string>(nb::str(error.value())));
  }
}

}  // namespace

cli::Host bag_host(nb::handle read_bag) {
  const auto logs = std::make_shared<BagLogs>();
  const auto reader_of = [&](auto sensor) {
    return [=](const std::filesystem::path& path, const cli::Settings& settings) {
      if (!(*logs.*sensor)) read_into(*logs, read_bag, path, settings);
      return std::exchange(*logs.*sensor, std::nullopt);
    };
  };
  return {reader_of(&BagLogs::imu), reader_of(&BagLogs::gnss)};
}

}  // namespace certinav::python
