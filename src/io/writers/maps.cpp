#include <fmt/core.h>

#include <cmath>
#include <vector>

#include "certinav/error.h"
#include "geometry/earth.h"
#include "io/writers/row.h"
#include "io/writers/writers.h"

namespace certinav {
namespace {

using MapLine = std::vector<Eigen::Vector3d>;  ///< latitude, longitude, height

/// The track, cut where it crosses the antimeridian so that no map draws it around the world.
std::vector<MapLine> map_lines(const Trajectory& trajectory) {
  if (!trajectory.origin || trajectory.points.size() < 2) {
    throw InputError("a map needs a trajectory with an origin and at least two points");
  }
  const LocalFrame frame(*trajectory.origin);
  std::vector<MapLine> lines(1);
  for (const TrajectoryPoint& point : trajectory.points) {
    const Eigen::Vector3d next = frame.to_geodetic(point.state.position);
    if (!next.allFinite()) throw InputError("cannot write a position that is not finite");
    if (!lines.back().empty() && std::abs(next.y() - lines.back().back().y()) > 180) {
      const Eigen::Vector3d last = lines.back().back();
      const double edge = std::copysign(180.0, last.y());
      const double span = next.y() + 2 * edge - last.y();
      const Eigen::Vector3d cut = last + (span == 0 ? 0 : (edge - last.y()) / span) * (next - last);
      lines.back().emplace_back(cut.x(), edge, cut.z());
      lines.push_back({{cut.x(), -edge, cut.z()}});
    }
    lines.back().push_back(next);
  }
  return lines;
}

/// Both formats put longitude first. Nine decimals of a degree are a tenth of a millimetre.
std::string map_coordinates(const Eigen::Vector3d& point) {
  return fmt::format("{:.9f},{:.9f},{:.4f}", point.y(), point.x(), point.z());
}

}  // namespace

void write_geojson(std::ostream& out, const Trajectory& trajectory) {
  const std::vector<MapLine> lines = map_lines(trajectory);
  const bool several = lines.size() > 1;
  const std::int64_t epoch = trajectory.clock.epoch;
  out << R"({"type": "FeatureCollection", "features": [{"type": "Feature",)" << '\n'
      << R"("properties": {"name": "trajectory", "start_time": )"
      << format_stamp(epoch, trajectory.points.front().time) << R"(, "end_time": )"
      << format_stamp(epoch, trajectory.points.back().time) << "},\n"
      << R"("geometry": {"type": )" << (several ? R"("MultiLineString")" : R"("LineString")")
      << R"(, "coordinates": )" << (several ? "[" : "");
  for (const MapLine& line : lines) {
    out << (&line == &lines.front() ? "[" : ",[");
    for (const Eigen::Vector3d& point : line) {
      out << (&point == &line.front() ? "\n[" : ",\n[") << map_coordinates(point) << ']';
    }
    out << ']';
  }
  out << (several ? "]" : "") << "}}]}\n";
}

void write_kml(std::ostream& out, const Trajectory& trajectory) {
  out << R"(<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark>
<name>trajectory</name>
<description>From certinav. Heights are ellipsoidal, so the track is drawn on the ground.</description>
<Style><LineStyle><color>ffeb6325</color><width>3</width></LineStyle></Style>
<MultiGeometry>
)";
  for (const MapLine& line : map_lines(trajectory)) {
    out << "<LineString><tessellate>1</tessellate><coordinates>\n";
    for (const Eigen::Vector3d& point : line) out << map_coordinates(point) << '\n';
    out << "</coordinates></LineString>\n";
  }
  out << "</MultiGeometry>\n</Placemark></Document></kml>\n";
}

}  // namespace certinav
