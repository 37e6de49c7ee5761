#include <nanobind/nanobind.h>

#include <chrono>
#include <system_error>

#include "certinav/error.h"
#include "certinav/io/write.h"
#include "certinav/report/results.h"
#include "certinav/sensors/preintegration.h"
#include "certinav/smoothing/saved_certificate.h"
#include "commands.h"
#include "convert.h"
#include "destinations.h"
#include "embedded.h"
#include "geometry/earth.h"
#include "host.h"
#include "inputs.h"
#include "io/read_logs.h"
#include "io/reference.h"
#include "io/text.h"
#include "options.h"
#include "output_plan.h"
#include "report/result_files.h"

// Every function is described in certinav/_core.pyi.

namespace certinav::python {
namespace {

namespace nb = nanobind;
using cli::Command;
using cli::Settings;

/// Each look for Ctrl-C takes the GIL, for which a busy Python thread makes us wait some 5 ms.
constexpr std::chrono::milliseconds kPollInterval{100};

auto without_gil(auto work) {
  const nb::gil_scoped_release release;
  return work();
}

std::filesystem::path path_of(nb::handle path) { return from_python<std::string>(path); }

Command command_of(nb::handle name) {
  return from_python<std::string>(name) == "simulate" ? Command::kSimulate : Command::kSmooth;
}

Settings settings_of(Command command, const OptionList& options) {
  Settings settings{command};
  for (const auto& [name, text] : options) cli::set_option(settings, name, text);
  return settings;
}

Settings configured(Command command, nb::handle options) {
  Settings settings = settings_of(command, from_python<OptionList>(options));
  if (!settings.paths.config.empty()) cli::load_config(settings, settings.paths.config);
  return settings;
}

// Each of these takes the object if there is one, or else the file that the options name. The
// reading options apply to both, since the library's messages advise them.

ImuLog imu_of(nb::handle object, const Settings& settings, const cli::Host& host) {
  if (object.is_none()) return without_gil([&] { return load_imu(settings, host); });
  auto log = from_python<ImuLog>(object);
  ImuReadOptions reading = settings.imu_reading;
  // A unit that was given to the reader has been converted already.
  if (log.gyro_unit_given) reading.gyro_unit = GyroUnit::kRadiansPerSecond;
  if (log.accel_unit_given) reading.accel_unit = AccelUnit::kMetresPerSecondSquared;
  apply_options(log, reading);
  return log;
}

GnssLog gnss_of(nb::handle object, const Settings& settings, const cli::Host& host) {
  if (object.is_none()) return without_gil([&] { return load_gnss(settings, host); });
  auto log = from_python<GnssLog>(object);
  apply_options(log, settings.gnss_reading);
  return log;
}

Aids aids_of(const nb::dict& objects, const Settings& settings, const cli::Host& host) {
  Aids aids = settings.smoothing.aids;
  for (const Sensor aid : kAidSensors) {
    const std::string name(option_name(aid));
    AidLog& log = log_of(aids, aid);
    if (const nb::object object = objects[name.c_str()]; !object.is_none()) {
      log = from_python<AidLog>(object);
      if (log.source.empty()) log.source = "the " + std::string(readings_of(aid));
      if (log.samples.empty()) throw InputError(name + " has no readings");
      apply_options(log, settings.aids.at(aid).reading, aid);
    } else if (names_aid(settings, aid)) {
      log = without_gil([&] { return load_aid(settings, host, aid); });
    }
  }
  return aids;
}

cli::Inputs inputs_of(const nb::dict& objects, const Settings& settings, const cli::Host& host) {
  ImuLog imu = imu_of(objects["imu"], settings, host);
  GnssLog gnss = gnss_of(objects["gnss"], settings, host);
  Aids aids = aids_of(objects, settings, host);
  cli::Inputs inputs = without_gil(
      [&] { return complete_inputs(settings, std::move(imu), std::move(gnss), std::move(aids)); });
  const auto take = [&](const char* name, std::optional<Trajectory>& trajectory) {
    if (!objects[name].is_none()) trajectory = from_python<Trajectory>(objects[name]);
  };
  take("trajectory", inputs.given);
  take("reference", inputs.reference);
  take("initial", inputs.options.initial);
  if (!objects["reference_fixes"].is_none()) {
    inputs.reference =
        reference_from_fixes(from_python<GnssLog>(objects["reference_fixes"]), inputs.gnss);
  }
  if (!objects["output_times"].is_none()) {
    inputs.options.resample.times = from_python<std::vector<double>>(objects["output_times"]);
  }
  return inputs;
}

/// Lets Python handle its signals, and tells `listener` of each stage and of some steps in it.
ProgressCallback polling(nb::handle listener) {
  using Stopwatch = std::chrono::steady_clock;
  return [listener, due = Stopwatch::time_point(), last_stage = std::string()](
             std::string_view stage, double share) mutable {
    if (stage == last_stage && Stopwatch::now() < due) return;
    last_stage = stage;
    const nb::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    if (!listener.is_none()) listener(to_python(last_stage), share);
    due = Stopwatch::now() + kPollInterval;
  };
}

nb::object solve(nb::handle options, const nb::dict& objects, nb::handle read_bag) {
  const Settings settings = configured(Command::kCertify, options);
  const cli::Paths& paths = settings.paths;
  if (!paths.out.empty()) {
    cli::check_result_destinations(settings, !objects["output_times"].is_none());
  }

  cli::Inputs inputs = inputs_of(objects, settings, bag_host(read_bag));
  const nb::object listener = objects["progress"];
  inputs.options.progress = polling(listener);

  return to_python(without_gil([&] {
    RunNotes notes = cli::notes_from(settings);
    SmoothResult result = cli::solve(settings, std::move(inputs.imu), std::move(inputs.gnss),
                                     inputs.options, inputs.given, inputs.reference, notes);
    if (!paths.out.empty()) write_results(paths.out, result, notes, settings.smoothing.threads);
    return Run{std::move(result), std::move(notes)};
  }));
}

/// The run of a Python result, with what its settings imply.
Run run_of(nb::handle result) {
  Run run = from_python<Run>(result);
  const Settings settings = settings_of(Command::kCertify, run.notes.settings);
  run.notes = cli::notes_from(settings, std::move(run.notes));
  return run;
}

void write_result(nb::handle result, nb::handle folder) {
  const Run run = run_of(result);
  Settings settings = settings_of(Command::kCertify, run.notes.settings);
  cli::set_option(settings, "out", path_of(folder).string());
  cli::check_result_destinations(settings, !run.result.resampled.points.empty());
  without_gil([&] { write_results(settings.paths.out, run.result, run.notes); });
}

nb::object summarize(nb::handle result) {
  const Run run = run_of(result);
  return to_python(summary_json(run.result, run.notes));
}

nb::object read_logs(nb::handle options, nb::handle read_bag) {
  const Settings settings = configured(Command::kSmooth, options);
  const cli::Paths& paths = settings.paths;
  const cli::Host host = bag_host(read_bag);
  const nb::object imu =
      paths.imu.empty() ? nb::none() : to_python(imu_of(nb::none(), settings, host));
  const nb::object gnss =
      paths.gnss.empty() ? nb::none() : to_python(gnss_of(nb::none(), settings, host));
  return nb::make_tuple(imu, gnss);
}

Sensor aid_named(nb::handle name) {
  for (const Sensor aid : kAidSensors) {
    if (option_name(aid) == from_python<std::string>(name)) return aid;
  }
  throw InputError("the sensor must be 'wheel', 'heading' or 'baro'");
}

nb::object read_aid_log(nb::handle options, nb::handle sensor, nb::handle read_bag) {
  const Settings settings = configured(Command::kSmooth, options);
  const cli::Host host = bag_host(read_bag);
  const Sensor aid = aid_named(sensor);
  return to_python(without_gil([&] { return load_aid(settings, host, aid); }));
}

InputFile message_table(nb::handle source, nb::handle table, std::size_t messages) {
  InputFile file(from_python<std::string>(source), from_python<std::string>(table));
  file.messages = messages;
  return file;
}

nb::object read_fix_messages(nb::handle source, nb::handle table, std::size_t messages) {
  InputFile file = message_table(source, table, messages);
  return to_python(read_gnss(file, {}));
}

nb::object read_aid_messages(nb::handle source, nb::handle table, std::size_t messages,
                             nb::handle sensor, nb::handle options) {
  InputFile file = message_table(source, table, messages);
  const Sensor aid = aid_named(sensor);
  return to_python(read_aid(file, configured(Command::kSmooth, options).aids.at(aid).reading, aid));
}

/// What `read` returns, and the warnings that it adds to its argument.
nb::object with_warnings(auto read) {
  std::vector<std::string> warnings;
  const nb::object content = to_python(without_gil([&] { return read(warnings); }));
  return nb::make_tuple(content, to_python(warnings));
}

nb::object read_trajectory_file(nb::handle path) {
  const std::filesystem::path file = path_of(path);
  return with_warnings([&](auto& warnings) { return read_trajectory(file, warnings); });
}

nb::object read_noise_file(nb::handle path, double imu_rate) {
  const std::filesystem::path file = path_of(path);
  return with_warnings([&](auto& warnings) { return read_noise(file, imu_rate, warnings); });
}

nb::object preintegrate_log(nb::handle imu, double start, double end, double gyro_noise,
                            double accel_noise, nb::handle nominal_bias, bool hold_samples) {
  const auto log = from_python<ImuLog>(imu);
  PreintegrationOptions options;
  options.gyro_noise = gyro_noise;
  options.accel_noise = accel_noise;
  options.nominal_bias = from_python<Bias>(nominal_bias);
  options.hold_samples = hold_samples;
  return to_python(without_gil([&] { return preintegrate(log, start, end, options); }));
}

nb::object simulate_log(nb::handle options) {
  const Settings settings = configured(Command::kSimulate, options);
  return to_python(without_gil([&] { return simulate(settings.simulation); }));
}

nb::object compare_trajectories(nb::handle estimate, nb::handle reference) {
  const auto ours = from_python<Trajectory>(estimate);
  const auto theirs = from_python<Trajectory>(reference);
  return to_python(without_gil([&] { return compare(ours, theirs); }));
}

nb::object geodetic_positions(nb::handle object) {
  auto trajectory = from_python<Trajectory>(object);
  const LocalFrame frame(trajectory.origin.value());
  for (TrajectoryPoint& point : trajectory.points) {
    point.state.position = frame.to_geodetic(point.state.position);
  }
  return to_python(std::move(trajectory)).attr("position");
}

nb::object option_kinds(nb::handle command) {
  constexpr std::array kKinds{"value", "switch", "input", "output", "repeated"};
  nb::dict kinds;
  for (const cli::OptionGroup* group : cli::option_groups(command_of(command))) {
    for (const cli::Option& option : group->options) {
      kinds[to_python(std::string(option.name))] = kKinds.at(static_cast<std::size_t>(option.kind));
    }
  }
  return kinds;
}

int run_command(nb::handle arguments, nb::handle read_bag) {
  auto words = from_python<std::vector<std::string>>(arguments);
  const cli::Host host = bag_host(read_bag);
  return without_gil([&] { return cli::run(std::move(words), host); });
}

template <class Value>
auto reader(Value (*read)(const std::filesystem::path&)) {
  return [read](nb::handle path) {
    const std::filesystem::path file = path_of(path);
    return to_python(without_gil([&] { return read(file); }));
  };
}

template <class Value, class... Defaults>
auto writer(void (*write)(const std::filesystem::path&, const Value&, const Defaults&...)) {
  return [write](nb::handle object, nb::handle path) {
    const auto value = from_python<Value>(object);
    const std::filesystem::path file = path_of(path);
    without_gil([&] { write(file, value, Defaults()...); });
  };
}

/// As nanobind's own, but for messages that quote bytes which are not UTF-8.
void translate_exception(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    PyErr_SetObject(PyExc_ValueError, to_python(std::string(error.what())).ptr());
  } catch (const std::system_error& error) {
    const nb::object details =
        nb::make_tuple(error.code().value(), to_python(std::string(error.what())));
    PyErr_SetObject(PyExc_OSError, details.ptr());
  }
}

}  // namespace

NB_MODULE(_core, module) {
  nb::register_exception_translator(translate_exception);
  module.attr("version") = to_python(std::string(embedded::kVersion));

  module.def("run_command", run_command);
  module.def("option_kinds", option_kinds);
  module.def("resolve_options", [](nb::handle options) {
    return to_python(configured(Command::kSmooth, options).given);
  });

  module.def("solve", solve);
  module.def("verify_certificate", reader(verify_certificate));
  module.def("preintegrate", preintegrate_log);
  module.def("simulate", simulate_log);
  module.def("compare", compare_trajectories);
  module.def("geodetic_positions", geodetic_positions);

  module.def("read_logs", read_logs);
  module.def("read_aid", read_aid_log);
  module.def("read_fix_messages", read_fix_messages);
  module.def("read_aid_messages", read_aid_messages);
  module.def("holds_several_sensors",
             [](nb::handle path) { return holds_several_sensors(path_of(path)); });
  module.def("read_trajectory", read_trajectory_file);
  module.def("read_noise", read_noise_file);
  module.def("read_text", reader(read_text));

  module.def("summarize", summarize);
  module.def("write_result", write_result);
  module.def("write_imu", writer(write_imu));
  module.def("write_gnss", writer(write_gnss));
  module.def("write_wheel", writer(write_wheel));
  module.def("write_heading", writer(write_heading));
  module.def("write_baro", writer(write_barometer));
  module.def("write_trajectory", writer(write_trajectory));
}

}  // namespace certinav::python
