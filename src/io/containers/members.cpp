#include "io/containers/members.h"

#include <fmt/core.h>

#include <algorithm>

#include "certinav/error.h"
#include "io/ascii.h"
#include "io/table/units.h"

namespace certinav {
namespace {

// The names of certinav, Sensor Logger, phyphox and GoPro's exports. A phone's uncalibrated
// readings come first, since its calibration steps the bias.
std::string_view file_names(Sensor sensor) {
  constexpr std::array kNames = {
      "imu",
      "gyroscopeuncalibrated gyroscope gyro",
      "accelerometeruncalibrated totalacceleration accelerometer accel accl",
      "gnss location gps gps9 gps5",
      "wheel wheels",
      "heading",
      "baro barometer pressure"};
  return kNames.at(static_cast<std::size_t>(sensor));
}

// Whether `name` is the whole of the file's stem, or its last words.
bool is_named(std::string_view member, std::string_view name) {
  std::filesystem::path path = lower_case(member);
  if (path.extension() == ".gz") path.replace_extension();
  if (is_one_of(path.extension().string(), ".yaml .yml .json .md .png .jpg .pdf")) return false;
  const std::string spaced = squeeze(path.stem().string(), " ");
  std::string rest = squeeze(spaced);
  for (const std::string_view word : split_words(spaced)) {
    if (rest == name) return true;
    if (is_one_of(word, "linear watch")) return false;  // with gravity removed, or another device
    rest.erase(0, word.size());
  }
  return false;
}

std::string list_members(const std::vector<std::string>& members) {
  constexpr std::size_t kMostListed = 12;
  std::string list;
  for (std::size_t k = 0; k < std::min(members.size(), kMostListed); ++k) {
    list += (k == 0 ? "" : ", ") + excerpt(members[k]);
  }
  return members.size() > kMostListed ? list + ", ..." : list;
}

std::optional<std::string> only_member(const Bundle& bundle,
                                       const std::function<bool(std::string_view)>& fits) {
  std::vector<std::string> found;
  std::ranges::copy_if(bundle.members, std::back_inserter(found), fits);
  if (found.size() > 1) {
    throw InputError(fmt::format("{}: it holds a choice of files: {}; name one, as in {}/{}",
                                 bundle.name, list_members(found), bundle.name, found.front()));
  }
  return found.empty() ? std::nullopt : std::optional(found.front());
}

// GnssLogger shares its log with the same data as NMEA and RINEX.
std::optional<std::string> shared_member(const Bundle& bundle) {
  if (!bundle.is_folder && bundle.members.size() == 1) return bundle.members.front();
  return only_member(bundle, [](std::string_view member) {
    return contains(member, "gnss_log") && member.ends_with(".txt");
  });
}

}  // namespace

std::optional<std::string> member_named(const Bundle& bundle, std::string_view names) {
  for (const std::string_view name : split_words(names)) {
    auto member = only_member(bundle, [&](std::string_view each) { return is_named(each, name); });
    if (member) return member;
  }
  return std::nullopt;
}

std::optional<std::string> own_member(const Bundle& bundle, Sensor sensor) {
  return member_named(bundle, file_names(sensor));
}

InputFile open_member_for(const Bundle& bundle, Sensor sensor) {
  if (auto oxts = open_oxts(bundle)) return std::move(*oxts);
  if (const auto member = own_member(bundle, sensor)) return bundle.open(*member);
  if (const auto member = shared_member(bundle)) return bundle.open(*member);
  const auto holds = [&](std::string_view ending) {
    return std::ranges::any_of(bundle.members, [&](auto& name) { return name.ends_with(ending); });
  };
  if (holds("metadata.yaml")) {
    throw InputError(fmt::format("{}: this is a ROS 2 bag; {}{}", bundle.name,
                                 bundle.is_folder ? "" : "once it is unpacked, ", kUsePython));
  }
  const std::string advice =
      bundle.members.empty()
          ? "it is empty"
          : fmt::format("it holds {}; name one, as in {}/{}", list_members(bundle.members),
                        bundle.name, bundle.members.front());
  throw InputError(fmt::format("{}: this is a {} with no file that is named for {}: {}",
                               bundle.name, bundle.is_folder ? "folder" : "zip archive",
                               readings_of(sensor), advice));
}

}  // namespace certinav
