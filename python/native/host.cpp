#include "host.h"

#include <map>
#include <memory>

#include "certinav/error.h"
#include "convert.h"

namespace certinav::python {
namespace {

namespace nb = nanobind;

/// Python reads all the logs of a bag in one pass, so each waits here until it is asked for.
struct BagLogs {
  std::optional<ImuLog> imu;
  std::optional<GnssLog> gnss;
  std::map<Sensor, std::optional<AidLog>> aids;
};

void read_into(BagLogs& logs, nb::handle read_bag, const std::filesystem::path& path,
               const cli::Settings& settings) {
  const nb::gil_scoped_acquire acquire;
  try {
    const nb::object read = read_bag(to_python(path.string()), to_python(settings.given),
                                     settings.command == cli::Command::kInspect);
    if (!read[0].is_none()) logs.imu = from_python<ImuLog>(read[0]);
    if (!read[1].is_none()) logs.gnss = from_python<GnssLog>(read[1]);
    for (const Sensor aid : kAidSensors) {
      const nb::object log = read[2].attr("get")(to_python(std::string(option_name(aid))));
      if (!log.is_none()) logs.aids[aid] = from_python<AidLog>(log);
    }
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
  const auto read_aid = [=](const std::filesystem::path& path, const cli::Settings& settings,
                            Sensor aid) {
    if (!logs->aids[aid]) read_into(*logs, read_bag, path, settings);
    return std::exchange(logs->aids[aid], std::nullopt);
  };
  return {reader_of(&BagLogs::imu), reader_of(&BagLogs::gnss), read_aid};
}

}  // namespace certinav::python
