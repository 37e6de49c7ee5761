#include "sdp/merge.h"

#include <utility>

namespace certinav::sdp {
namespace {

std::array<std::vector<Form>, 4> runs_of(const Identities& identities) {
  const std::array<int, 5> ends = {0, identities.own_begin, identities.redundant_begin,
                                   identities.handed_on_begin, identities.size()};
  std::array<std::vector<Form>, 4> runs;
  for (int run = 0; run < 4; ++run) {
    runs[run].assign(identities.forms.begin() + ends[run],
                     identities.forms.begin() + ends[run + 1]);
  }
  return runs;
}

}  // namespace

Merger::Merger(Matrix atoms, const Identities& identities)
    : atoms_(std::move(atoms)),
      runs_(runs_of(identities)),
      inessential_(identities.handed_on_begin - identities.essential_end) {}

void Merger::move_run(int from, int to) {
  runs_[to].insert(runs_[to].end(), runs_[from].begin(), runs_[from].end());
  runs_[from].clear();
}

void Merger::start_here() { move_run(0, 1); }

void Merger::end_here() {
  move_run(3, 2);
  inessential_ = 0;
}

void Merger::add(const Matrix& atoms, const Identities& identities) {
  const int shift = static_cast<int>(atoms_.rows()) - 1;
  atoms_.conservativeResize(shift + atoms.rows(), Eigen::NoChange);
  atoms_.bottomRows(atoms.rows() - 1) = atoms.bottomRows(atoms.rows() - 1);
  auto runs = runs_of(identities);
  for (const int run : {1, 2}) {
    for (Form& form : runs[run]) {
      for (Monomial& monomial : form) {
        if (monomial.first > 0) monomial.first += shift;
        monomial.second += shift;
      }
      runs_[run].insert(runs_[run].end() - (run == 2 ? inessential_ : 0), std::move(form));
    }
  }
}

void Merger::write_to(Clique& clique) const {
  Identities identities;
  const auto append = [&](int run) {
    identities.forms.insert(identities.forms.end(), runs_[run].begin(), runs_[run].end());
    return identities.size();
  };
  identities.own_begin = append(0);
  identities.redundant_begin = append(1);
  identities.handed_on_begin = append(2);
  identities.essential_end = identities.handed_on_begin - inessential_;
  append(3);
  clique.atoms = atoms_;
  clique.identities = std::make_shared<const Identities>(std::move(identities));
}

}  // namespace certinav::sdp
