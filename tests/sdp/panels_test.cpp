// The panel kernels against Eigen's plain loops, in each precision and with each set of
// instructions that this processor has.
#include <gtest/gtest.h>

#include <limits>
#include <random>

#include "sdp/panels/algebra.h"
#include "sdp/panels/gather.h"
#include "sdp/panels/instructions.h"
#include "sdp/search/form_set.h"

namespace certinav::sdp {
namespace {

template <typename T>
class Panels : public ::testing::Test {
 protected:
  ~Panels() override { use_instructions(widest_instructions()); }

  void with_each_set(const std::function<void()>& check) {
    for (const auto set : {Instructions::kBaseline, Instructions::kAvx2, Instructions::kAvx512}) {
      if (set > widest_instructions()) return;
      SCOPED_TRACE(static_cast<int>(set));
      use_instructions(set);
      check();
    }
  }

  Matrix drawn(int rows, int columns) {
    std::uniform_real_distribution<double> draw(-1, 1);
    return Matrix::NullaryExpr(rows, columns, [&] { return draw(random); });
  }

  Matrix drawn_positive(int order) {
    const Matrix root = drawn(order, 2 * order);
    return product(root, root, Op::kPlain, Op::kTransposed) / order;
  }

  Panel<T> panel_of(const Matrix& A) {
    const Panel<T> out = arena.panel<T>(padded(A.rows()), padded(A.cols()));
    copy(gather(A, {0, A.rows()}, {0, A.cols()}, arena), out);
    return out;
  }

  static Matrix matrix_of(Panel<T> A) {
    return Matrix::NullaryExpr(A.rows, A.columns, [&](Eigen::Index i, Eigen::Index j) {
      return static_cast<double>(A(i, j));
    });
  }

  static bool near(const Matrix& found, const Matrix& expected) {
    return (found - expected).norm() <= 100 * std::numeric_limits<T>::epsilon() * expected.norm();
  }

  std::mt19937 random{1};
  Arena arena;
};

using Precisions = ::testing::Types<float, double>;
TYPED_TEST_SUITE(Panels, Precisions);

TYPED_TEST(Panels, ProductsHoldAtEveryHeight) {
  this->with_each_set([&] {
    for (int rows = 8; rows <= 104; rows += 8) {
      const Matrix A = this->drawn(rows, 24);
      const Matrix B = this->drawn(24, 16);
      const Matrix AB = product(A, B);
      const auto a = this->panel_of(A);
      const auto b = this->panel_of(B);
      const auto c = product(a, b, this->arena);
      EXPECT_TRUE(this->near(this->matrix_of(c), AB));
      multiply(a, transposed(transpose(b, this->arena)), c, Into::kAdd);
      combine(2, c, -1, this->panel_of(AB), c);
      multiply(a, b, c, Into::kSubtract);
      EXPECT_TRUE(this->near(this->matrix_of(c), 2 * AB));
    }
  });
}

TYPED_TEST(Panels, EliminationSolvesASystemInTwoParts) {
  using T = TypeParam;
  this->with_each_set([&] {
    for (const int order : {16, 40, 104}) {
      const int first = order - 8;
      const Matrix A = this->drawn_positive(order);
      const Matrix expected = this->drawn(order, 1);
      const Panel<T> a = this->panel_of(A);
      const Panel<T> x = this->panel_of(product(A, expected)).middle_columns(0, 1);
      ASSERT_TRUE(eliminate_leading(a, first));
      ASSERT_TRUE(cholesky(a.trailing(8)));
      const Trapezoid<T> head(order, first, this->arena);
      const Trapezoid<T> tail(8, 8, this->arena);
      head.store(a.middle_columns(0, first));
      tail.store(a.trailing(8));
      head.eliminate(x.data);
      tail.eliminate(x.data + first);
      tail.substitute(x.data + first);
      head.substitute(x.data);
      EXPECT_TRUE(this->near(this->matrix_of(x), expected));
    }
  });
}

TYPED_TEST(Panels, OnlyAPositiveDefiniteMatrixHasAnInverse) {
  this->with_each_set([&] {
    const Matrix A = this->drawn_positive(24);
    const auto inverse = this->panel_of(A);
    ASSERT_TRUE(invert(inverse, inverse));
    EXPECT_TRUE(this->near(product(A, this->matrix_of(inverse)), Matrix::Identity(24, 24)));
    for (const double entry : {10.0, HUGE_VAL, std::nan("")}) {
      Matrix spoilt = A;
      spoilt(23, 9) = spoilt(9, 23) = entry;
      EXPECT_FALSE(invert(this->panel_of(spoilt), inverse)) << entry;
    }
  });
}

TYPED_TEST(Panels, ProductsOfFormsAreTheirTraces) {
  using T = TypeParam;
  constexpr int kAtoms = 19;
  std::vector<Form> forms(11);
  for (int i = 0; i < 11; ++i) forms[i] = {{i / 2, i, 1}, {i / 2, i + 8, -0.5}, {i + 3, i + 3, 2}};
  const FormSet<T> set(forms, kAtoms);
  for (const int order : {0, 1, 9, 15, 21}) {
    const int first_atom = padded(order);
    const int size = first_atom + padded(kAtoms);
    const Matrix X = this->drawn_positive(size);
    const Matrix Z = this->drawn_positive(size);
    const FormSet<T> link = FormSet<T>::all_products(order);
    const auto matrix = [&](const FormSet<T>& from, int index, int first) {
      std::vector<T> weights(from.size());
      weights[index] = 1;
      const Panel<T> out = this->arena.template zeros<T>(size, size);
      from.add_to(1, weights.data(), out.trailing(size - first));
      return this->matrix_of(out);
    };
    const Matrix twice_the_form = 2 * combine_forms(forms, Vector::Unit(11, 4), kAtoms);
    EXPECT_EQ(matrix(set, 4, 0).topLeftCorner(kAtoms, kAtoms), twice_the_form);

    Matrix expected = Matrix::Zero(16 + padded(link.size()), 16);
    for (int j = 0; j < set.size(); ++j) {
      const Matrix M = product(product(X, matrix(set, j, first_atom)), Z);
      for (int i = j; i < set.size(); ++i) {
        expected(i, j) = matrix(set, i, first_atom).cwiseProduct(M).sum();
      }
      for (int i = 0; i < link.size(); ++i) {
        expected(16 + i, j) = -matrix(link, i, 0).cwiseProduct(M).sum();
      }
    }
    this->with_each_set([&] {
      const Panel<T> out = this->panel_of(this->drawn(expected.rows() + set.overrun(order), 16));
      const typename FormSet<T>::LinkRows rows[] = {
          {0, order, -1, false, out.middle_rows(16, padded(link.size()))}};
      set.products(this->panel_of(X.rightCols(padded(kAtoms))),
                   this->panel_of(Z.rightCols(padded(kAtoms))), rows, out.square(0, 16));
      const Matrix found = this->matrix_of(out.middle_rows(0, expected.rows()));
      EXPECT_TRUE(this->near(found.triangularView<Eigen::Lower>(), expected)) << order;
    });
  }
}

TEST(Scratch, GivesBackWhatWasTakenAndKeepsWhatIsOlder) {
  const Scratch outer;
  const Panel<double> kept = outer->zeros<double>(8, 8);
  const auto fill_large = [] {
    const Scratch inner;
    double* first = inner->array<double>(100);
    std::fill_n(first, 100, 1.0);
    std::fill_n(inner->array<double>(1 << 20), 1 << 20, 1.0);
    return first;
  };
  const double* first = fill_large();
  EXPECT_EQ(fill_large(), first);
  EXPECT_TRUE(as_matrix(kept).isZero(0));
}

}  // namespace
}  // namespace certinav::sdp
