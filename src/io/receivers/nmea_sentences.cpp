#include "io/receivers/nmea_sentences.h"

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>

#include "io/ascii.h"
#include "io/formats/fixes.h"
#include "io/receivers/receivers.h"
#include "io/text.h"

namespace certinav {
namespace {

constexpr std::size_t kLongestSentence = 200;
constexpr std::size_t kSentenceFields = 16;
constexpr std::string_view kUsedSentences = "GGA GNS RMC GLL GST GSA VTG ZDA HDT THS";

struct Sentence {
  enum class Checksum { kGood, kBad, kAbsent };
  std::string_view type;  // such as "GGA"
  std::string_view body;  // between $ and *
  Checksum checksum = Checksum::kAbsent;
};

// Takes the next sentence of a type that is used off the front of `text`.
std::optional<Sentence> take_sentence(std::string_view& text) {
  for (std::size_t at = text.find('$'); at != std::string_view::npos; at = text.find('$')) {
    text.remove_prefix(at + 1);
    if (text.size() < 6 || text[5] != ',' || text[0] == 'P') continue;
    Sentence sentence;
    sentence.type = text.substr(2, 3);
    if (!is_one_of(sentence.type, kUsedSentences)) continue;
    const std::string_view rest = text.substr(0, kLongestSentence);
    sentence.body = rest.substr(0, rest.find_first_of("*$\n"));
    const std::string_view tail = rest.substr(sentence.body.size(), 3);
    if (tail.starts_with('*')) {
      unsigned sum = 0;
      for (const unsigned char byte : sentence.body) sum ^= byte;
      unsigned stated = 256;
      std::from_chars(tail.data() + 1, tail.data() + tail.size(), stated, 16);
      sentence.checksum = sum == stated ? Sentence::Checksum::kGood : Sentence::Checksum::kBad;
    }
    return sentence;
  }
  return std::nullopt;
}

}  // namespace

bool is_nmea(std::string_view text) { return take_sentence(text).has_value(); }

std::size_t count_sentences(std::string_view text, std::string_view types) {
  std::map<std::string_view, std::size_t> counts;
  std::size_t most = 0;
  while (const auto sentence = take_sentence(text)) {
    if (is_one_of(sentence->type, types)) most = std::max(most, ++counts[sentence->type]);
  }
  return most;
}

void for_each_sentence(InputFile& file, const std::function<void(const NmeaSentence&)>& read) {
  using enum Sentence::Checksum;
  bool has_checksums = false;
  NmeaSentence sound;
  for (LineReader lines(file); lines.next();) {
    std::string_view rest = lines.line();
    while (const auto sentence = take_sentence(rest)) {
      // Old receivers write no checksums. Among others, a sentence without one has been cut off.
      if (sentence->checksum == kBad) {
        file.tally(kBadChecksum, lines.number());
      } else if (sentence->checksum == kAbsent && (has_checksums || !lines.terminated())) {
        file.tally("skipped, as cut off before the checksum", lines.number());
      } else {
        has_checksums = sentence->checksum == kGood;
        sound.talker = sentence->body.substr(0, 2);
        sound.type = sentence->type;
        sound.line = lines.number();
        split_fields(sentence->body, ',', sound.fields);
        sound.fields.resize(kSentenceFields);
        read(sound);
      }
    }
  }
}

}  // namespace certinav
