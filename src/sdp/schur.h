// The linear constraints of a chain's semidefinite relaxation, and their Schur complement.
//
// Each clique has a moment matrix X, on which its identities must vanish. Link k makes the moments
// that clique k inherits equal those that clique k - 1 hands on, and link 0 sets s^2 = 1.
#pragma once

#include <vector>

#include "sdp/chain.h"

namespace certinav::sdp {

/// A number for each constraint: by clique, its independent identities and the link before it.
struct ConstraintVector {
  std::vector<Vector> own;
  std::vector<Vector> link;

  void add(double factor, const ConstraintVector& other);
};

class Constraints {
 public:
  Constraints(std::span<const Clique> cliques, int threads);

  ConstraintVector zeros() const;

  /// Clique k's share of the constraints, each times its entry of y.
  Matrix adjoint(const ConstraintVector& y, std::size_t k) const;

  /// Takes the coordinates in which X = G U G', and factors the map y -> scaled_values(
  /// scaled_adjoint(y)). False if that is numerically singular.
  ///
  /// Eliminating each clique's own identities leaves the links block tridiagonal. They are
  /// eliminated from both ends towards the middle, which gives two threads a half each.
  [[nodiscard]] bool factor(const std::vector<Matrix>& G);

  /// The constraints' left-hand sides at U. They are feasible at zero, but for -1 in link 0.
  ConstraintVector scaled_values(const std::vector<Matrix>& U) const;

  /// G' adjoint(y, k) G.
  Matrix scaled_adjoint(const ConstraintVector& y, std::size_t k) const;

  /// Applies the inverse of the map last factored.
  void solve(ConstraintVector& y) const;

  FormRange range(std::size_t k) const {
    return independent_forms(cliques_[k], k, cliques_.size());
  }

 private:
  struct Block {
    Matrix views;           ///< `views_of` the clique, times G
    Matrix own;             ///< the Cholesky factor of the clique's identities
    Matrix left;            ///< their coupling to link k, divided by it; negated
    Matrix right;           ///< likewise to link k + 1; not negated
    Matrix left_scaling;    ///< G G' on the inherited coordinates
    Matrix right_scaling;   ///< G G' on the handed-on coordinates
    Matrix across_scaling;  ///< G G' from the first to the second
    Matrix link;            ///< the Cholesky factor of link k
    Matrix inward;          ///< link k's coupling to the next link inwards, divided by that
  };

  /// The rows of the atoms, of the inherited coordinates and of the handed-on ones, in that order.
  Matrix views_of(std::size_t k) const;
  Eigen::Index handed_on(std::size_t k) const { return is_last(k) ? 0 : cliques_[k].next.rows(); }
  Matrix adjoint_through(const Matrix& views, const ConstraintVector& y, std::size_t k) const;
  bool factor_own(std::size_t k, const Matrix& G);
  bool factor_link(std::size_t k);
  /// Calls `visit` on the links of one half, from its end inwards or the other way.
  void sweep(std::size_t half, bool inwards, const std::function<void(std::size_t)>& visit) const;
  std::size_t middle() const { return cliques_.size() / 2; }
  std::size_t inward_of(std::size_t k) const { return k < middle() ? k + 1 : k - 1; }
  /// The links that are eliminated into link k.
  std::vector<std::size_t> outward_of(std::size_t k) const;
  bool is_last(std::size_t k) const { return k + 1 == cliques_.size(); }

  std::span<const Clique> cliques_;
  int threads_;
  std::vector<Block> blocks_;
};

}  // namespace certinav::sdp
