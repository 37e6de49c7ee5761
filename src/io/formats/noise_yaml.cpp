// Noise densities in the YAML files of Kalibr, EuRoC, imu_utils, VINS and ORB-SLAM3.

#include <fmt/core.h>
#include <yaml-cpp/yaml.h>

#include <array>
#include <deque>
#include <set>

#include "io/ascii.h"
#include "io/formats/formats.h"
#include "io/numbers.h"
#include "io/table/units.h"
#include "io/text.h"

namespace certinav {
namespace {

struct NoiseKey {
  std::optional<double> ImuNoise::*field;
  std::string_view spellings;  // as `squeeze` returns them
};

constexpr std::array<NoiseKey, 4> kNoiseKeys = {{
    {&ImuNoise::gyro_noise, "gyroscopenoisedensity gyronoisedensity gyronoise gyrn imunoisegyro"},
    {&ImuNoise::accel_noise,
     "accelerometernoisedensity accelnoisedensity accelnoise accn imunoiseacc"},
    {&ImuNoise::gyro_walk, "gyroscoperandomwalk gyrorandomwalk gyrowalk gyrw imugyrowalk"},
    {&ImuNoise::accel_walk, "accelerometerrandomwalk accelrandomwalk accelwalk accw imuaccwalk"},
}};

constexpr std::size_t kLongestKey = 64;

// Blanks what YAML does not allow, and keeps the lines' numbers: OpenCV's "%YAML:1.0", code fences,
// and tabs.
std::string as_strict_yaml(std::string text) {
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    const std::string_view line(text.data() + start, end - start);
    if (line.starts_with("%YAML") || line.starts_with("```")) text[start] = '#';
    start = end + 1;
  }
  std::string spaced;
  for (const char c : text) spaced += c == '\t' ? std::string_view("  ") : std::string_view(&c, 1);
  return spaced;
}

void read_entry(const InputFile& file, const YAML::Node& key, const YAML::Node& value,
                ImuNoise& noise) {
  const std::string spelling = squeeze(key.Scalar());
  for (const auto& [field, spellings] : kNoiseKeys) {
    if (noise.*field || !is_one_of(spelling, spellings)) continue;
    // No density is as large as a thousand, so a comma is a decimal comma.
    const std::string text = value.IsScalar() ? value.Scalar() : "";
    noise.*field = parse_number(text, contains(text, ",") ? ',' : '.');
    if ((noise.*field).value_or(0) > 0) continue;
    file.fail(fmt::format("{} is {}, but must be a positive number", key.Scalar(), excerpt(text)),
              key.Mark().line + 1);
  }
}

// Breadth first and in order, so that "imu0" comes before "imu1", and "avg-axis" before "x-axis".
ImuNoise search_tree(const InputFile& file, const YAML::Node& root) {
  ImuNoise noise;
  std::deque<YAML::Node> maps = {root};
  std::set<int> seen;  // by their places in the file, since aliases can make the tree endless
  for (; !maps.empty(); maps.pop_front()) {
    if (!maps.front().IsMap()) continue;
    for (const auto& entry : maps.front()) {
      if (entry.second.IsMap() && seen.insert(entry.second.Mark().pos).second)
        maps.push_back(entry.second);
      if (entry.first.IsScalar() && entry.first.Scalar().size() <= kLongestKey)
        read_entry(file, entry.first, entry.second, noise);
    }
  }
  return noise;
}

}  // namespace

ImuNoise read_noise_yaml(InputFile& file) {
  ImuNoise noise;
  try {
    noise = search_tree(file, YAML::Load(as_strict_yaml(read_text(file))));
  } catch (const YAML::Exception& error) {
    file.fail(fmt::format("this is not valid YAML: {}", excerpt(error.msg)), error.mark.line + 1);
  }
  if (!noise.gyro_noise && !noise.accel_noise && !noise.gyro_walk && !noise.accel_walk) {
    file.fail(
        "found no noise figures; the keys are gyroscope_noise_density, gyroscope_random_walk, "
        "accelerometer_noise_density and accelerometer_random_walk");
  }
  return noise;
}

}  // namespace certinav
