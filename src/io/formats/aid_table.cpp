// Tables of wheel speeds, of a second antenna's headings, and of a barometer's readings.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "certinav/error.h"
#include "io/aid_units.h"
#include "io/ascii.h"
#include "io/formats/formats.h"
#include "io/table/instance_filter.h"
#include "io/table/time_columns.h"
#include "io/vendors/vendors.h"

namespace certinav {
namespace {

constexpr double kLongestAidStep = 5;  // s

// The columns whose mean is the reading: one, or the two wheels of an axle.
using ReadingColumns = std::vector<const Column*>;

// Best first. A barometer's pressure is raw, while its height may be set to zero on the way.
std::vector<Quantity> quantities_of(Sensor aid, const std::optional<AidUnit>& given) {
  using enum Quantity;
  if (aid == Sensor::kWheel) return {kWheelSpeed, kWheelPair, kSpeed, kVelocity};
  if (aid == Sensor::kHeading) return {kHeading};
  if (given && given->dimension == Dimension::kLength)
    return {kPressureHeight, kHeight, kSeaLevelHeight};
  return {kPressure, kPressureHeight, kHeight, kSeaLevelHeight};
}

ReadingColumns columns_of(const Table& table, Quantity quantity) {
  ReadingColumns columns = {table.find(quantity)};
  if (quantity == Quantity::kWheelPair)
    columns = {table.find(quantity, kX), table.find(quantity, kY)};
  // With a y, an x is more likely east than forwards.
  if (quantity == Quantity::kVelocity && table.find(quantity, kY) == nullptr)
    columns = {table.find(quantity, kX)};
  return std::ranges::count(columns, nullptr) == 0 ? columns : ReadingColumns();
}

// A table of a time and one other column says enough, unless that is named for something else.
ReadingColumns only_other_column(Table& table, const TimeColumns& time, Sensor aid) {
  ReadingColumns others;
  for (const Column& column : table.columns()) {
    if (column.first_cell.empty() || column.index == time.column()->index) continue;
    if (column.meaning.quantity != Quantity::kSigma) others.push_back(&column);
  }
  if (others.size() != 1) return {};
  const Meaning& meaning = others[0]->meaning;
  const bool known_by_unit = !meaning.unit && find_aid_unit(aid, meaning.unit_text);
  if (meaning.quantity != Quantity::kNone && !known_by_unit) return {};
  // A yaw may turn either way, from east or north, and a compass is not on true north.
  const std::string name = squeeze(others[0]->name);
  for (const std::string_view word :
       {"yaw", "mag", "compass", "tick", "count", "pulse", "dist", "temp"}) {
    if (contains(name, word)) return {};
  }
  if (table.is_named()) {
    table.file().warn(fmt::format("the readings are taken from {}, the only column but the time",
                                  excerpt(others[0]->name)));
  }
  return others;
}

ReadingColumns choose_reading(Table& table, const TimeColumns& time, Sensor aid,
                              const std::optional<AidUnit>& given) {
  ReadingColumns best;
  for (const Quantity quantity : quantities_of(aid, given)) {
    const ReadingColumns columns = columns_of(table, quantity);
    if (columns.empty()) continue;
    const auto merit = [](const Column* column) {
      return std::pair(column->mapped, !column->first_cell.empty());
    };
    if (best.empty() || merit(columns[0]) > merit(best[0])) best = columns;
  }
  if (best.empty()) best = only_other_column(table, time, aid);
  const std::string example = fmt::format("{}=NAME{}", reading_name(aid),
                                          aid == Sensor::kBarometer ? " or pressure=NAME" : "");
  if (best.empty()) table.fail_for_lack_of(readings_of(aid), example);
  const Quantity quantity = best[0]->meaning.quantity;
  const bool of_a_fix = quantity == Quantity::kSpeed || quantity == Quantity::kHeight ||
                        quantity == Quantity::kSeaLevelHeight || quantity == Quantity::kHeading;
  if (of_a_fix && !best[0]->mapped && best[0]->meaning.rank >= 0 &&
      table.has(Quantity::kLatitude)) {
    table.file().warn(fmt::format(
        "{} stands beside positions; if it comes from them, it adds nothing and counts them twice",
        excerpt(best[0]->name)));
  }
  return best;
}

// From the brackets, the vocabulary, or the last word of a name that is not in it.
std::optional<AidUnit> stated_unit(const Column& column, Sensor aid) {
  const Meaning& meaning = column.meaning;
  if (meaning.unit) return AidUnit{meaning.dimension, *meaning.unit};
  if (!meaning.unit_text.empty()) return find_aid_unit(aid, meaning.unit_text);
  const std::string spaced = squeeze(column.name, " ");
  const std::vector<std::string_view> words = split_words(spaced);
  return words.size() < 2 ? std::nullopt : find_aid_unit(aid, words.back());
}

AidUnit unit_named(Sensor aid, std::string_view spelling) {
  return find_aid_unit(aid, spelling).value_or(AidUnit());
}

// The highest pressure of a log is that near the ground, which tells the units apart.
AidUnit evident_pressure_unit(const Table& table, const Column& column, double highest) {
  constexpr double kLeastAtGround = 40e3, kMostAtGround = 115e3;  // Pa
  for (const std::string_view spelling : {"Pa", "hPa", "kPa"}) {
    const AidUnit unit = unit_named(Sensor::kBarometer, spelling);
    const double pascals = highest * unit.unit.scale;
    const double least = spelling == "Pa" ? kLeastAtGround / 10 : kLeastAtGround;
    if (pascals < least || pascals > kMostAtGround) continue;
    if (spelling != "Pa") {
      table.file().warn(
          fmt::format("{} has no unit, and by its size is in {} (--baro-unit overrides this)",
                      excerpt(column.name), spelling));
    }
    return unit;
  }
  table.file().fail(
      fmt::format("{} reaches {:.6g}, which is no air pressure in Pa, hPa or kPa; give --baro-unit",
                  excerpt(column.name), highest));
}

AidUnit assumed_unit(const Table& table, const Column& column, Sensor aid,
                     const AidReadOptions& options, double largest) {
  constexpr double kHighestHeight = 50e3;  // m, above which balloons do not go
  const InputFile& file = table.file();
  if (aid == Sensor::kWheel) return unit_named(aid, options.wheel_radius ? "rad/s" : "m/s");
  if (aid == Sensor::kHeading) {
    if (largest == 0 || largest > 2 * std::numbers::pi + 0.01) return unit_named(aid, "deg");
    file.fail(fmt::format("{} has no unit and stays under 2 pi; give --heading-unit rad or deg",
                          excerpt(column.name)));
  }
  const Quantity quantity = column.meaning.quantity;
  if (quantity == Quantity::kPressure ||
      (quantity == Quantity::kNone && largest > kHighestHeight)) {
    return evident_pressure_unit(table, column, largest);
  }
  if (quantity == Quantity::kNone || largest > kHighestHeight) {
    file.fail(fmt::format("{} may be a height or a pressure; give --baro-unit m, hPa or the like",
                          excerpt(column.name)));
  }
  return unit_named(aid, "m");
}

// A sigma with a unit of its own is put in that of the reading.
double sigma_scale(const Table& table, const Column* sigma, Sensor aid, const AidUnit& reading) {
  const auto own = sigma == nullptr ? std::nullopt : stated_unit(*sigma, aid);
  if (!own) return 1;
  if (own->dimension == reading.dimension) return own->unit.scale / reading.unit.scale;
  table.file().warn(
      fmt::format("{} is not in a unit of the readings, and is left out", excerpt(sigma->name)));
  return 0;
}

std::vector<AidSample> read_aid_rows(Table& table, TimeColumns& time, const ReadingColumns& columns,
                                     const Column* sigma, const RowCheck& is_valid) {
  const InstanceFilter instance(table);
  const bool of_pressure = columns[0]->meaning.quantity == Quantity::kPressure;
  std::vector<AidSample> samples;
  table.for_each_row([&] {
    if (!instance.accepts_row()) return;
    AidSample sample;
    for (const Column* column : columns) {
      sample.value += column->sign * table.optional_number(column).value_or(NAN) /
                      static_cast<double>(columns.size());
    }
    // A barometer that has not answered yet is logged as zero.
    if (std::isnan(sample.value) || (of_pressure && sample.value == 0) ||
        (is_valid && !is_valid())) {
      return table.file().tally("skipped, with no valid reading", table.line());
    }
    sample.sigma = table.optional_number(sigma).value_or(0);
    if (sample.sigma < 0) table.reject(*sigma, "a sigma of zero or more");
    sample.time = time.read();
    samples.push_back(sample);
  });
  return samples;
}

// A pressure that is labelled Pa but is in hPa would pass for a flight at 30 km.
void refuse_stratosphere(const Table& table, const Column& column, const AidUnit& unit,
                         double highest) {
  constexpr double kLeastCredible = 2000;  // Pa, at 26 km
  if (unit.dimension != Dimension::kPressure || highest * unit.unit.scale >= kLeastCredible) return;
  table.file().fail(fmt::format(
      "{} never exceeds {:.6g} {}, as if above 26 km; give its true unit with --baro-unit",
      excerpt(column.name), highest, unit.unit.symbol));
}

}  // namespace

AidLog read_aid_table(InputFile& file, const AidReadOptions& options, Sensor aid) {
  const std::optional<AidUnit> given = given_aid_unit(aid, options);
  RowCheck is_valid;
  Table table(file, options.table, aid, [&](Table& named) {
    apply_clock_conventions(named);
    if (aid == Sensor::kWheel) define_px4_wheels(named);
    if (aid == Sensor::kHeading) is_valid = apply_heading_conventions(named);
  });
  if (!table.is_named() && table.head().width == 2) {
    table.name_columns("time=1");
    file.warn("there is no header; the columns are taken as the time and the reading");
  }
  TimeColumns time(table, kLongestAidStep);
  if (!time.found()) table.fail_for_lack_of("the time", "time=NAME");
  const ReadingColumns columns = choose_reading(table, time, aid, given);
  const Column& first = *columns[0];
  const Column* sigma = table.find(Quantity::kSigma);
  for (const Column* column : {columns.front(), columns.back(), sigma}) {
    if (column != nullptr) table.mark_used(*column);
  }

  AidLog log;
  log.samples = read_aid_rows(table, time, columns, sigma, is_valid);
  if (log.samples.empty()) return log;
  double largest = 0;
  for (const AidSample& sample : log.samples) largest = std::max(largest, std::abs(sample.value));
  const std::optional<AidUnit> stated = given ? given : stated_unit(first, aid);
  if (!stated && !first.meaning.unit_text.empty()) {
    file.fail(fmt::format("the unit of {} is not known; give {}", excerpt(first.name),
                          table.flag("unit")));
  }
  const AidUnit unit = stated ? *stated : assumed_unit(table, first, aid, options, largest);
  if (!given) refuse_stratosphere(table, first, unit, largest);
  log.unit_given = stated || unit.dimension == Dimension::kPressure;
  const double to_reading = sigma_scale(table, sigma, aid, unit);
  for (AidSample& sample : log.samples) sample.sigma *= to_reading;
  log.clock = time.finish(log.samples);
  try {
    convert_aid(log.samples, unit, options);
  } catch (const InputError& error) {
    file.fail(error.what());
  }

  const std::string role(unit.dimension == Dimension::kPressure ? "pressure" : reading_name(aid));
  for (const Column* column : columns) {
    file.layout.columns.push_back(
        {role, (column->sign < 0 ? "-" : "") + column->name, std::string(unit.unit.symbol)});
  }
  if (sigma != nullptr) file.layout.columns.push_back({"sigma", sigma->name, ""});
  return log;
}

}  // namespace certinav
