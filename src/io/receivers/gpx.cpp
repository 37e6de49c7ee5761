// GPX 1.0 and 1.1 tracks.

#include <expat.h>
#include <fmt/core.h>

#include <exception>
#include <map>
#include <memory>
#include <utility>

#include "io/ascii.h"
#include "io/calendar.h"
#include "io/formats/fixes.h"
#include "io/receivers/receivers.h"
#include "io/text.h"
#include "io/timeline.h"
#include "sensors/constants.h"

namespace certinav {
namespace {

constexpr std::size_t kLongestGpxValue = 200;
constexpr std::string_view kGpxValues = "lat lon ele time geoidheight hdop fix speed course";

std::string without_namespace(std::string_view name) {
  return lower_case(name.substr(name.find(':') + 1));
}

class GpxReader {
 public:
  explicit GpxReader(InputFile& file);

  GnssLog read();

 private:
  void open(const char* name, const char** attributes);
  void close(const char* name);
  void add_point();
  std::optional<double> number(const std::string& key);
  void parse(std::string_view text, bool last);
  std::size_t line() const { return XML_GetCurrentLineNumber(parser_.get()); }

  InputFile& file_;
  // Every byte is valid Latin-1 and only ASCII is read, so the declared encoding does not matter.
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate("ISO-8859-1"),
                                                                  XML_ParserFree};
  std::exception_ptr failure_;  // an exception must not pass through the parser's C code
  bool in_point_ = false;
  std::map<std::string, std::string> values_;
  std::string text_;
  Timeline timeline_;
  GnssLog log_;
};

GpxReader::GpxReader(InputFile& file) : file_(file) {
  if (!parser_) throw std::bad_alloc();
  XML_SetUserData(parser_.get(), this);
  XML_SetElementHandler(
      parser_.get(),
      [](void* self, const char* name, const char** attributes) {
        static_cast<GpxReader*>(self)->open(name, attributes);
      },
      [](void* self, const char* name) { static_cast<GpxReader*>(self)->close(name); });
  XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int length) {
    std::string& all = static_cast<GpxReader*>(self)->text_;
    if (all.size() < kLongestGpxValue) all.append(text, length);
  });
}

void GpxReader::open(const char* name, const char** attributes) {
  text_.clear();
  if (without_namespace(name) != "trkpt") return;
  in_point_ = true;
  values_.clear();
  for (; *attributes != nullptr; attributes += 2) {
    values_[without_namespace(attributes[0])] = attributes[1];
  }
}

void GpxReader::close(const char* name) {
  if (!in_point_ || failure_) return;
  const std::string element = without_namespace(name);
  if (is_one_of(element, kGpxValues)) values_[element] = trim(text_);
  if (element != "trkpt") return;
  in_point_ = false;
  try {
    add_point();
  } catch (...) {
    failure_ = std::current_exception();
    XML_StopParser(parser_.get(), XML_FALSE);
  }
}

std::optional<double> GpxReader::number(const std::string& key) {
  const std::string& text = values_[key];
  if (is_missing(text)) return std::nullopt;
  // No GPX writer groups digits, but some follow the locale's decimal comma.
  const auto value = parse_number(text, contains(text, ",") ? ',' : '.');
  if (!value) file_.fail(fmt::format("{} is {}, not a finite number", key, excerpt(text)), line());
  return value;
}

void GpxReader::add_point() {
  const auto latitude = number("lat");
  const auto longitude = number("lon");
  if (!latitude || !longitude || values_["fix"] == "none") return file_.tally(kNoFix, line());
  if (values_["time"].empty()) return file_.tally("skipped, with no time", line());
  const auto time = parse_calendar_time(values_["time"]);
  if (!time || !time->has_date || time->ambiguous) {
    file_.fail(fmt::format("{} is not an ISO 8601 time", excerpt(values_["time"])), line());
  }
  GnssFix fix;
  fix.time = timeline_.add(time->stamp);
  const auto elevation = values_["fix"] == "2d" ? std::nullopt : number("ele");
  const auto geoid = number("geoidheight");
  fix.position << *latitude, *longitude, elevation.value_or(0) + geoid.value_or(0);
  if (!elevation) {
    drop_height(fix);
    file_.tally(kNoHeight, line());
  } else if (!geoid) {
    file_.warn(kSeaLevelHeights);
  }
  fix.hdop = std::max(number("hdop").value_or(0), 0.0);
  if (is_one_of(values_["fix"], "2d 3d pps")) fix.quality = GnssFix::Quality::kSingle;
  if (values_["fix"] == "dgps") fix.quality = GnssFix::Quality::kDifferential;
  const auto speed = number("speed");
  const auto course = number("course");
  if (speed && course && *course >= 0) set_ground_velocity(fix, *speed, *course * kDegree);
  log_.fixes.push_back(fix);
}

void GpxReader::parse(std::string_view text, bool last) {
  const int length = static_cast<int>(text.size());
  if (XML_Parse(parser_.get(), text.data(), length, last ? 1 : 0) == XML_STATUS_OK) return;
  if (failure_) std::rethrow_exception(failure_);
  if (last) return file_.warn("the file is cut off; the points before that are read");
  file_.fail(
      fmt::format("the XML is damaged: {}", XML_ErrorString(XML_GetErrorCode(parser_.get()))),
      line());
}

GnssLog GpxReader::read() {
  TextDecoder decoder(file_.head());
  std::string text;
  bool started = false;
  for (auto block = file_.read_block(); !block.empty(); block = file_.read_block()) {
    text.clear();
    decoder.decode(block, text);
    // XML allows nothing before its declaration, but editors leave blank lines there.
    const std::size_t start = std::exchange(started, true) ? 0 : text.find('<');
    parse(std::string_view(text).substr(std::min(start, text.size())), false);
  }
  parse({}, true);
  if (log_.fixes.empty()) file_.fail("there is no track point (trkpt) with a position and a time");
  log_.geodetic = true;
  log_.clock = {timeline_.finish(log_.fixes), TimeScale::kUtc};
  return std::move(log_);
}

}  // namespace

bool is_gpx(std::string_view text) {
  constexpr std::size_t kLongestProlog = 4096;
  const std::string start = lower_case(text.substr(0, kLongestProlog));
  return contains(start, "<gpx") || contains(start, ":gpx ");
}

GnssLog read_gpx(InputFile& file) {
  file.layout.format = "GPX";
  return GpxReader(file).read();
}

}  // namespace certinav
