#include "initialisation/alignment.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "geometry/rotation.h"
#include "geometry/whitening.h"
#include "measurements/gnss.h"
#include "parallel.h"
#include "sensors/statistics.h"

namespace certinav {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;
using BiasMatrix = Eigen::Matrix<double, 6, 6>;

/// A position or a velocity: by the fixes, by dead reckoning, and the latter's bias Jacobian.
using Track = Eigen::Matrix<double, 3, 8>;
constexpr int kMeasured = 0;
constexpr int kReckoned = 1;

struct Comparison {
  Track track;
  Eigen::Vector2d line;  ///< how the window's first position and velocity enter
  double weight;
};

/// Dead reckoning from a window's start. The measured column holds gravity's part, negated.
struct Reckoning {
  Matrix3d rotation = Matrix3d::Identity();
  Matrix3d turn_by_bias = Matrix3d::Zero();  ///< in the window's first axes
  Track velocity = Track::Zero();
  Track position = Track::Zero();
  double time = 0;

  Track gain(const Edge& edge, int row, const Vector3d& increment, const Vector3d& fall) const {
    const Vector3d turned = rotation * increment;
    Track out;
    out << -fall, turned, rotation.lazyProduct(edge.imu.bias_jacobian.middleRows<3>(row));
    out.middleCols<3>(2) -= hat(turned) * turn_by_bias;
    return out;
  }

  void cross(const Edge& edge, const Bias& bias) {
    const Preintegration& imu = edge.imu;
    const Vector9d change = imu.bias_jacobian.lazyProduct(bias - imu.nominal_bias);
    position += imu.duration * velocity +
                gain(edge, 6, imu.position + change.tail<3>(), edge.earth.position);
    velocity += gain(edge, 3, imu.velocity + change.segment<3>(3), edge.earth.velocity);
    rotation = rotation * (imu.rotation * cayley(change.head<3>()));
    turn_by_bias += rotation * imu.bias_jacobian.topLeftCorner<3, 3>();
    time += imu.duration;
  }
};

/// The window's comparisons, less the straight line that fits them best.
std::vector<Comparison> compare_tracks(const Stretch& stretch, const Window& window,
                                       std::span<const Bias> biases) {
  std::vector<Comparison> out;
  out.reserve(2 * (window.last - window.first + 1));
  Reckoning reckoning;
  const Vector3d origin = stretch.anchors[window.first].position;
  for (std::size_t k = window.first; k <= window.last; ++k) {
    const Anchor& anchor = stretch.anchors[k];
    if (anchor.position_weight > 0) {
      out.push_back({reckoning.position, {1, reckoning.time}, anchor.position_weight});
      out.back().track.col(kMeasured) += anchor.position - origin;
    }
    if (anchor.velocity_weight > 0) {
      out.push_back({reckoning.velocity, {0, 1}, anchor.velocity_weight});
      out.back().track.col(kMeasured) += anchor.velocity;
    }
    if (k < window.last) reckoning.cross(stretch.edges[k], biases[k]);
  }
  for (int term = 0; term < 2; ++term) {
    Comparison sum{Track::Zero(), Eigen::Vector2d::Zero(), 0};
    for (const Comparison& each : out) {
      sum.track += each.weight * each.line[term] * each.track;
      sum.line += each.weight * each.line[term] * each.line;
    }
    if (sum.line[term] <= 0) continue;
    for (Comparison& each : out) {
      const double share = each.line[term] / sum.line[term];
      each.track -= share * sum.track;
      each.line -= share * sum.line;
    }
  }
  return out;
}

std::vector<Window> windows_of(const Stretch& stretch, double duration, bool overlap) {
  constexpr int kFewestFixes = 5;
  std::vector<Window> out;
  const std::size_t count = stretch.edges.size();
  for (std::size_t first = 0; first < count;) {
    std::size_t last = first;
    double elapsed = 0;
    int fixes = 0;
    while (last < count && (elapsed < 0.99 * duration || fixes < kFewestFixes)) {
      elapsed += stretch.edges[last++].imu.duration;
      fixes += stretch.anchors[last].position_weight > 0;
    }
    if (!out.empty() && fixes < kFewestFixes) {
      out.back().last = last;
    } else {
      out.push_back({first, last});
    }
    first = overlap && last < count ? (first + last + 1) / 2 : last;
  }
  return out;
}

Alignment align(const Stretch& stretch, const Window& window, std::span<const Bias> biases) {
  const std::vector<Comparison> comparisons = compare_tracks(stretch, window, biases);
  Matrix3d profile = Matrix3d::Zero();
  for (const Comparison& each : comparisons) {
    profile += each.weight * each.track.col(kMeasured) * each.track.col(kReckoned).transpose();
  }
  Alignment out;
  out.window = window;
  out.rotation = nearest_rotation(profile);

  // The Gram matrix of the Jacobians by the attitude and the bias, and of the misfit.
  Eigen::Matrix<double, 10, 10> gram = Eigen::Matrix<double, 10, 10>::Zero();
  for (const Comparison& each : comparisons) {
    const Vector3d reckoned = each.track.col(kReckoned);
    Eigen::Matrix<double, 10, 3> rows;
    rows << hat(reckoned), each.track.rightCols<6>().transpose(),
        reckoned.transpose() - each.track.col(kMeasured).transpose() * out.rotation;
    gram += rows.lazyProduct(each.weight * rows.transpose());
  }
  out.freedom = std::max(1.0, 3.0 * comparisons.size() - 9);
  out.variance = gram(9, 9) / out.freedom + 0.02;
  gram /= out.variance;
  gram.diagonal().head<3>().array() += 0.1;  // a still window says nothing of the heading
  for (int axis = 0; axis < 3; ++axis) {
    const Eigen::Matrix<double, 10, 1> column = gram.col(axis);
    gram -= column * (column.transpose() / column[axis]);
  }
  out.bias_information = gram.block<6, 6>(3, 3);
  out.bias_gradient = gram.block<6, 1>(3, 9);

  // The profile's largest singular value is gravity's, and the other two hold the heading.
  const Matrix3d stretched = profile * out.rotation.transpose();
  Vector3d strongest = -stretch.edges[window.first].earth.velocity.normalized();
  for (int power = 0; power < 3; ++power) strongest = (stretched * strongest).normalized();
  const double largest = strongest.dot(stretched * strongest);
  out.tilt_information = std::max(largest, 0.0) / (out.variance + 1);
  out.heading_information = std::max(stretched.trace() - largest, 0.0) / (out.variance + 1);
  return out;
}

/// The horizontal weight of a fix's position or velocity, with a floor under its sigma for the
/// rough model.
double anchor_weight(const Model& model, int series, std::size_t fix, double floor) {
  const std::vector<Record>& records = model.logs.series[series]->records;
  if (records.empty()) return 0;
  const Record& record = records[fix];
  const Inflation& inflation = model.weights.series[series][fix];
  return 1 / (2 / record.sigma.cwiseAbs2().cwiseInverse().sum() + record.floor.maxCoeff() +
              inflation.white + inflation.level + floor * floor);
}

/// What is known of the bias during a part of the log, in information form.
struct BiasEvidence {
  BiasMatrix information = BiasMatrix::Zero();
  Bias pull = Bias::Zero();

  void add(const BiasEvidence& other, double share) {
    information += share * other.information;
    pull += share * other.pull;
  }
};

/// Shares each part's evidence with its neighbours, halved at every step.
std::vector<BiasEvidence> shared_evidence(const std::vector<BiasEvidence>& own) {
  std::vector<BiasEvidence> out = own;
  for (std::size_t k = 1; k < out.size(); ++k) out[k].add(out[k - 1], 0.5);
  BiasEvidence later;
  for (std::size_t k = out.size(); k-- > 0;) {
    out[k].add(later, 0.5);
    BiasEvidence next = own[k];
    next.add(later, 0.5);
    later = next;
  }
  return out;
}

/// The median reading of each gyro over some edges.
Vector3d usual_rate(std::span<const Edge> edges) {
  Vector3d out;
  for (int axis = 0; axis < 3; ++axis) {
    out[axis] = median(survey(edges.size(), [&](std::size_t k) {
      const Preintegration& imu = edges[k].imu;
      return vee_skew(imu.rotation)[axis] / imu.duration + imu.nominal_bias[axis];
    }));
  }
  return out;
}

Bias most_likely_bias(BiasEvidence evidence, const BiasOptions& prior) {
  Bias precision;
  precision << Vector3d::Constant(1 / std::pow(prior.gyro_sigma, 2)),
      Vector3d::Constant(1 / std::pow(prior.accel_sigma, 2));
  evidence.information.diagonal() += precision;
  const BiasMatrix root = whitening(evidence.information);
  const Bias whitened = root.lazyProduct(evidence.pull + precision.cwiseProduct(prior.mean));
  return whitened.allFinite() ? Bias(root.transpose().lazyProduct(whitened)) : prior.mean;
}

/// A bias for each two minutes of a stretch.
class BiasSearch {
 public:
  BiasSearch(const Stretch& stretch, const BiasOptions& prior)
      : stretch_(stretch), prior_(prior), biases_(stretch.edges.size(), prior.mean) {
    constexpr double kPartDuration = 120;  // s
    double time = 0;
    for (const Edge& edge : stretch.edges) {
      parts_.resize(static_cast<std::size_t>(time / kPartDuration) + 1);

      parts_.back().up += edge.imu.velocity;
      part_of_.push_back(parts_.size() - 1);
      time += edge.imu.duration;
    }
    // Vehicles mostly go straight, so the usual rate hints at the gyro's bias.
    constexpr double kHintInformation = 300;  // 1 / (rad/s)^2
    for (std::size_t m = 0; m < parts_.size(); ++m) {
      const auto [first, end] = std::equal_range(part_of_.begin(), part_of_.end(), m);
      Part& part = parts_[m];
      part.usual_rate = usual_rate(stretch.edges.subspan(first - part_of_.begin(), end - first));
      part.hint.information.diagonal().head<3>().setConstant(kHintInformation);
      part.hint.pull.head<3>() = kHintInformation * part.usual_rate;
    }
  }

  const std::vector<Bias>& biases() const { return biases_; }

  /// One step of Gauss-Newton over windows of this duration.
  void step(double duration) {
    std::vector<BiasEvidence> evidence(parts_.size());
    std::ranges::transform(parts_, evidence.begin(), &Part::hint);
    for (const Alignment& fit : align_windows(stretch_, duration, false, biases_)) {
      const std::size_t middle = fit.window.middle();
      const Bias pull = fit.bias_information.lazyProduct(biases_[middle]) - fit.bias_gradient;
      evidence[part_of_[middle]].add({fit.bias_information, pull}, 1);
    }
    evidence = shared_evidence(evidence);
    for (std::size_t m = 0; m < parts_.size(); ++m) {
      Part& part = parts_[m];
      const Vector3d up = part.up.normalized();
      part.bias = most_likely_bias(evidence[m], prior_);
      part.vertical_information = up.dot(evidence[m].information.topLeftCorner<3, 3>() * up);
    }
    for (std::size_t k = 0; k < biases_.size(); ++k) biases_[k] = parts_[part_of_[k]].bias;
  }

  /// Whether the bias about the vertical is well measured all along the stretch.
  bool is_sure() const {
    constexpr double kSure = 4e4;  // 1 / (rad/s)^2
    return std::ranges::all_of(parts_,
                               [](const Part& part) { return part.vertical_information > kSure; });
  }

  /// From now on, holds the bias about the vertical at the usual rate plus `excess`.
  void pin_vertical(double excess) {
    constexpr double kFirm = 1e8;  // 1 / (rad/s)^2
    for (Part& part : parts_) {
      const Vector3d up = part.up.normalized();
      part.hint.information.topLeftCorner<3, 3>() += kFirm * up * up.transpose();
      part.hint.pull.head<3>() += kFirm * (part.usual_rate.dot(up) + excess) * up;
    }
  }

 private:
  struct Part {
    BiasEvidence hint;
    Vector3d up = Vector3d::Zero();  ///< in IMU axes, of any length
    Vector3d usual_rate = Vector3d::Zero();
    Bias bias = Bias::Zero();
    double vertical_information = 0;
  };

  const Stretch& stretch_;
  const BiasOptions& prior_;
  std::vector<Part> parts_;
  std::vector<std::size_t> part_of_;
  std::vector<Bias> biases_;
};

}  // namespace

std::vector<Anchor> anchors_of(const Model& model) {
  const std::vector<double>& times = model.increments.layout.times;
  const std::vector<Fix>& fixes = model.logs.fixes();
  std::vector<Anchor> anchors(times.size());
  for (std::size_t k = 0, fix = 0; k < anchors.size(); ++k) {
    while (fix + 1 < fixes.size() && fixes[fix].time < times[k]) ++fix;
    if (fixes[fix].time != times[k]) continue;
    anchors[k] = {fixes[fix].position.value, fixes[fix].velocity.value,
                  anchor_weight(model, gnss_series::kHorizontal, fix, 0.2),
                  anchor_weight(model, gnss_series::kHorizontalVelocity, fix, 0.1)};
  }
  for (const std::shared_ptr<const SensorModel>& sensor : model.logs.sensors) {
    for (std::size_t k = 0; k < anchors.size(); ++k) {
      if (!anchors[k].bearing) anchors[k].bearing = sensor->bearing_at(times[k]);
    }
  }
  return anchors;
}

std::vector<Alignment> align_windows(const Stretch& stretch, double duration, bool overlap,
                                     std::span<const Bias> biases) {
  const std::vector<Window> windows = windows_of(stretch, duration, overlap);
  std::vector<Alignment> fits(windows.size());
  parallel_for(fits.size(), stretch.threads,
               [&](std::size_t k) { fits[k] = align(stretch, windows[k], biases); });
  return fits;
}

FoundBiases search_biases(const Stretch& stretch, const BiasOptions& prior, bool thorough,
                          std::optional<double> vertical) {
  BiasSearch search(stretch, prior);
  if (vertical) search.pin_vertical(*vertical);
  for (const double duration : {5, 5, 12, 12}) search.step(duration);
  const bool sure = search.is_sure();
  for (int count = 0; thorough && count < 2; ++count) search.step(30);
  return {search.biases(), sure};
}

}  // namespace certinav
