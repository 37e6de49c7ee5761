#pragma once

#include "certinav/qcqp/expression.h"

namespace certinav {

/// The library's way into an `Expression`.
struct ExpressionParts {
  /// All `size` entries of a variable.
  static Expression variable(int index, Eigen::Index size) {
    Expression out(Eigen::VectorXd::Zero(size));
    out.coefficients_[index] = Eigen::MatrixXd::Identity(size, size);
    return out;
  }

  static const Eigen::VectorXd& constant(const Expression& x) { return x.constant_; }

  static const std::map<int, Eigen::MatrixXd>& coefficients(const Expression& x) {
    return x.coefficients_;
  }
};

}  // namespace certinav
