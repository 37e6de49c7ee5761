#include "certinav/qcqp/expression.h"

#include <fmt/core.h>

#include "certinav/error.h"
#include "sdp/dense.h"

namespace certinav {

Expression Expression::segment(Eigen::Index first, Eigen::Index count) const {
  if (first < 0 || count < 0 || first + count > size()) {
    throw InputError(fmt::format("an expression of {} entries has no {} from entry {} on", size(),
                                 count, first));
  }
  return transform(Eigen::MatrixXd::Identity(size(), size()).middleRows(first, count), *this);
}

Expression operator+(const Expression& left, const Expression& right) {
  if (left.size() != right.size()) {
    throw InputError(
        fmt::format("expressions of {} and {} entries cannot be added", left.size(), right.size()));
  }
  Expression sum = left;
  sum.constant_ += right.constant_;
  for (const auto& [variable, coefficients] : right.coefficients_) {
    const auto [entry, is_new] = sum.coefficients_.try_emplace(variable, coefficients);
    if (!is_new) entry->second += coefficients;
  }
  return sum;
}

Expression operator-(const Expression& left, const Expression& right) {
  return left + -1.0 * right;
}

Expression operator*(double factor, const Expression& expression) {
  return transform(factor * Eigen::MatrixXd::Identity(expression.size(), expression.size()),
                   expression);
}

Expression operator/(const Expression& expression, double divisor) {
  return (1 / divisor) * expression;
}

Expression transform(const Eigen::MatrixXd& A, const Expression& x) {
  if (A.cols() != x.size()) {
    throw InputError(fmt::format("a matrix of {} columns cannot act on an expression of {} entries",
                                 A.cols(), x.size()));
  }
  Expression out(sdp::product(A, x.constant_));
  for (const auto& [variable, coefficients] : x.coefficients_) {
    out.coefficients_[variable] = sdp::product(A, coefficients);
  }
  return out;
}

}  // namespace certinav
