// The solvers on a chain whose optimum can be found by enumeration: signs x_k = +-1, each pulled
// towards a number and towards its neighbour.
#include <gtest/gtest.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>
#include <random>

#include "sdp/best_bound.h"
#include "sdp/bound.h"
#include "sdp/interior_point.h"
#include "sdp/packed.h"
#include "sdp/stationary.h"

namespace certinav::sdp {
namespace {

struct Signs {
  std::vector<double> targets;
  double coupling = 0.3;

  static Signs draw(std::size_t count, unsigned seed) {
    std::mt19937 random(seed);
    Signs signs;
    while (signs.targets.size() < count) {
      const double size = 0.8 + 1e-3 * static_cast<double>(random() % 1000);
      signs.targets.push_back(random() % 2 == 0 ? size : -size);
    }
    return signs;
  }

  double cost(const std::vector<double>& x) const {
    double sum = 0;
    for (std::size_t k = 0; k < x.size(); ++k) {
      sum += std::pow(x[k] - targets[k], 2);
      if (k > 0) sum += std::pow(coupling * (x[k] - x[k - 1]), 2);
    }
    return sum;
  }

  /// The targets outweigh the coupling, so their signs are the optimum.
  std::vector<double> best() const {
    std::vector<double> x;
    for (const double target : targets) x.push_back(std::copysign(1.0, target));
    return x;
  }

  /// Clique k has s, the deviation d of x_(k-1) unless k = 0, and that of x_k = centre (1 + d).
  Chain chain(const std::vector<double>& centre) const {
    const auto identities =
        std::make_shared<const Identities>(Identities{{{{0, 1, 2}, {1, 1, 1}}}, 0, 1, 1, 1});
    return {centre.size(), [*this, centre, identities](std::size_t k) {
              const int size = k == 0 ? 2 : 3;
              Matrix rows = Matrix::Zero(2, size);
              rows(0, 0) = centre[k] - targets[k];
              rows(0, size - 1) = centre[k];
              if (k > 0) rows.row(1) << centre[k] - centre[k - 1], -centre[k - 1], centre[k];
              rows.row(1) *= coupling;
              Matrix own = Matrix::Zero(2, size);
              own(0, 0) = own(1, size - 1) = 1;
              return Clique{
                  product(rows, rows, Op::kTransposed), own, identities, size - 1, own, {}};
            }};
  }
};

double least_cost_by_enumeration(const Signs& signs) {
  double least = std::numeric_limits<double>::infinity();
  for (unsigned bits = 0; bits < 1U << signs.targets.size(); ++bits) {
    std::vector<double> x;
    for (std::size_t k = 0; k < signs.targets.size(); ++k) x.push_back((bits >> k & 1) ? 1 : -1);
    least = std::min(least, signs.cost(x));
  }
  return least;
}

TEST(ChainSolver, FindsTheOptimumFromAnyCentreAndAtEveryLength) {
  for (std::size_t count = 1; count <= 8; ++count) {
    const Signs signs = Signs::draw(count, count);
    const std::vector<double> centre(count, 1);
    const Solution solution = solve_relaxation(make_cliques(signs.chain(centre), 0, count, 1),
                                               {.gap_accuracy = 1e-8, .proceed = {}});
    const double least = least_cost_by_enumeration(signs);
    EXPECT_LE(solution.lower_bound, least + 1e-12);
    EXPECT_NEAR(solution.lower_bound, least, 1e-5);
    for (std::size_t k = 0; k < count; ++k) {
      EXPECT_NEAR(1 + solution.means()[k].tail(1)[0], signs.best()[k], 1e-2);
    }
  }
}

TEST(ChainSolver, NoMultipliersProveMoreThanTheOptimum) {
  const Signs signs = Signs::draw(6, 1);
  const Chain chain = signs.chain(std::vector<double>(6, -1));
  const double least = least_cost_by_enumeration(signs);
  std::mt19937 random(2);
  std::uniform_real_distribution<double> draw(-3, 1.3);
  int finite = 0;
  for (int trial = 0; trial < 300; ++trial) {
    Multipliers y;
    while (y.size() < chain.size) y.push_back(Vector::Constant(1, draw(random)));
    const double bound = lower_bound(chain, y);
    EXPECT_LE(bound, least);
    finite += std::isfinite(bound) ? 1 : 0;
  }
  EXPECT_GT(finite, 30);
  EXPECT_LT(finite, 300);
}

TEST(BestBound, CertifiesALongChainAlikeOnAnyNumberOfThreads) {
  const Signs signs = Signs::draw(2500, 3);
  const Chain chain = signs.chain(signs.best());
  BoundOptions options;
  const BoundResult alone = best_bound(chain, options);
  options.threads = 3;
  EXPECT_NEAR(alone.lower_bound, signs.cost(signs.best()), 1e-8);
  EXPECT_EQ(best_bound(chain, options).multipliers, alone.multipliers);
}

TEST(BestBound, MendsALongChainWhereItsCentreIsWrongAndNamesWhatIsProven) {
  const Signs signs = Signs::draw(1000, 4);
  std::vector<double> centre = signs.best();
  centre[450] *= -1;
  std::vector<double> rounded = centre;
  BoundOptions options;
  options.take_means = [&](std::size_t first, std::span<const Vector> means) {
    for (const Vector& z : means) {
      rounded[first] = std::copysign(1.0, centre[first] * (1 + z.tail(1)[0]));
      ++first;
    }
  };
  const BoundResult result = best_bound(signs.chain(centre), options);
  EXPECT_LE(result.lower_bound, signs.cost(signs.best()) + 1e-9);
  EXPECT_NEAR(result.lower_bound, signs.cost(signs.best()), 1e-2);
  EXPECT_EQ(rounded, signs.best());
  ASSERT_EQ(result.proven.size(), 2);
  EXPECT_LE(result.proven[0].end, 450);
  EXPECT_GT(result.proven[1].begin, 450);
}

TEST(BestBound, StopsWhenToldAndPassesOnAnException) {
  const Signs signs = Signs::draw(300, 5);
  BoundOptions options;
  options.threads = 2;
  options.expired = [] { return true; };
  EXPECT_TRUE(best_bound(signs.chain(signs.best()), options).interrupted);
  options.expired = {};
  options.progress = [](double) { throw std::range_error("stop"); };
  EXPECT_THROW(best_bound(signs.chain(signs.best()), options), std::range_error);
}

/// Points on the unit circle, all at (1, 0). Each is pulled to (pull, 0) and to its neighbour.
Chain circles(const Vector& pulls) {
  const auto identities = std::make_shared<const Identities>(
      Identities{{{{0, 1, 2}, {1, 1, 1}, {2, 2, 1}}}, 0, 1, 1, 1});
  return {static_cast<std::size_t>(pulls.size()), [=](std::size_t k) {
            const int size = k == 0 ? 3 : 5;
            Matrix own = Matrix::Zero(3, size);
            own(0, 0) = own(1, size - 2) = own(2, size - 1) = 1;
            Matrix rows = Matrix::Zero(4, size);
            rows.topRows(2) = own.bottomRows(2);
            rows(0, 0) = 1 - pulls[static_cast<Eigen::Index>(k)];
            if (k > 0) rows.bottomRightCorner(2, 4) << -1, 0, 1, 0, 0, -1, 0, 1;
            return Clique{product(rows, rows, Op::kTransposed), own, identities, size - 2, own, {}};
          }};
}

TEST(Saddle, IsWhereTheHessianByTheAnglesHasANegativeEigenvalue) {
  constexpr int kCount = 6, kTrials = 40;
  std::mt19937 random(5);
  int saddles = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    Vector pulls(kCount);
    for (double& pull : pulls) pull = 1e-3 * static_cast<double>(random() % 2000) - 0.8;
    Matrix hessian = pulls.asDiagonal();
    for (int k = 1; k < kCount; ++k)
      hessian.block<2, 2>(k - 1, k - 1) += Eigen::Matrix2d{{1, -1}, {-1, 1}};
    const bool expected = Eigen::LLT<Matrix>(hessian).info() != Eigen::Success;
    const Chain chain = circles(pulls);
    EXPECT_EQ(is_saddle(chain, find_stationary(chain, 1).multipliers, 1), expected) << trial;
    BoundOptions options;
    options.efforts.last = Effort::kThorough;
    EXPECT_EQ(best_bound(chain, options).iterations == 0, expected) << trial;
    saddles += expected ? 1 : 0;
  }
  EXPECT_GT(saddles, kTrials / 4);
  EXPECT_LT(saddles, 3 * kTrials / 4);
}

TEST(Packed, KernelsAgreeWithDenseAlgebra) {
  const auto filled = [](int rows, int columns) {
    return Matrix(Matrix::NullaryExpr(rows, columns, [](Eigen::Index i, Eigen::Index j) {
      return std::sin(static_cast<double>(1 + 7 * i + 3 * j * j));
    }));
  };
  const Matrix Z = filled(11, 6);
  const Matrix W = product(Z, Z, Op::kTransposed);
  const std::vector<Form> forms = {{{0, 0, 2}, {0, 3, -1}, {2, 5, 4}}, {{1, 4, 3}, {5, 5, 1}}};
  const Matrix A = combine_forms(forms, Vector::Unit(2, 0), 6);
  const Matrix B = combine_forms(forms, Vector::Unit(2, 1), 6);

  Matrix products(2, 2);
  form_products(forms, W, products);
  EXPECT_NEAR(products(1, 0), product(product(A, W), product(B, W)).trace(), 1e-10);

  Matrix packed(packed_size(11), 2);
  pack_forms(forms, Z, packed);
  const Matrix expected = product(product(Z, A), Z, Op::kPlain, Op::kTransposed);
  EXPECT_LT((unpack(packed.col(0), 11) - expected).norm(), 1e-12);

  Matrix map = Matrix::Zero(packed_size(11), packed_size(6));
  add_congruence_matrix(1, Z, map);
  Vector a(packed_size(6));
  pack(A, a);
  EXPECT_LT((product(map, a) - packed.col(0)).norm(), 1e-12);
}

}  // namespace
}  // namespace certinav::sdp
