#include <algorithm>
#include <iostream>
#include <optional>

#include "certinav/error.h"
#include "checks/clocks.h"
#include "checks/mistakes.h"
#include "commands.h"
#include "inputs.h"
#include "inspect_facts.h"
#include "io/boot_clock.h"
#include "io/read_logs.h"
#include "terminal.h"

namespace certinav::cli {
namespace {

constexpr int kInspectionVersion = 1;

struct Inspection {
  ImuLog imu;    ///< empty if none was given, or a bag has none
  GnssLog gnss;  ///< likewise
  Aids aids;
  bool imu_has_times = true;
  std::vector<std::string> warnings;
  std::optional<std::string> refusal;  ///< why `smooth` would not take the logs

  bool has_both() const { return !imu.samples.empty() && !gnss.fixes.empty() && imu_has_times; }
};

// A table with no times has other things to show, and any rate serves to read it.
void load_imu_with_or_without_times(Settings settings, const Host& host, Inspection& inspection) {
  try {
    inspection.imu = load_imu(settings, host);
  } catch (const MissingTimes& error) {
    settings.imu_reading.rate = 100;
    inspection.imu = load_imu(settings, host);
    inspection.imu.layout.notes.clear();
    inspection.imu_has_times = false;
    inspection.refusal = error.what();
  }
}

void look_for_mistakes(const SmoothOptions& options, Inspection& inspection) {
  auto& [imu, gnss, aids, imu_has_times, warnings, refusal] = inspection;
  for (std::vector<std::string>* own : {&imu.warnings, &gnss.warnings, &aids.wheel.warnings,
                                        &aids.heading.warnings, &aids.barometer.warnings}) {
    warnings.insert(warnings.end(), own->begin(), own->end());
    own->clear();
  }
  try {
    if (inspection.has_both()) {
      mend_mistakes(imu, gnss, options, warnings);
      return;
    }
    if (!gnss.fixes.empty()) mend_mistakes(gnss, options, warnings);
    if (!imu.samples.empty() && imu_has_times) mend_mistakes(imu, options, warnings);
  } catch (const InputError& error) {
    refusal = error.what();
  }
}

// The seconds that an aid's log shares with the fixes.
double aid_overlap(const AidLog& aid, const GnssLog& gnss) {
  Trajectory span = {std::vector<TrajectoryPoint>(2), aid.clock, {}};
  span.points.front().time = aid.samples.front().time;
  span.points.back().time = aid.samples.back().time;
  move_onto_clock(span, std::nullopt, gnss);
  const auto shift = static_cast<double>(span.clock.epoch - gnss.clock.epoch);
  return std::max(0.0, std::min(span.points.back().time + shift, gnss.fixes.back().time) -
                           std::max(span.points.front().time + shift, gnss.fixes.front().time));
}

void add_aid_facts(Inspection& inspection, Json& facts) {
  for (const Sensor aid : kAidSensors) {
    const AidLog& log = log_of(inspection.aids, aid);
    if (log.samples.empty()) continue;
    Json& own = facts[std::string(option_name(aid))] = describe(log, aid);
    if (inspection.gnss.fixes.empty()) continue;
    own["overlap"] = aid_overlap(log, inspection.gnss);
    if (own["overlap"] == 0)
      inspection.warnings.push_back(log.source + ": its times do not overlap those of the fixes");
  }
  if (!inspection.aids.heading.samples.empty() && !inspection.aids.baseline) {
    inspection.warnings.emplace_back("to use the headings, smooth also needs --baseline X,Y,Z");
  }
}

Json all_facts(Inspection& inspection, double time_offset) {
  Json facts = {{"format_version", kInspectionVersion}};
  if (!inspection.imu.samples.empty()) facts["imu"] = describe(inspection.imu);
  if (!inspection.imu_has_times) {
    Json& imu = facts["imu"];
    for (const char* key : {"time", "stamp"}) imu["first"][key] = imu["last"][key] = nullptr;
    imu["rate"] = imu["duration"] = nullptr;
    imu["longest_gaps"].clear();
  }
  if (!inspection.gnss.fixes.empty()) facts["gnss"] = describe(inspection.gnss);
  if (inspection.has_both()) {
    facts["overlap"] = std::max(0.0, overlap(inspection.imu, inspection.gnss, time_offset));
  }
  add_aid_facts(inspection, facts);
  facts["warnings"] = inspection.warnings;
  facts["refusal"] = inspection.refusal ? Json(*inspection.refusal) : Json();
  return facts;
}

}  // namespace

ExitStatus run_inspect(const Settings& settings, const Host& host) {
  const Paths& paths = settings.paths;
  const bool has_aid =
      std::ranges::any_of(kAidSensors, [&](Sensor aid) { return names_aid(settings, aid); });
  if (paths.imu.empty() && paths.gnss.empty() && paths.bag.empty() && !has_aid) {
    throw InputError("inspect needs a log, such as --imu FILE, --gnss FILE or both");
  }
  Inspection inspection;
  if (!paths.imu.empty() || !paths.bag.empty())
    load_imu_with_or_without_times(settings, host, inspection);
  if (!paths.gnss.empty() || !paths.bag.empty()) inspection.gnss = load_gnss(settings, host);
  inspection.aids = load_aids(settings, host);
  const double time_offset = settings.smoothing.calibration.time_offset.value_or(0);
  share_boot_clock(inspection.imu, inspection.gnss, inspection.aids, time_offset);
  look_for_mistakes(settings.smoothing, inspection);
  const Json facts = all_facts(inspection, time_offset);
  std::cout << (settings.json ? json_text(facts, 2) + '\n' : facts_as_text(facts)) << std::flush;
  for (const std::string& warning : inspection.warnings) print_warning(warning);
  if (inspection.refusal) print_warning("smooth would refuse this: " + *inspection.refusal);
  return std::cout ? kSuccess : kFailure;
}

}  // namespace certinav::cli
