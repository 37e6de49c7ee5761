// The quadratic identities of rotations and of the lifts that they rotate.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "qcqp/polynomial.h"
#include "sdp/chain.h"

namespace certinav::qcqp {

/// Expressions that vanish, entry by entry, at every feasible point.
using Equations = std::vector<Symbolic>;

/// R' R = I, which defines a rotation near the centre.
Equations orthonormal_columns(const Symbolic& R);

/// Each column is the cross product of the other two and, with `rows`, R R' = I. The trace of the
/// latter repeats that of R' R = I, so its last diagonal entry is left out.
Equations redundant_rotation(const Symbolic& R, bool rows = true);

/// The vectors world = R body.
struct Rotated {
  Symbolic world;
  Symbolic body;
};

/// R' world = body for each pair, and the dot products of all pairs, which R leaves as they are.
Equations rotated_back(const Symbolic& R, const std::vector<Rotated>& pairs);

/// hat(world) R = R hat(body).
Equations rotated_cross_products(const Symbolic& R, const Rotated& pair);

/// Gathers a clique's identities, a run of `sdp::Identities` at a time and in that order.
///
/// Many identities differ only in terms that a precise sensor makes tiny, which would leave the
/// solver's equations nearly singular. So each is reduced by the earlier ones until its largest
/// terms are new. That is a change of basis: it drops nothing and needs no rank test.
class IdentityBuilder {
 public:
  /// `count` consecutive atoms that are taken to be of the order of epsilon^smallness.
  struct AtomGroup {
    int count;
    int smallness;
  };

  /// The groups are those of the atoms after s.
  explicit IdentityBuilder(const std::vector<AtomGroup>& groups);

  void define_inherited(const Equations& equations);
  void define(const Equations& equations);
  void add_redundant(const Equations& equations);
  /// Marks the redundant identities that follow as seldom needed.
  void end_essentials() { essential_end_ = static_cast<int>(rows_.size()); }
  /// For redundant identities whose coefficients depend on data, and so may themselves be tiny.
  /// They only lose their gradient.
  void add_unreduced(const Equations& equations);
  void add_handed_on(const Equations& equations);

  std::shared_ptr<const sdp::Identities> build() const;

 private:
  enum class Kind { kDefinition, kRedundant, kUnreduced };
  struct Row {
    Polynomial polynomial;
    std::pair<int, int> pivot;  ///< (0, 0) for none
  };

  void add(const Equations& equations, Kind kind);
  Row reduced(Polynomial polynomial, Kind kind) const;
  int order(std::pair<int, int> atoms) const;
  int leading_order(const Polynomial& polynomial) const;

  std::vector<int> smallness_ = {0};  ///< by atom
  std::vector<Row> rows_;
  int own_begin_ = 0;
  int redundant_begin_ = 0;
  int handed_on_begin_ = 0;
  std::optional<int> essential_end_;
};

}  // namespace certinav::qcqp
