#include "sdp/sdpa.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "sdp/packed.h"

namespace certinav::sdp {
namespace {

/// The coordinate that a row copies, or -1.
int copied_coordinate(const Vector& row) {
  Eigen::Index largest = 0;
  row.cwiseAbs().maxCoeff(&largest);
  const bool copies = (row - Vector::Unit(row.size(), largest)).cwiseAbs().maxCoeff() < 1e-15;
  return copies ? static_cast<int>(largest) : -1;
}

/// Changes the clique's coordinates so that all that it hands on are among them, and says which.
std::vector<int> expose_handed_on(Clique& clique) {
  std::vector<int> positions;
  for (const auto& row : clique.next.rowwise()) positions.push_back(copied_coordinate(row));
  int slot = clique.size() - static_cast<int>(std::ranges::count(positions, -1));
  Matrix change = Matrix::Identity(clique.size(), clique.size());
  Matrix inverse = change;
  for (std::size_t row = 0; row < positions.size(); ++row) {
    if (positions[row] >= 0) continue;
    positions[row] = slot++;
    change.row(positions[row]) = clique.next.row(row);
  }
  if (!solve_square(change, inverse)) throw std::logic_error("a clique hands on too much");
  clique.cost = congruence(inverse, clique.cost, Op::kTransposed);
  clique.atoms = product(clique.atoms, inverse);
  return positions;
}

/// Where a clique's coordinates lie in the file. Both count from one.
struct Placement {
  std::size_t block = 1;
  std::vector<int> indices;
};

void write_entries(std::ostream& out, std::size_t number, const Placement& at, const Matrix& A) {
  const double negligible = 1e-15 * A.cwiseAbs().maxCoeff();
  for (Eigen::Index j = 0; j < A.cols(); ++j) {
    for (Eigen::Index i = 0; i <= j; ++i) {
      if (A(i, j) == 0 || (number > 0 && std::abs(A(i, j)) < negligible)) continue;
      const auto [row, column] = std::minmax(at.indices[i], at.indices[j]);
      out << fmt::format("{} {} {} {} {}\n", number, at.block, row, column, A(i, j));
    }
  }
}

class SdpaWriter {
 public:
  SdpaWriter(std::ostream& out, const Chain& chain, SdpaLayout layout)
      : out_(out), chain_(chain), overlap_(layout == SdpaLayout::kOneBlock) {}

  void write() {
    write_header();
    out_ << "1 1 1 1 1\n";
    for (std::size_t k = 0; k < chain_.size; ++k) {
      Clique clique = chain_.clique(k);
      const std::vector<int> handed_on = expose_handed_on(clique);
      const Placement at = place(clique, k);
      write_cost(clique, at, k + 1 < chain_.size ? handed_on : std::vector<int>());
      write_identities(clique, at, independent_forms(clique, k, chain_.size));
      if (!overlap_ && k > 0) write_link(at);
      inherited_ = {at.block, {}};
      for (const int position : handed_on) inherited_.indices.push_back(at.indices[position]);
    }
  }

 private:
  void write_header() {
    std::size_t constraints = 1;
    std::vector<int> sizes(overlap_ ? 1 : 0, 1);
    for (std::size_t k = 0; k < chain_.size; ++k) {
      const Clique clique = chain_.clique(k);
      constraints += independent_forms(clique, k, chain_.size).size();
      if (overlap_) {
        sizes[0] += clique.own();
      } else {
        sizes.push_back(clique.size());
        if (k > 0) constraints += packed_size(clique.inherited);
      }
    }
    out_ << constraints << '\n' << sizes.size() << '\n';
    for (const int size : sizes) out_ << size << ' ';
    out_ << "\n1";
    for (std::size_t i = 1; i < constraints; ++i) out_ << " 0";
    out_ << '\n';
  }

  Placement place(const Clique& clique, std::size_t k) {
    Placement at = overlap_ ? inherited_ : Placement{k + 1, {}};
    if (!overlap_) used_ = 0;
    while (std::ssize(at.indices) < clique.size()) at.indices.push_back(++used_);
    return at;
  }

  /// An entry may be listed only once, so the cost on an overlap moves on to the next clique.
  void write_cost(const Clique& clique, const Placement& at, const std::vector<int>& handed_on) {
    Matrix cost = clique.cost;
    if (overlap_) {
      cost.topLeftCorner(clique.inherited, clique.inherited) += carried_cost_;
      carried_cost_ = cost(handed_on, handed_on);
      cost(handed_on, handed_on).setZero();
    }
    write_entries(out_, 0, at, -cost);
  }

  void write_identities(const Clique& clique, const Placement& at, FormRange range) {
    for (const Form& form : forms_of(clique, range)) {
      const Matrix A =
          congruence(clique.atoms, combine_forms({&form, 1}, Vector::Ones(1), clique.atoms.rows()),
                     Op::kTransposed);
      write_entries(out_, ++constraints_, at, A / A.norm());
    }
  }

  void write_link(const Placement& at) {
    for (std::size_t j = 0; j < inherited_.indices.size(); ++j) {
      for (std::size_t i = 0; i <= j; ++i) {
        const auto [row, column] = std::minmax(inherited_.indices[i], inherited_.indices[j]);
        out_ << fmt::format("{0} {1} {2} {3} 1\n{0} {4} {5} {6} -1\n", ++constraints_,
                            inherited_.block, row, column, at.block, i + 1, j + 1);
      }
    }
  }

  std::ostream& out_;
  const Chain& chain_;
  bool overlap_;
  Placement inherited_{1, {1}};
  Matrix carried_cost_ = Matrix::Zero(1, 1);
  int used_ = 1;
  std::size_t constraints_ = 1;
};

}  // namespace

void write_sdpa(std::ostream& out, const Chain& chain, SdpaLayout layout) {
  const SerialBlas serial;
  SdpaWriter(out, chain, layout).write();
}

}  // namespace certinav::sdp
