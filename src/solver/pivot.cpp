#include "solver/pivot.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace certinav {

Pivots::Pivots(std::size_t count, int own, int front)
    : own_(own),
      front_(front),
      height_(in_fours(front) + in_fours(own)),
      numbers_(static_cast<Eigen::Index>(count) * own * height_) {}

Pivots::Panel Pivots::blank_panel() const { return Panel::Zero(in_fours(own_) + height_, own_); }

double Pivots::eliminate(std::size_t step, Panel& panel, FrontMatrix& front) {
  const int top = in_fours(own_);
  const int identity = top + in_fours(front_);
  const Eigen::Index rows = panel.rows();
  double* const stored = numbers_.data() + step * own_ * height_;
  double log_determinant = 0;
  double product = 1;
  // Cholesky's steps on the block turn the rows under it, C and I, into G and U.
  for (int c = 0; c < own_; ++c) {
    panel(identity + c, c) = 1;
    const int first = c / 4 * 4;
    const int count = identity + in_fours(c + 1) - first;
    double* const column = &panel(first, c);
    add_product(-1, {&panel(first, 0), rows}, {&panel(c, 0), rows, 0}, {column, 0}, {count, c, 1});
    const double pivot = panel(c, c) > 0 ? panel(c, c) : NAN;
    Eigen::Map<Eigen::VectorXd>(column, count) *= 1 / std::sqrt(pivot);
    std::copy_n(&panel(top, c), height_, stored + c * height_);
    product *= pivot;
    // Eight pivots cannot overflow, even of variables that are held.
    if (c % 8 == 7) log_determinant += std::log(std::exchange(product, 1));
  }
  add_lower_square(-1, {stored, height_}, {front.data(), front.rows()},
                   {in_fours(front_), own_, front_});
  return log_determinant + std::log(product);
}

double Pivots::gain(std::size_t step, int row, int column) const {
  double sum = 0;
  for (int k = column; k < own_; ++k)
    sum += coupling(step)[row + k * height_] * whitener(step)[column + k * height_];
  return sum;
}

void Pivots::forward(std::size_t step, double* own, FrontVector& front) const {
  for (int c = own_ - 1; c >= 0; --c) {
    const double* column = whitener(step) + c * height_;
    double sum = 0;
    for (int k = 0; k <= c; ++k) sum += column[k] * own[k];
    own[c] = sum;
  }
  add_product(-1, {coupling(step), height_}, {own, 1, 0}, {front.data(), 0},
              {in_fours(front_), own_, 1});
}

void Pivots::backward(std::size_t step, double* own, const FrontVector& front) const {
  for (int c = 0; c < own_; ++c) {
    own[c] -= Eigen::VectorXd::Map(coupling(step) + c * height_, front_).dot(front.head(front_));
  }
  FrontVector out = FrontVector::Zero();
  add_product(1, {whitener(step), height_}, {own, 1, 0}, {out.data(), 0},
              {in_fours(own_), own_, 1});
  std::copy_n(out.data(), own_, own);
}

void Pivots::spread(std::size_t step, const FrontMatrix& front, Covariances& out) const {
  const int rows = in_fours(own_);
  const Columns<const double> U{whitener(step), height_};
  FrontMatrix gains = FrontMatrix::Zero(rows, front_);
  add_product(-1, U, {coupling(step), height_, 1}, {gains.data(), rows}, {rows, own_, front_});
  out.cross.setZero(rows, front_);
  add_product(1, {gains.data(), rows}, {front.data(), 1, front.rows()}, {out.cross.data(), rows},
              {rows, front_, front_});
  out.own.setZero(rows, own_);
  add_product(1, U, {U.data, height_, 1}, {out.own.data(), rows}, {rows, own_, own_});
  add_product(1, {out.cross.data(), rows}, {gains.data(), rows, 1}, {out.own.data(), rows},
              {rows, front_, own_});
  for (int j = 0; j < own_; ++j) {
    for (int i = 0; i < j; ++i) out.own(i, j) = out.own(j, i);
  }
}

}  // namespace certinav
