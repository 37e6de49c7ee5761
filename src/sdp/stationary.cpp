#include "sdp/stationary.h"

#include <cmath>
#include <utility>

namespace certinav::sdp {
namespace {

/// Enough to fix the directions that the cost leaves free, and too little to matter elsewhere.
constexpr double kLeastDamping = 1e-10;

struct Elimination {
  Vector multipliers;
  Matrix gain;             ///< the best own coordinates, from the inherited ones
  Matrix multiplier_gain;  ///< likewise, the multipliers of the clique's own definitions
};

/// The definitions of the clique's own coordinates, which in the first clique are all of them.
FormRange own_definitions(const Clique& clique) {
  const Identities& identities = *clique.identities;
  return {clique.inherited == 1 ? 0 : identities.own_begin, identities.redundant_begin};
}

/// `message` is the linearised problem's minimum over the later cliques, and then over this one
/// too.
Elimination eliminate_linearized(const Clique& clique, double damping, Matrix& message,
                                 bool takes_up_normals = true) {
  const Identities& identities = *clique.identities;
  const FormRange own_forms = own_definitions(clique);
  const int inherited = clique.inherited;
  const int own = clique.own();
  const int count = own_forms.size();
  Matrix cost = clique.cost;
  if (message.size() > 0) cost += congruence(clique.next, message, Op::kTransposed);

  // Minimises over the own coordinates on the definitions' tangent space.
  const Matrix half_gradients = 0.5 * form_gradients(clique, own_forms);
  Matrix system = Matrix::Zero(own + count, own + count);
  system.topLeftCorner(own, own) = cost.bottomRightCorner(own, own);
  system.diagonal().head(own).array() += damping;
  system.bottomLeftCorner(count, own) = half_gradients.rightCols(own);
  mirror(system);
  Matrix coupling(own + count, inherited);
  coupling << cost.bottomLeftCorner(own, inherited), half_gradients.leftCols(inherited);
  Matrix solution = coupling;
  if (!solve_square(system, solution)) solution.setZero();
  message = cost.topLeftCorner(inherited, inherited);
  multiply(-1, coupling, Op::kTransposed, solution, Op::kPlain, 1, message);

  Vector y = Vector::Zero(identities.size());
  y.segment(own_forms.begin, count) = solution.col(0).tail(count);
  if (takes_up_normals && own_forms.begin > 0) {
    // The definitions of inherited coordinates take up the slope that is normal to them.
    const Matrix normals =
        0.5 * form_gradients(clique, {0, identities.own_begin}).leftCols(inherited);
    Matrix gram = product(normals, normals, Op::kPlain, Op::kTransposed);
    Matrix share = product(normals, message.col(0));
    if (solve_square(gram, share)) y.head(identities.own_begin) = share;
    message.col(0) -= product(normals, y.head(identities.own_begin), Op::kTransposed);
  }
  message(0, 0) = 0;
  mirror(message);
  return {y, -solution.topRows(own), solution.bottomRows(count)};
}

/// Makes the clique's cost and what it hands on those of the nearest point, in its own coordinates,
/// at which its linearised definitions hold. The directions that this drops get a unit cost.
void project_on_tangents(Clique& clique) {
  /// Rounding must not pass for a curvature, where there is none or where the cost is stiff.
  constexpr double kFlat = 1e-6, kRounding = 1e-9;
  const int own = clique.own();
  const Matrix gradients = form_gradients(clique, own_definitions(clique));
  const Matrix by_own = gradients.rightCols(own);
  Matrix gram = product(by_own, by_own, Op::kPlain, Op::kTransposed);
  Matrix shares = gradients;
  if (!solve_square(gram, shares)) shares.setConstant(NAN);
  const Matrix normal = product(by_own, shares, Op::kTransposed);
  Matrix projection = Matrix::Identity(clique.size(), clique.size());
  projection.bottomRows(own) -= normal;
  clique.cost.diagonal().array() += kFlat + kRounding * clique.cost.diagonal().array().abs();
  clique.cost = congruence(projection, clique.cost, Op::kTransposed);
  clique.cost.bottomRightCorner(own, own) += normal.rightCols(own);
  clique.next = product(clique.next, projection);
}

}  // namespace

bool is_saddle(const Chain& chain, const Multipliers& stationary, int threads) {
  Matrix message;
  bool saddle = false;
  visit_backwards(
      chain, threads,
      [&](std::size_t k, Clique& clique) {
        clique.cost = lagrangian(clique, stationary[k]);
        project_on_tangents(clique);
      },
      [&](std::size_t, Clique& clique) {
        Matrix& form = clique.cost;
        if (message.size() > 0) form += congruence(clique.next, message, Op::kTransposed);
        if (!form.allFinite()) return false;
        saddle = !eliminate_trailing(form, clique.inherited);
        message = form.topLeftCorner(clique.inherited, clique.inherited);
        return !saddle;
      });
  return saddle;
}

Stationary find_stationary(const Chain& chain, int threads) {
  Stationary out{0, Multipliers(chain.size), std::vector<Vector>(chain.size)};
  Matrix message;
  visit_backwards(chain, threads, {}, [&](std::size_t k, Clique& clique) {
    out.cost += clique.cost(0, 0);
    out.multipliers[k] = eliminate_linearized(clique, kLeastDamping, message).multipliers;
    out.slopes[k] = message.col(0);
    return true;
  });
  return out;
}

Multipliers with_stationary_definitions(const Chain& chain, Multipliers multipliers, int threads) {
  struct Step {
    Matrix to_multipliers;  ///< from the inherited coordinates
    Matrix to_next;
    int end;  ///< of the definitions
  };
  std::vector<Step> steps(chain.size);
  Matrix message;
  visit_backwards(
      chain, threads,
      [&](std::size_t k, Clique& clique) { clique.cost = lagrangian(clique, multipliers[k]); },
      [&](std::size_t k, Clique& clique) {
        Elimination found = eliminate_linearized(clique, 0, message, false);
        steps[k] = {std::move(found.multiplier_gain),
                    clique.next.leftCols(clique.inherited) +
                        product(clique.next.rightCols(clique.own()), found.gain),
                    clique.identities->redundant_begin};
        return true;
      });
  Vector inherited = Vector::Ones(1);
  for (std::size_t k = 0; k < chain.size; ++k) {
    const Eigen::Index count = steps[k].to_multipliers.rows();
    multipliers[k].segment(steps[k].end - count, count) +=
        product(steps[k].to_multipliers, inherited);
    inherited = product(steps[k].to_next, inherited);
  }
  return multipliers;
}

std::vector<Vector> gauss_newton_step(const Chain& chain, double damping) {
  std::vector<Matrix> gains(chain.size);
  std::vector<Matrix> nexts(chain.size);
  Matrix message;
  visit_backwards(chain, 1, {}, [&](std::size_t k, Clique& clique) {
    gains[k] = eliminate_linearized(clique, damping, message).gain;
    nexts[k] = std::move(clique.next);
    return true;
  });
  std::vector<Vector> coordinates;
  Vector inherited = Vector::Ones(1);
  for (std::size_t k = 0; k < chain.size; ++k) {
    Vector& z = coordinates.emplace_back(nexts[k].cols());
    z << inherited, product(gains[k], inherited);
    inherited = product(nexts[k], z);
  }
  return coordinates;
}

}  // namespace certinav::sdp
