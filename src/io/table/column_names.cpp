#include "io/table/column_names.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "io/ascii.h"
#include "io/table/vocabulary.h"

// A name is squeezed to its letters and digits, and must then be used up by one stem and, around
// it, a component, a unit and filler words. Failing that, leading words such as a topic's name are
// dropped one at a time.

namespace certinav {
namespace {

constexpr std::size_t kMaxNameLength = 120;
constexpr std::size_t kLongestWord = 16;
constexpr int kMostFillers = 3;
constexpr int kRankOfFiller = 1;
constexpr int kRankOfStem = 10;
constexpr int kRankOfDroppedWord = 10'000;

// A bit for each character that occurs, which rules out most stems at a glance.
using Letters = std::uint64_t;

Letters letters_of(std::string_view text) {
  Letters letters = 0;
  for (const unsigned char c : text) letters |= Letters{1} << (c % 64);
  return letters;
}

struct Stem {
  std::string_view text;
  Letters letters;
  const Term* term;
  int rank;
};

// Longest first, so that "speedaccuracy" is tried before "speed".
const std::vector<Stem>& all_stems() {
  static const std::vector<Stem> stems = [] {
    std::vector<Stem> list;
    for (const Term& term : vocabulary()) {
      for (const std::string_view word : split_words(term.stems)) {
        const std::string_view text = word == "_" ? "" : word;
        list.push_back(
            {text, letters_of(text), &term, kRankOfStem * static_cast<int>(list.size())});
      }
    }
    std::ranges::stable_sort(list, std::greater(),
                             [](const Stem& stem) { return stem.text.size(); });
    return list;
  }();
  return stems;
}

// Uses up `rest`, and returns the meaning with its component and unit filled in.
std::optional<Meaning> complete(Meaning meaning, Shape shape, std::string_view rest) {
  if (rest.empty()) {
    if (shape != Shape::kScalar && meaning.component == kScalar) return std::nullopt;
    return meaning;
  }
  for (std::size_t length = std::min(rest.size(), kLongestWord); length > 0; --length) {
    const std::string_view word = rest.substr(0, length);
    Meaning next = meaning;
    if (next.component == kScalar && component_named(shape, word) != kScalar) {
      next.component = component_named(shape, word);
    } else if (!next.unit && find_unit(next.dimension, word)) {
      next.unit = find_unit(next.dimension, word);
    } else if (next.rank % kRankOfStem < kMostFillers && is_filler(word)) {
      next.rank += kRankOfFiller;
    } else {
      continue;
    }
    if (auto whole = complete(next, shape, rest.substr(length))) return whole;
  }
  return std::nullopt;
}

std::optional<Meaning> match_stem(const Stem& stem, std::string_view name) {
  const Term& term = *stem.term;
  Meaning meaning;
  meaning.quantity = term.quantity;
  meaning.dimension = term.dimension;
  meaning.rank = stem.rank;
  std::size_t place = 0;
  if (!name.starts_with(stem.text)) {
    // The component may come first, as in "xgyro" and "north_velocity".
    place = stem.text.size() < 3 ? std::string_view::npos : name.find(stem.text);
    if (place == std::string_view::npos) return std::nullopt;
    meaning.component = component_named(term.shape, name.substr(0, place));
    if (meaning.component == kScalar) return std::nullopt;
  }
  auto whole = complete(meaning, term.shape, name.substr(place + stem.text.size()));
  if (whole && !whole->unit) whole->unit = find_unit(term.dimension, term.implied_unit);
  return whole;
}

std::optional<Meaning> match_name(std::string_view name, int fillers_left = kMostFillers) {
  const Letters letters = letters_of(name);
  for (const Stem& stem : all_stems()) {
    if ((stem.letters & ~letters) != 0) continue;
    if (auto meaning = match_stem(stem, name)) return meaning;
  }
  for (std::size_t length = 1; fillers_left > 0 && length < std::min(name.size(), kLongestWord);
       ++length) {
    if (!is_filler(name.substr(0, length))) continue;
    auto meaning = match_name(name.substr(length), fillers_left - 1);
    if (meaning) meaning->rank += kRankOfFiller;
    return meaning;
  }
  return std::nullopt;
}

std::optional<Meaning> match_words(std::string_view name) {
  const std::string spaced = squeeze(name, " ");
  std::string rest = squeeze(name);
  int rank = 0;
  for (const std::string_view word : split_words(spaced)) {
    if (auto meaning = match_name(rest)) {
      meaning->rank += rank;
      return meaning;
    }
    rest.erase(0, word.size());
    // What is left of "mag_x" or "bias_gyro_x" would mislead.
    if (changes_meaning(word) || rest.size() < 2) break;
    rank += kRankOfDroppedWord;
  }
  return std::nullopt;
}

// Takes the last bracketed text out of a name, unless it is an index.
std::string take_bracketed(std::string& name) {
  const std::size_t close = name.find_last_of(")]}");
  const std::size_t open = name.find_last_of("([{", close);
  if (close == std::string::npos || open == std::string::npos) return {};
  std::string inside(trim(std::string_view(name).substr(open + 1, close - open - 1)));
  if (inside.size() == 1 && is_digit(inside.front())) return {};
  name.replace(open, close - open + 1, 1, ' ');
  return inside;
}

// Phone apps write "X (rad/s)", where only the unit tells the sensor.
void read_bare_axis_by_unit(Meaning& meaning, std::string_view spelling) {
  if (meaning.quantity != Quantity::kPosition || meaning.component > kZ) return;
  for (const auto& [quantity, dimension] :
       {std::pair(Quantity::kGyro, Dimension::kTurnRate),
        std::pair(Quantity::kAccel, Dimension::kAcceleration)}) {
    if (!find_unit(dimension, spelling)) continue;
    meaning.quantity = quantity;
    meaning.dimension = dimension;
  }
}

}  // namespace

Meaning understand_name(std::string_view name) {
  if (name.size() > kMaxNameLength) return {};
  std::string bare(name);
  const std::string bracketed = take_bracketed(bare);
  const std::string spelling = squeeze(bracketed);
  Meaning meaning = match_words(bare).value_or(Meaning());
  read_bare_axis_by_unit(meaning, spelling);
  if (const auto unit = find_unit(meaning.dimension, spelling)) {
    meaning.unit = unit;
  } else if (!spelling.empty()) {
    // The brackets may hold part of the name, as in "Time (UTC)" and "Accel (x)".
    if (const auto whole = match_words(name)) return *whole;
  }
  if (!spelling.empty()) meaning.unit_text = bracketed;
  return meaning;
}

}  // namespace certinav
