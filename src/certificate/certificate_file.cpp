#include "certificate/certificate_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string>

#include "certinav/error.h"
#include "factors/linear.h"

namespace certinav {
namespace {

using Json = nlohmann::json;
using Numbers = Eigen::Ref<Eigen::MatrixXd>;

/// Multipliers belong to the liftings' identities and their order, so a change of those needs a new
/// version, and a way to read this one.
constexpr int kCertificateVersion = 2;
constexpr std::size_t kLongestRecord = 1 << 20;  // characters; some ten times the longest edge
constexpr const char* kCertificateFormat = "certinav certificate";

/// Calls `visit(name, matrix)` on a record's fields, for reading and for writing.
template <typename Keyframe, typename Visitor>
void visit_keyframe(Keyframe& keyframe, const Visitor& visit) {
  visit("rotation", keyframe.rotation);
  visit("velocity", keyframe.velocity);
  visit("position", keyframe.position);
}

template <typename AnEdge, typename Visitor>
void visit_edge(AnEdge& edge, const Visitor& visit) {
  visit_keyframe(edge.imu, visit);
  visit("bias_jacobian", edge.imu.bias_jacobian);
  visit("covariance", edge.imu.covariance);
  visit("nominal_bias", edge.imu.nominal_bias);
  visit("earth_rate", edge.earth.rate);
  visit("earth_turn", edge.earth.turn);
  visit("gravity_velocity", edge.earth.velocity);
  visit("gravity_position", edge.earth.position);
}

template <typename Remainder, typename Visitor>
void visit_remainder(Remainder& remainder, const Visitor& visit) {
  visit("bias_remainder", remainder.terms);
  visit("force_moments", remainder.force_moments);
}

bool has_reach(const CertificateFile& file) {
  return file.softening && file.softening->reach.gyro_bias > 0;
}

template <typename Sets, typename Visitor>
void visit_sets(Sets& sets, const Visitor& visit) {
  visit("A1", sets.a1);
  visit("B1", sets.b1);
  visit("B2", sets.b2);
  visit("C1", sets.c1);
  visit("D1", sets.d1);
}

class RecordWriter {
 public:
  explicit RecordWriter(Json& record) : record_(record) {}

  void operator()(const char* name, const Eigen::MatrixXd& values) const {
    record_[name] = std::vector<double>(values.data(), values.data() + values.size());
  }

 private:
  Json& record_;
};

class RecordReader {
 public:
  explicit RecordReader(const std::filesystem::path& path) : in_(path) {
    if (!in_) throw InputError(fmt::format("{}: cannot be opened", path.string()));
  }

  std::size_t line() const { return line_; }

  const Json& next() {
    ++line_;
    in_.getline(text_.data(), std::ssize(text_));
    if (in_.fail() && !in_.eof() && !in_.bad()) {
      throw std::runtime_error(
          fmt::format("the line is longer than {} characters, so this is not a saved certificate",
                      kLongestRecord));
    }
    if (in_.bad()) throw std::runtime_error("it cannot be read");
    record_ = Json::parse(text_.c_str(), nullptr, /*allow_exceptions=*/false);
    if (record_.is_object()) return record_;
    if (line_ == 1 && !std::string_view(text_.c_str()).starts_with('{'))
      throw std::runtime_error("this is not a saved certificate");
    throw std::runtime_error(in_.eof()
                                 ? "the file is cut off here; save or copy it again"
                                 : "the line is damaged, and is not JSON with finite numbers");
  }

  void operator()(const char* name, Numbers values) const {
    const auto numbers = record_.at(name).get<std::vector<double>>();
    if (std::ssize(numbers) != values.size()) {
      throw std::runtime_error(fmt::format("{} should have {} numbers", name, values.size()));
    }
    values = Eigen::MatrixXd::Map(numbers.data(), values.rows(), values.cols());
  }

 private:
  std::ifstream in_;
  std::string text_ = std::string(kLongestRecord + 1, '\0');
  Json record_;
  std::size_t line_ = 0;
};

void read_edge(RecordReader& reader, CertificateFile& file) {
  const Json& record = reader.next();
  const int previous = file.problem.edges.empty() ? -1 : file.problem.edges.back().bias_block;
  Edge& edge = file.problem.edges.emplace_back();
  edge.imu.duration = record.at("duration");
  edge.bias_block = record.at("bias_block");
  if (edge.bias_block < std::max(previous, 0) || edge.bias_block > previous + 1 ||
      edge.bias_block >= std::ssize(file.state.biases)) {
    throw std::runtime_error("bias_block is out of order");
  }
  const int usual = body_velocity_column(file.problem.slow_states);
  const int columns = usual + (record.value("first_body_velocity", false) ? 6
                               : record.value("body_velocity", false)     ? 3
                                                                          : 0);
  Eigen::MatrixXd linear(record.at("linear").size() / columns, columns);
  reader("linear", linear);
  edge.linear = linear;
  visit_edge(edge, reader);
  if (!(edge.imu.duration > 0)) throw std::runtime_error("the duration is not positive");
  if (file.softening && has_reach(file)) {
    BiasRemainder& remainder = file.softening->remainders.emplace_back();
    visit_remainder(remainder, reader);
    if (remainder.force_moments.minCoeff() < 0)
      throw std::runtime_error("force_moments are negative");
  }
  reader("multipliers", file.multipliers.emplace_back(record.at("multipliers").size()));
}

std::optional<Softening> read_softening(const Json& header, ImuModel model) {
  if (!header.contains("proof_reach")) return std::nullopt;
  const Json& reach = header.at("proof_reach");
  Softening out{{reach.at("gyro_bias"), reach.at("accel_bias")},
                header.at("softening_share"),
                {},
                header.value("confined", false)};
  const bool none = out.reach.gyro_bias == 0 && out.reach.accel_bias == 0;
  if (!none && !(out.reach.gyro_bias > 0 && out.reach.accel_bias > 0 && out.share > 0 &&
                 out.share < 1 && model == ImuModel::kBody)) {
    throw std::runtime_error(
        "proof_reach needs the body model, two positive radii and a softening_share between 0 and "
        "1");
  }
  return out;
}

CertificateFile read_session(const Json& header, RecordReader& reader) {
  if (!header.is_object() || header.value("format", "") != kCertificateFormat) {
    throw std::runtime_error("this is not a saved certificate");
  }
  if (header.at("format_version") != 1 && header.at("format_version") != kCertificateVersion) {
    throw std::runtime_error("its format_version needs a later certinav");
  }
  CertificateFile file;
  const std::string model = header.at("model");
  if (model != "body" && model != "wedge") throw std::runtime_error("the model is unknown");
  file.problem.model = model == "body" ? ImuModel::kBody : ImuModel::kWedge;
  visit_sets(file.constraints,
             [&](const char* name, bool& used) { used = header.at("constraints").at(name); });
  reader("bias_mean", file.problem.bias_mean);
  const int edges = header.at("edges");
  const int blocks = header.at("bias_blocks");
  if (edges < 1 || blocks < 1) throw std::runtime_error("the problem is empty");

  const int slow = file.problem.slow_states = header.value("slow_states", 0);
  if (slow < 0 || slow > kMostSlowStates) throw std::runtime_error("slow_states is out of range");
  file.softening = read_softening(header, file.problem.model);

  std::vector<double> slow_values;
  for (int k = 0; k <= edges; ++k) {
    reader.next();
    visit_keyframe(file.state.keyframes.emplace_back(), reader);
    slow_values.resize(slow_values.size() + slow);
    if (slow > 0) reader("slow", Eigen::MatrixXd::Map(&slow_values[k * slow], slow, 1));
  }
  file.state.slow = Eigen::MatrixXd::Map(slow_values.data(), slow, edges + 1);
  for (int m = 0; m < blocks; ++m) {
    reader.next();
    reader("bias", file.state.biases.emplace_back());
    reader("weights",
           m == 0 ? file.problem.bias_weights : file.problem.walk_weights.emplace_back());
  }
  for (int k = 0; k < edges; ++k) read_edge(reader, file);
  if (file.problem.edges.back().bias_block != blocks - 1) {
    throw std::runtime_error("a bias block has no edge");
  }
  return file;
}

void write_session(std::ostream& out, const CertificateFile& file, std::size_t sessions) {
  const auto& [problem, state, constraints, multipliers, softening] = file;
  Json record = {{"format", kCertificateFormat},
                 {"format_version", kCertificateVersion},
                 {"model", problem.model == ImuModel::kBody ? "body" : "wedge"},
                 {"edges", problem.edges.size()},
                 {"bias_blocks", state.biases.size()},
                 {"slow_states", problem.slow_states},
                 {"sessions", sessions}};
  if (softening) {
    record["proof_reach"] = {{"gyro_bias", softening->reach.gyro_bias},
                             {"accel_bias", softening->reach.accel_bias}};
    record["softening_share"] = softening->share;
    record["confined"] = softening->confined;
  }
  const auto is_plain = [](const Edge& edge) { return edge.linear.cols() == column::kCount; };
  // What needs nothing new stays readable by every release.
  if (!softening && sessions == 1 && std::ranges::all_of(problem.edges, is_plain))
    record["format_version"] = 1;
  const RecordWriter put(record);
  const auto end_line = [&] {
    out << record.dump() << '\n';
    record.clear();
  };
  visit_sets(constraints, [&](const char* name, bool used) { record["constraints"][name] = used; });
  put("bias_mean", problem.bias_mean);
  end_line();
  for (std::size_t k = 0; k < state.keyframes.size(); ++k) {
    visit_keyframe(state.keyframes[k], put);
    if (problem.slow_states > 0) put("slow", state.slow.col(static_cast<Eigen::Index>(k)));
    end_line();
  }
  for (std::size_t m = 0; m < state.biases.size(); ++m) {
    put("bias", state.biases[m]);
    put("weights", m == 0 ? problem.bias_weights : problem.walk_weights[m - 1]);
    end_line();
  }
  for (std::size_t k = 0; k < problem.edges.size(); ++k) {
    record["duration"] = problem.edges[k].imu.duration;
    record["bias_block"] = problem.edges[k].bias_block;
    visit_edge(problem.edges[k], put);
    put("linear", problem.edges[k].linear);
    const int velocities = body_velocities(problem.edges[k].linear.cols(), problem.slow_states);
    if (velocities > 0) record["body_velocity"] = true;
    if (velocities > 1) record["first_body_velocity"] = true;
    if (softening && has_reach(file)) visit_remainder(softening->remainders[k], put);
    put("multipliers", k < multipliers.size() ? multipliers[k] : Eigen::VectorXd());
    end_line();
  }
}

}  // namespace

void write_certificate(std::ostream& out, std::span<const CertificateFile> sessions) {
  for (const CertificateFile& session : sessions) write_session(out, session, sessions.size());
}

std::vector<CertificateFile> read_certificate(const std::filesystem::path& path) {
  RecordReader reader(path);
  try {
    std::vector<CertificateFile> sessions;
    for (int count = 1; std::ssize(sessions) < count;) {
      const Json header = reader.next();
      sessions.push_back(read_session(header, reader));
      if (sessions.size() == 1) count = header.value("sessions", 1);
    }
    return sessions;
  } catch (const Json::exception&) {
    throw InputError(fmt::format("{}, line {}: a field is missing, or is of the wrong kind",
                                 path.string(), reader.line()));
  } catch (const std::exception& error) {
    throw InputError(fmt::format("{}, line {}: {}", path.string(), reader.line(), error.what()));
  }
}

}  // namespace certinav
