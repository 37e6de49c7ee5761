#include "model/edge_rows.h"

#include <algorithm>
#include <cmath>

#include "factors/linear.h"
#include "prefetch.h"

namespace certinav {
namespace {

using Eigen::Vector3d;

void set_gains(const Channel& channel, std::vector<FilterStep>& steps) {
  double variance = 0;
  for (int k = channel.begin + (channel.slow ? 1 : 0); k < channel.end; ++k) {
    FilterStep& step = steps[k];
    variance = step.decay() * step.decay() * variance + step.diffusion();
    step.precision = 1 / (variance + step.white);
    step.gain = variance * step.precision;
    if (step.precision > 0) variance *= step.white * step.precision;
    step.variance = variance;
  }
}

class RowBuilder {
 public:
  RowBuilder(const Model& model, std::size_t k)
      : model_(model),
        k_(k),
        edge_(model.increments.edges[k]),
        slow_errors_(model.slow_errors()),
        slow_states_(model.slow_states()),
        acceleration_variance_(model.acceleration_variance(k)) {}

  EdgeRows build() {
    const Logs& logs = model_.logs;
    prefetch(std::span(edge_.moments));
    int rows = 0;
    for (std::size_t index = 0; index < logs.series.size(); ++index) {
      const int count = static_cast<int>(end_record(index) - first_record(index));
      const bool slow = model_.noise.series[index].slow;
      prefetch(std::span(logs.series[index]->records).subspan(first_record(index), count));
      prefetch(std::span(model_.weights.series[index]).subspan(first_record(index), count));
      if (count > 0 && logs.series[index]->body_velocity) {
        const double first = logs.series[index]->records[first_record(index)].time -
                             lag_of(logs.series[index], model_.increments.constants);
        body_velocities_ =
            std::max(body_velocities_, first < model_.increments.layout.times[k_ + 1] ? 2 : 1);
      }
      for (int row = 0; row < logs.series[index]->rows; ++row) {
        const int end = rows + count + (slow ? 2 : 0);
        out_.channels.push_back({static_cast<int>(index), row, rows, end, slow});
        rows = end;
      }
    }
    // In a long edge, the bridge's errors are too large and too alike to be taken as white.
    out_.mode_columns = edge_.end_interval > edge_.first_interval + 1 ? 3 * kBridgeModes : 0;
    first_mode_ = body_velocity_column(slow_states_) + 3 * body_velocities_;
    out_.rows.setZero(rows, first_mode_ + out_.mode_columns);
    static const FilterStep blank;  // copying one is several times as fast as making each
    out_.steps.assign(rows, blank);
    int slot = 0;
    for (const Channel& channel : out_.channels) {
      if (channel.row == 0) add_readings(&channel);
      if (channel.slow) add_slow_error(channel, slot++);
      set_gains(channel, out_.steps);
    }
    return std::move(out_);
  }

 private:
  std::size_t first_record(std::size_t series) const {
    return model_.increments.first_records[series][k_];
  }
  std::size_t end_record(std::size_t series) const {
    return model_.increments.first_records[series][k_ + 1];
  }

  /// `channels` are those of one series.
  void add_readings(const Channel* channels) {
    const int index = channels->series;
    const PlacedSeries& series = model_.logs.series[index];
    const double lag = lag_of(series, model_.increments.constants);
    auto moment = edge_.moments.begin();
    const bool at_rest = model_.rest(k_).has_value();
    Moment still;
    for (std::size_t r = first_record(index); r < end_record(index); ++r) {
      const Record& record = series->records[r];
      while (moment->time < record.time - lag) ++moment;
      // At rest, all that the IMU saw beyond the cubic is noise.
      if (at_rest) still = {moment->time, {moment->bridge.share, moment->bridge.rotation}};
      SensorRows rows = SensorRows::Zero();
      const Moment& bridged = at_rest ? still : *moment;
      series.sensor->write_rows(observation_of(model_, k_, index, r, bridged), rows);
      for (int row = 0; row < series->rows; ++row) {
        const auto at = channels[row].begin + (channels->slow ? 1 : 0) +
                        static_cast<int>(r - first_record(index));
        std::copy_n(&rows(row, 0), column::kCount, &out_.rows(at, 0));
        FilterStep& step = out_.steps[at];
        step.moment = &*moment;
        step.record = r;
        step.grade = record.grade;
        step.fitted_white =
            std::pow(model_.noise.series[index].grades[record.grade].white * record.sigma[row], 2);
        step.bridge = add_bridge_error(moment->bridge.share, at);
        if (series->body_velocity)
          step.bridge +=
              add_body_part(bridged.bridge, Vector3d::Map(&rows(row, column::kCount)), at);
        step.white = step.fitted_white + record.floor[row] + model_.weights.series[index][r].white +
                     model_.weights.series[index][r].scatter + acceleration_variance_ * step.bridge;
      }
    }
  }

  /// Adds the row's share of the body velocity, and returns the unit variance that this brings.
  double add_body_part(const Bridge& bridge, const Vector3d& direction, int row) {
    double* const velocities = &out_.rows(row, body_velocity_column(slow_states_));
    if (bridge.share == 1) {
      Vector3d::Map(velocities) = direction;
      return 0;
    }
    add_body_velocity(bridge, edge_.imu, edge_.earth, direction, &out_.rows(row, 0), velocities);
    return bridge.share * (1 - bridge.share) * edge_.imu.duration * direction.squaredNorm();
  }

  /// Writes the row's modes, and returns the unit variance that they leave.
  double add_bridge_error(double share, int row) {
    if (share == 0 || share == 1) return 0;
    // What the row does when the whole edge is shifted, or sped up, shows what it measures.
    const auto columns = [&](int first) { return Vector3d::Map(&out_.rows(row, first)); };
    const double duration = edge_.imu.duration;
    const Vector3d second_position = columns(column::kSecond + column::kPosition);
    const Vector3d by_position = columns(column::kFirst + column::kPosition) + second_position;
    const Vector3d by_velocity = columns(column::kFirst + column::kVelocity) +
                                 columns(column::kSecond + column::kVelocity) +
                                 duration * (second_position - share * by_position);
    Eigen::Vector2d variances = bridge_variances(share, duration);
    if (out_.mode_columns > 0) {
      const Eigen::Matrix<double, 2, kBridgeModes> modes = bridge_modes(share, duration);
      for (int mode = 0; mode < kBridgeModes; ++mode) {
        Vector3d::Map(&out_.rows(row, first_mode_ + 3 * mode)) =
            std::sqrt(acceleration_variance_) *
            (modes(0, mode) * by_position + modes(1, mode) * by_velocity);
        variances = (variances - modes.col(mode).cwiseAbs2()).cwiseMax(0);
      }
    }
    return variances[0] * by_position.squaredNorm() + variances[1] * by_velocity.squaredNorm();
  }

  void add_slow_error(const Channel& channel, int slot) {
    out_.rows(channel.begin, column::kCount + slot) = 1;
    out_.rows(channel.end - 1, column::kCount + slow_states_ + slot) = -1;
    // The first reading restarts the error, so any prior serves for the state before it.
    if (k_ == 0) out_.steps[channel.begin].precision = 1;
    for (int at = channel.begin + 1; at < channel.end; ++at) {
      FilterStep& step = out_.steps[at];
      set_slow_step(channel, step.moment != nullptr ? step.record : end_record(channel.series),
                    step);
    }
  }

  /// On the way to a reading, the keyframes' states walk off with up to half of its step's noise,
  /// and the reading's own step makes up the rest. That leaves the step as it is.
  void set_slow_step(const Channel& channel, std::size_t r, FilterStep& step) const {
    const PlacedSeries& series = model_.logs.series[channel.series];
    const std::vector<std::size_t>& firsts = model_.increments.first_records[channel.series];
    const std::vector<double>& times = model_.increments.layout.times;
    const bool reading = step.moment != nullptr;
    const Sloped one(1, 0, 0, 0);
    if (r == firsts.back() || (r == firsts.front() && !reading)) {
      // Beyond the readings, any walk serves.
      const double since =
          r == first_record(channel.series) ? times[k_] : out_.steps[channel.end - 2].moment->time;
      step.slow = {one, (times[k_ + 1] - since) * one};
      return;
    }
    const std::size_t count = firsts.back() - firsts.front();
    const std::vector<SlowStep>& steps = slow_errors_[channel.series];
    const SlowStep& whole =
        steps[(steps.size() > count ? channel.row * count : 0) + r - firsts.front()];
    step.grade = series->records[r].grade;
    step.slow = whole;
    if (r == firsts.front()) return;
    const double previous =
        series->records[r - 1].time - lag_of(series, model_.increments.constants);
    const double interval = series->records[r].time - series->records[r - 1].time;
    const double walked = std::max(times[k_] - previous, 0.0) / interval / 2;
    if (reading) {
      step.slow.diffusion -= walked * product(whole.diffusion, product(whole.decay, whole.decay));
    } else {
      step.slow = {one, ((times[k_ + 1] - previous) / interval / 2 - walked) * whole.diffusion};
    }
  }

  const Model& model_;
  std::size_t k_;
  const EdgeIncrements& edge_;
  const std::vector<std::vector<SlowStep>>& slow_errors_;
  int slow_states_;
  double acceleration_variance_;
  int body_velocities_ = 0;
  int first_mode_ = 0;
  EdgeRows out_;
};

}  // namespace

EdgeRows edge_rows(const Model& model, std::size_t edge) { return RowBuilder(model, edge).build(); }

Observation observation_of(const Model& model, std::size_t edge, int series, std::size_t record,
                           const Moment& moment) {
  const PlacedSeries& placed = model.logs.series[series];
  return {placed.index, record, moment, model.increments.edges[edge].imu,
          placed.own(model.increments.constants)};
}

CERTINAV_WIDE_KERNEL void to_innovations(const EdgeRows& edge, const Channel& channel,
                                         LinearTerms& rows, LinearTerms* estimates) {
  if (!channel.slow) return;
  constexpr int kWidest = 128;
  const Eigen::Index width = rows.cols();
  double estimate[kWidest];
  std::copy_n(&rows(channel.begin, 0), width, estimate);
  for (int k = channel.begin + 1; k < channel.end; ++k) {
    if (estimates != nullptr) std::copy_n(estimate, width, &(*estimates)(k - 1, 0));
    const double decay = edge.steps[k].decay();
    const double gain = edge.steps[k].gain;
    double* const row = &rows(k, 0);
    for (Eigen::Index c = 0; c < width; ++c) {
      row[c] += decay * estimate[c];
      estimate[c] = decay * estimate[c] - gain * row[c];
    }
  }
}

void whiten(const EdgeRows& edge, LinearTerms& rows) {
  for (const Channel& channel : edge.channels) to_innovations(edge, channel, rows);
  for (Eigen::Index k = 0; k < rows.rows(); ++k) rows.row(k) *= std::sqrt(edge.steps[k].precision);
}

}  // namespace certinav
