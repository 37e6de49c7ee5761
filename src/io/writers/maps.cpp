#include <fmt/core.h>

#include <cmath>
#include <vector>

#include "certinav/error.h"
#include "geometry/earth.h"
#include "io/writers/dates.h"
#include "io/writers/row.h"
#include "io/writers/sessions.h"
#include "io/writers/sigmas.h"
#include "io/writers/writers.h"

namespace certinav {
namespace {

struct Vertex {
  Eigen::Vector3d place;  ///< latitude, longitude, height
  double time;
  const TrajectoryPoint* point;  ///< whose sigmas it has
};

using MapLine = std::vector<Vertex>;

/// Adds a vertex, and cuts the line at the antimeridian so that no map draws it around the world.
void extend(std::vector<MapLine>& lines, const Vertex& next) {
  if (!lines.back().empty() && std::abs(next.place.y() - lines.back().back().place.y()) > 180) {
    const Vertex last = lines.back().back();
    const double edge = std::copysign(180.0, last.place.y());
    const double span = next.place.y() + 2 * edge - last.place.y();
    const double share = span == 0 ? 0 : (edge - last.place.y()) / span;
    Vertex cut{last.place + share * (next.place - last.place),
               std::lerp(last.time, next.time, share), last.point};
    cut.place.y() = edge;
    lines.back().push_back(cut);
    cut.place.y() = -edge;
    lines.push_back({cut});
  }
  lines.back().push_back(next);
}

std::vector<MapLine> map_lines(const Trajectory& trajectory,
                               const std::vector<Interval>& sessions) {
  if (!trajectory.origin || trajectory.points.size() < 2) {
    throw InputError("a map needs a trajectory with an origin and at least two points");
  }
  const LocalFrame frame(*trajectory.origin);
  std::vector<MapLine> lines;
  for (const PointSpan session : points_by_session(trajectory, sessions)) {
    lines.emplace_back();
    for (const TrajectoryPoint& point : session) {
      const Eigen::Vector3d place = frame.to_geodetic(point.state.position);
      if (!std::isfinite(place.sum() + point.position_sigma.sum() + point.attitude_sigma.sum())) {
        throw InputError(fmt::format("cannot write a position or sigma that is not finite, at {} s",
                                     format_stamp(trajectory.clock.epoch, point.time)));
      }
      extend(lines, {place, point.time, &point});
    }
    // Both formats want two vertices in a line.
    if (session.size() == 1) extend(lines, Vertex(lines.back().back()));
  }
  return lines;
}

/// Both formats put longitude first. Nine decimals of a degree are a tenth of a millimetre.
std::string map_coordinates(const Vertex& vertex, char separator = ',') {
  const Eigen::Vector3d& place = vertex.place;
  return fmt::format("{1:.9f}{0}{2:.9f}{0}{3:.4f}", separator, place.y(), place.x(), place.z());
}

std::string sigma_text(const SigmaKind& kind, const Vertex& vertex) {
  return fmt::format("{:.4g}", kind.of(*vertex.point));
}

std::span<const SigmaKind> known_sigmas(const Trajectory& trajectory) {
  return {kSigmaKinds.data(), has_sigmas(trajectory) ? kSigmaKinds.size() : 0};
}

/// A JSON array with an item a vertex; for several lines, an array of those.
void write_by_vertex(std::ostream& out, const std::vector<MapLine>& lines, const auto& item) {
  const bool several = lines.size() > 1;
  out << (several ? "[" : "");
  for (const MapLine& line : lines) {
    out << (&line == &lines.front() ? "[" : ",[");
    for (const Vertex& vertex : line) out << (&vertex == &line.front() ? "" : ",") << item(vertex);
    out << ']';
  }
  out << (several ? "]" : "");
}

void write_kml_track(std::ostream& out, const Trajectory& trajectory, const DatedClock& utc,
                     const MapLine& line) {
  out << "<gx:Track>\n";
  for (const Vertex& vertex : line) out << "<when>" << utc.date(vertex.time) << "Z</when>\n";
  for (const Vertex& vertex : line)
    out << "<gx:coord>" << map_coordinates(vertex, ' ') << "</gx:coord>\n";
  out << "<ExtendedData><SchemaData schemaUrl=\"#sigmas\">\n";
  for (const SigmaKind& kind : known_sigmas(trajectory)) {
    out << "<gx:SimpleArrayData name=\"sigma_" << kind.name << "\">";
    for (const Vertex& vertex : line)
      out << "<gx:value>" << sigma_text(kind, vertex) << "</gx:value>";
    out << "</gx:SimpleArrayData>\n";
  }
  out << "</SchemaData></ExtendedData></gx:Track>\n";
}

}  // namespace

void write_geojson(std::ostream& out, const Trajectory& trajectory,
                   const TrajectoryExtras& extras) {
  const std::vector<MapLine> lines = map_lines(trajectory, extras.sessions);
  const std::optional<DatedClock> clock = dated_clock(trajectory, extras.boot_time);
  const std::int64_t epoch = trajectory.clock.epoch;
  out << R"({"type": "FeatureCollection", "features": [{"type": "Feature",)" << '\n'
      << R"("properties": {"name": "trajectory", "start_time": )"
      << format_stamp(epoch, trajectory.points.front().time) << R"(, "end_time": )"
      << format_stamp(epoch, trajectory.points.back().time) << R"(, "coordinateProperties": {)"
      << "\n\"time\": ";
  write_by_vertex(out, lines, [&](const Vertex& at) { return format_stamp(epoch, at.time); });
  if (clock) {
    const DatedClock utc = clock->on(TimeScale::kUtc);
    out << ",\n\"times\": ";
    write_by_vertex(out, lines, [&](const Vertex& at) { return '"' + utc.date(at.time) + "Z\""; });
  }
  for (const SigmaKind& kind : known_sigmas(trajectory)) {
    out << ",\n\"sigma_" << kind.name << "\": ";
    write_by_vertex(out, lines, [&](const Vertex& at) { return sigma_text(kind, at); });
  }
  out << "}},\n"
      << R"("geometry": {"type": )"
      << (lines.size() > 1 ? R"("MultiLineString")" : R"("LineString")") << R"(, "coordinates": )";
  write_by_vertex(out, lines, [](const Vertex& at) { return "\n[" + map_coordinates(at) + ']'; });
  out << "}}]}\n";
}

void write_kml(std::ostream& out, const Trajectory& trajectory, const TrajectoryExtras& extras) {
  const std::vector<MapLine> lines = map_lines(trajectory, extras.sessions);
  const std::optional<DatedClock> clock = dated_clock(trajectory, extras.boot_time);
  out << R"(<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2"><Document>
<Style id="track"><LineStyle><color>ffeb6325</color><width>3</width></LineStyle></Style>
<Schema id="sigmas">
)";
  for (const SigmaKind& kind : known_sigmas(trajectory)) {
    out << fmt::format(
        "<gx:SimpleArrayField name=\"sigma_{}\" type=\"float\">"
        "<displayName>{} sigma ({})</displayName></gx:SimpleArrayField>\n",
        kind.name, kind.title, kind.unit);
  }
  out << R"(</Schema>
<Placemark><name>trajectory</name>
<description>From certinav. Heights are ellipsoidal, so the track is drawn on the ground.</description>
<styleUrl>#track</styleUrl><MultiGeometry>
)";
  for (const MapLine& line : lines) {
    out << "<LineString><tessellate>1</tessellate><coordinates>\n";
    for (const Vertex& vertex : line) out << map_coordinates(vertex) << '\n';
    out << "</coordinates></LineString>\n";
  }
  out << "</MultiGeometry></Placemark>\n<Placemark><name>times and sigmas</name>\n";
  if (!clock) {
    out << "<description>The log has no date, so its times count from 1970.</description>\n";
  }
  out << "<styleUrl>#track</styleUrl><gx:MultiTrack>\n";
  const DatedClock utc = clock ? clock->on(TimeScale::kUtc) : DatedClock{trajectory.clock.epoch};
  for (const MapLine& line : lines) write_kml_track(out, trajectory, utc, line);
  out << "</gx:MultiTrack></Placemark></Document></kml>\n";
}

}  // namespace certinav
