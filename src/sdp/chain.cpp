#include "sdp/chain.h"

#include <algorithm>
#include <utility>

#include "parallel.h"

namespace certinav::sdp {

std::vector<Clique> make_cliques(const Chain& chain, std::size_t begin, std::size_t end,
                                 int threads) {
  std::vector<Clique> cliques(end - begin);
  parallel_for(cliques.size(), threads,
               [&](std::size_t k) { cliques[k] = chain.clique(begin + k); });
  return cliques;
}

Chain chain_of(std::span<const Clique> cliques) {
  return {cliques.size(), [cliques](std::size_t k) { return cliques[k]; }};
}

double centre_cost(const Chain& chain) {
  double cost = 0;
  for (std::size_t k = 0; k < chain.size; ++k) cost += chain.clique(k).cost(0, 0);
  return cost;
}

bool visit_backwards(const Chain& chain, int threads,
                     const std::function<void(std::size_t, Clique&)>& prepare,
                     const std::function<bool(std::size_t, Clique&)>& visit) {
  constexpr std::size_t kBatch = 64;
  std::vector<Clique> ready;  // the cliques from `end` on
  bool going = true;
  for (std::size_t end = chain.size; going && (end > 0 || !ready.empty());) {
    const std::size_t begin = end - std::min(end, kBatch);
    std::vector<Clique> batch(end - begin);
    // One task visits the previous batch while the others make this one.
    parallel_for(batch.size() + 1, threads, [&](std::size_t task) {
      if (task == 0) {
        for (std::size_t i = ready.size(); going && i-- > 0;) going = visit(end + i, ready[i]);
        return;
      }
      batch[task - 1] = chain.clique(begin + task - 1);
      if (prepare) prepare(begin + task - 1, batch[task - 1]);
    });
    ready = std::move(batch);
    end = begin;
  }
  return going;
}

FormRange independent_forms(const Clique& clique, std::size_t index, std::size_t count) {
  const Identities& identities = *clique.identities;
  return {index == 0 ? 0 : identities.own_begin,
          index + 1 == count ? identities.size() : identities.handed_on_begin};
}

Matrix combine_forms(std::span<const Form> forms, const Eigen::Ref<const Vector>& weights,
                     Eigen::Index atoms) {
  Matrix sum = Matrix::Zero(atoms, atoms);
  for (std::size_t i = 0; i < forms.size(); ++i) {
    const double half = 0.5 * weights[i];
    if (half == 0) continue;
    for (const auto& [first, second, coefficient] : forms[i]) {
      sum(second, first) += half * coefficient;
    }
  }
  sum.diagonal() *= 2;
  mirror(sum);
  return sum;
}

Vector evaluate_forms(std::span<const Form> forms, const Matrix& moments) {
  Vector values(forms.size());
  for (std::size_t i = 0; i < forms.size(); ++i) {
    double value = 0;
    for (const auto& [first, second, coefficient] : forms[i]) {
      value += coefficient * moments(second, first);
    }
    values[i] = value;
  }
  return values;
}

Matrix form_gradients(const Clique& clique, FormRange range) {
  Matrix gradients = Matrix::Zero(range.size(), clique.size());
  for (int i = 0; i < range.size(); ++i) {
    for (const auto& [first, second, coefficient] : forms_of(clique, range)[i]) {
      if (first == 0) gradients.row(i) += coefficient * clique.atoms.row(second);
    }
  }
  return gradients;
}

Matrix lagrangian(const Clique& clique, const Vector& multipliers) {
  const Matrix sum = combine_forms(clique.identities->forms, multipliers, clique.atoms.rows());
  return clique.cost - congruence(clique.atoms, sum, Op::kTransposed);
}

}  // namespace certinav::sdp
