// Noise densities in the YAML files of Kalibr, EuRoC, imu_utils, VINS and ORB-SLAM3.

#include <fmt/core.h>
#include <yaml-cpp/yaml.h>

#include <array>
#include <cmath>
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

// imu_utils and VINS share their short keys, which the first puts under an axis.
enum class NoiseWriter { kOfDensities, kImuUtils, kVins };

struct NoiseFigures {
  ImuNoise values;
  NoiseWriter writer = NoiseWriter::kOfDensities;
};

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
                NoiseFigures& figures) {
  ImuNoise& noise = figures.values;
  const std::string spelling = squeeze(key.Scalar());
  if (is_one_of(spelling, "avgaxis xaxis")) figures.writer = NoiseWriter::kImuUtils;
  for (const auto& [field, spellings] : kNoiseKeys) {
    if (noise.*field || !is_one_of(spelling, spellings)) continue;
    if (figures.writer == NoiseWriter::kOfDensities && is_one_of(spelling, "gyrn gyrw accn accw")) {
      figures.writer = NoiseWriter::kVins;
    }
    // No density is as large as a thousand, so a comma is a decimal comma.
    const std::string text = value.IsScalar() ? value.Scalar() : "";
    noise.*field = parse_number(text, contains(text, ",") ? ',' : '.');
    if ((noise.*field).value_or(0) > 0) continue;
    file.fail(fmt::format("{} is {}, but must be a positive number", key.Scalar(), excerpt(text)),
              key.Mark().line + 1);
  }
}

// Breadth first and in order, so that "imu0" comes before "imu1", and "avg-axis" before "x-axis".
NoiseFigures search_tree(const InputFile& file, const YAML::Node& root) {
  NoiseFigures figures;
  std::deque<YAML::Node> maps = {root};
  std::set<int> seen;  // by their places in the file, since aliases can make the tree endless
  for (; !maps.empty(); maps.pop_front()) {
    if (!maps.front().IsMap()) continue;
    for (const auto& entry : maps.front()) {
      if (entry.second.IsMap() && seen.insert(entry.second.Mark().pos).second)
        maps.push_back(entry.second);
      if (entry.first.IsScalar() && entry.first.Scalar().size() <= kLongestKey)
        read_entry(file, entry.first, entry.second, figures);
    }
  }
  return figures;
}

// imu_utils gives the noise of one sample, and for a walk the floor B of the Allan deviation. With
// a density N and a walk K the Allan variance is N^2 / t + K^2 t / 3, whose least is 2 N K /
// sqrt 3.
void convert_imu_utils(std::optional<double>& noise, std::optional<double>& walk, double rate) {
  if (noise) *noise /= std::sqrt(rate);
  walk =
      noise && walk ? std::optional(std::sqrt(3.0) * *walk * *walk / (2 * *noise)) : std::nullopt;
}

// VINS averages two samples in each step and takes them as independent, which halves the variance.
void convert_vins(std::optional<double>& noise, std::optional<double>& walk, double rate) {
  if (noise) *noise /= std::sqrt(2 * rate);
  if (walk) *walk /= std::sqrt(rate);
}

ImuNoise as_densities(NoiseFigures figures, double rate, InputFile& file) {
  ImuNoise& noise = figures.values;
  if (figures.writer == NoiseWriter::kOfDensities) return noise;
  const bool vins = figures.writer == NoiseWriter::kVins;
  const std::string_view writer = vins ? "VINS" : "imu_utils";
  if (!(rate > 0 && std::isfinite(rate))) {
    file.warn(
        fmt::format("{} gives figures per sample, which without the IMU's rate stay as "
                    "written and are no densities",
                    writer));
    return noise;
  }
  const auto convert = vins ? convert_vins : convert_imu_utils;
  convert(noise.gyro_noise, noise.gyro_walk, rate);
  convert(noise.accel_noise, noise.accel_walk, rate);
  file.warn(fmt::format(
      "the figures are taken as {} means them, per sample at {:.4g} Hz: {}. If they are densities, "
      "give them Kalibr's keys, such as gyroscope_noise_density",
      writer, rate,
      vins ? "noise is divided by the root of twice the rate, and walks by the root of the rate"
           : "noise is divided by the root of the rate, and the walks follow from the bias "
             "instabilities gyr_w and acc_w"));
  return noise;
}

}  // namespace

ImuNoise read_noise_yaml(InputFile& file, double imu_rate) {
  NoiseFigures figures;
  try {
    figures = search_tree(file, YAML::Load(as_strict_yaml(read_text(file))));
  } catch (const YAML::Exception& error) {
    // This is how yaml-cpp reports that it has reached its limit.
    if (error.msg == YAML::ErrorMsg::BAD_FILE) {
      file.fail("the YAML is nested too deeply", error.mark.line + 1);
    }
    file.fail(fmt::format("this is not valid YAML: {}", excerpt(error.msg)), error.mark.line + 1);
  }
  const ImuNoise& noise = figures.values;
  if (!noise.gyro_noise && !noise.accel_noise && !noise.gyro_walk && !noise.accel_walk) {
    file.fail(
        "found no noise figures; the keys are gyroscope_noise_density, gyroscope_random_walk, "
        "accelerometer_noise_density and accelerometer_random_walk");
  }
  return as_densities(figures, imu_rate, file);
}

}  // namespace certinav
