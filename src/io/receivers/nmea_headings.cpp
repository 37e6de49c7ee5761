// NMEA's HDT and THS, which have no time but that of the sentences around them.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <tuple>

#include "io/receivers/nmea_epochs.h"
#include "io/receivers/receivers.h"
#include "io/timeline.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

// The headings that belong to one epoch.
struct HeadingGroup {
  std::span<const UntimedSentence> sentences;
  Stamp epoch;
  double time = 0;  // the same, for differences
};

// A receiver's talker starts with G, unlike a gyrocompass's. THS says whether it is valid.
const UntimedSeries& choose_headings(const NmeaLog& log, InputFile& file) {
  const auto best = std::ranges::max_element(log.headings, {}, [](const auto& entry) {
    const auto valid = std::ranges::count_if(
        entry.second.sentences, [](const UntimedSentence& one) { return !std::isnan(one.value); });
    return std::tuple(valid > 0, entry.first.starts_with('G'), entry.first.ends_with("THS"), valid);
  });
  if (best == log.headings.end()) file.fail("this NMEA log has no HDT or THS sentence");
  for (const auto& [name, series] : log.headings) {
    if (name == best->first) continue;
    file.tally(fmt::format("of {} skipped, for those of {}", name, best->first),
               series.sentences.front().line, series.sentences.size());
  }
  file.layout.notes.push_back(fmt::format("{} is stamped by the sentences around it", best->first));
  return best->second;
}

std::vector<HeadingGroup> group_by_epoch(const NmeaLog& log, const UntimedSeries& series,
                                         InputFile& file) {
  const auto epoch_of = [&](const UntimedSentence& one) {
    return series.seems_to_lead() ? one.after : one.before;
  };
  std::vector<HeadingGroup> groups;
  const auto end = series.sentences.end();
  for (auto first = series.sentences.begin(), last = first; first != end; first = last) {
    const auto epoch = epoch_of(*first);
    last = std::find_if(first, end, [&](const auto& one) { return epoch_of(one) != epoch; });
    if (epoch) {
      groups.push_back({{first, last}, log.epochs[*epoch].time, log.epochs[*epoch].time.value()});
    } else {
      file.tally("skipped, with no sentence beside it that has a time", first->line, last - first);
    }
  }
  return groups;
}

}  // namespace

AidLog read_nmea_headings(InputFile& file) {
  const NmeaLog nmea = read_nmea_epochs(file);
  const UntimedSeries& series = choose_headings(nmea, file);
  const bool leads = series.seems_to_lead();
  const std::vector<HeadingGroup> groups = group_by_epoch(nmea, series, file);
  // Headings that come faster than the epochs are spread evenly between them.
  const double usual_count = median(survey(groups.size(), [&](std::size_t k) {
    return static_cast<double>(groups[k].sentences.size());
  }));
  const double usual_spacing = std::abs(usual_step(groups)) / std::max(usual_count, 1.0);

  AidLog log;
  Timeline timeline;
  for (std::size_t k = 0; k < groups.size(); ++k) {
    const HeadingGroup& group = groups[k];
    const auto count = static_cast<double>(group.sentences.size());
    const std::size_t neighbour = leads ? k - 1 : k + 1;
    const double room =
        neighbour < groups.size() ? std::abs(groups[neighbour].time - group.time) : HUGE_VAL;
    const double spacing = std::min(usual_spacing, room / count);
    const double start = timeline.add(group.epoch);
    double place = leads ? 1 - count : 0;
    for (const UntimedSentence& heading : group.sentences) {
      const double time = start + spacing * place++;
      if (std::isnan(heading.value)) {
        file.tally("skipped, with no valid heading", heading.line);
      } else {
        log.samples.push_back({time, heading.value});
      }
    }
  }
  log.clock = {timeline.finish(log.samples), TimeScale::kUtc};
  log.unit_given = true;
  return log;
}

}  // namespace certinav
