#pragma once

#include <array>
#include <vector>

#include "sdp/chain.h"

namespace certinav::sdp {

/// Joins the atoms and identities of several liftings into one clique's.
class Merger {
 public:
  /// The first lifting is the one that links the clique to its neighbours.
  Merger(Matrix atoms, const Identities& identities);

  /// Says that no earlier clique defines what the first lifting would inherit.
  void start_here();

  /// Says that no later clique repeats the identities of what it hands on.
  void end_here();

  /// Adds a lifting's own definitions and redundant identities.
  void add(const Matrix& atoms, const Identities& identities);

  void write_to(Clique& clique) const;

 private:
  /// Moves all the forms of one run to the end of another.
  void move_run(int from, int to);

  Matrix atoms_;
  std::array<std::vector<Form>, 4> runs_;
  int inessential_;  ///< how many of the redundant identities, counted from their end
};

}  // namespace certinav::sdp
