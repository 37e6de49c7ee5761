#pragma once

#include <Eigen/Core>
#include <map>

namespace certinav {

/// A vector that is an affine function of a factor graph's variables. Sizes that do not match
/// throw `InputError`.
class Expression {
 public:
  /// A known vector.
  template <typename Derived>
  Expression(const Eigen::MatrixBase<Derived>& constant) : constant_(constant) {}

  Eigen::Index size() const { return constant_.size(); }

  /// `count` entries, from entry `first` on.
  Expression segment(Eigen::Index first, Eigen::Index count) const;

  friend Expression operator+(const Expression& left, const Expression& right);
  friend Expression operator-(const Expression& left, const Expression& right);
  friend Expression operator*(double factor, const Expression& expression);
  friend Expression operator/(const Expression& expression, double divisor);

  /// A x, for a known matrix A.
  friend Expression transform(const Eigen::MatrixXd& A, const Expression& x);

 private:
  friend struct ExpressionParts;

  Eigen::VectorXd constant_;
  std::map<int, Eigen::MatrixXd> coefficients_;  ///< by variable
};

Expression transform(const Eigen::MatrixXd& A, const Expression& x);

}  // namespace certinav
