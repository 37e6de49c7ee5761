#include "certificate/certificate_file.h"

#include <fmt/core.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string>

#include "certinav/error.h"

namespace certinav {
namespace {

using Json = nlohmann::json;
using Numbers = Eigen::Ref<Eigen::MatrixXd>;

/// Multipliers belong to the liftings' identities and their order, so a change of those needs a new
/// version, and a way to read this one.
constexpr int kCertificateVersion = 1;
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
  visit("linear", edge.linear);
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
    std::string text;
    if (!std::getline(in_, text)) throw std::runtime_error("the file ends too soon");
    return record_ = Json::parse(text);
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
  edge.linear.resize(record.at("linear").size() / column::kCount, column::kCount);
  visit_edge(edge, reader);
  reader("multipliers", file.multipliers.emplace_back(record.at("multipliers").size()));
}

CertificateFile read_records(RecordReader& reader) {
  const Json header = reader.next();
  if (!header.is_object() || header.value("format", "") != kCertificateFormat) {
    throw std::runtime_error("this is not a saved certificate");
  }
  if (header.at("format_version") != kCertificateVersion) {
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

  for (int k = 0; k <= edges; ++k) {
    reader.next();
    visit_keyframe(file.state.keyframes.emplace_back(), reader);
  }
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

}  // namespace

void write_certificate(std::ostream& out, const Problem& problem, const State& state,
                       const WedgeConstraints& constraints, const Multipliers& multipliers) {
  Json record = {{"format", kCertificateFormat},
                 {"format_version", kCertificateVersion},
                 {"model", problem.model == ImuModel::kBody ? "body" : "wedge"},
                 {"edges", problem.edges.size()},
                 {"bias_blocks", state.biases.size()}};
  const RecordWriter put(record);
  const auto end_line = [&] {
    out << record.dump() << '\n';
    record.clear();
  };
  visit_sets(constraints, [&](const char* name, bool used) { record["constraints"][name] = used; });
  put("bias_mean", problem.bias_mean);
  end_line();
  for (const NavState& keyframe : state.keyframes) {
    visit_keyframe(keyframe, put);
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
    put("multipliers", k < multipliers.size() ? multipliers[k] : Eigen::VectorXd());
    end_line();
  }
}

CertificateFile read_certificate(const std::filesystem::path& path) {
  RecordReader reader(path);
  try {
    return read_records(reader);
  } catch (const std::exception& error) {
    throw InputError(fmt::format("{}, line {}: {}", path.string(), reader.line(), error.what()));
  }
}

}  // namespace certinav
