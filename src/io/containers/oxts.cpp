// KITTI's raw recordings: timestamps.txt has a line for each file in data/, which holds one row.

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "io/ascii.h"
#include "io/calendar.h"
#include "io/containers/members.h"
#include "io/input_limits.h"
#include "io/text.h"

namespace certinav {
namespace {

constexpr std::string_view kOxtsStamps = "timestamps.txt";
constexpr std::string_view kOxtsHeader =
    "time,lat,lon,alt,roll,pitch,yaw,vn,ve,vf,vl,vu,ax,ay,az,af,al,au,wx,wy,wz,wf,wl,wu,"
    "pos_accuracy,vel_accuracy,navstat,numsats,posmode,velmode,orimode\n";
constexpr std::size_t kOxtsValues = 30;

using OxtsFiles = std::map<std::size_t, const std::string*>;  // by the number in their names

// The cameras' folders have the same layout, with other files.
OxtsFiles row_files(const Bundle& bundle, std::string_view stamps) {
  const std::string folder = std::string(stamps.substr(0, stamps.size() - kOxtsStamps.size()));
  if (!folder.empty() && !folder.ends_with("oxts/")) return {};
  const std::string prefix = folder + "data/";
  OxtsFiles files;
  for (auto member = std::ranges::lower_bound(bundle.members, prefix);
       member != bundle.members.end() && member->starts_with(prefix); ++member) {
    if (!member->ends_with(".txt")) continue;
    const std::string stem = std::filesystem::path(*member).stem().string();
    if (const auto number = parse_integer(stem, 0, kMaxRecords)) files[*number] = &*member;
  }
  return files;
}

// The values, each after a comma; empty if some are missing.
std::string oxts_cells(InputFile file) {
  const std::string text = read_text(file);
  const std::vector<std::string_view> values = split_words(text, " \t\n");
  if (values.size() < kOxtsValues) return {};
  if (values.size() > kOxtsValues) {
    file.fail(fmt::format("it has {} values, where oxts has {}", values.size(), kOxtsValues));
  }
  std::string cells;
  for (const std::string_view value : values) {
    const auto number = parse_number(value);
    if (!number) file.fail(fmt::format("{} is not a finite number", excerpt(value)));
    cells += fmt::format(",{}", *number);
  }
  return cells;
}

InputFile oxts_table(const Bundle& bundle, const std::string& stamps_member, OxtsFiles files) {
  InputFile stamps = bundle.open(stamps_member);
  std::string table(kOxtsHeader);
  std::size_t incomplete = 0;
  for (LineReader lines(stamps); lines.next();) {
    const std::string_view stamp = trim(lines.line());
    if (stamp.empty()) continue;
    const auto time = parse_calendar_time(stamp);
    if (!time || !time->has_date || !time->has_clock) {
      if (!lines.terminated()) break;
      stamps.fail(fmt::format("{} is not a date and time", excerpt(stamp)), lines.number());
    }
    const auto file = files.extract(lines.number() - 1);
    const std::string cells = file ? oxts_cells(bundle.open(*file.mapped())) : "";
    if (cells.empty()) {
      ++incomplete;
      continue;
    }
    table += fmt::format("\"{}\"{}\n", stamp, cells);
    if (table.size() > kMaxHeldBytes) stamps.fail("the recording is too long; split it");
  }
  InputFile file(bundle.name, table);
  file.tally("skipped, with a stamp whose data file is missing or cut off", 0, incomplete);
  file.tally("skipped, with a data file that has no stamp", 0, files.size());
  return file;
}

}  // namespace

std::optional<InputFile> open_oxts(const Bundle& bundle) {
  std::optional<InputFile> table;
  for (const std::string& member : bundle.members) {
    if (!member.ends_with(kOxtsStamps)) continue;
    OxtsFiles files = row_files(bundle, member);
    if (files.empty()) continue;
    if (table) table->fail("it holds several oxts folders; unpack it, and give one");
    table = oxts_table(bundle, member, std::move(files));
  }
  return table;
}

}  // namespace certinav
