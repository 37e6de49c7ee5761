// The arithmetic rate of the solver's dense kernels at the orders that it uses, as a share of the
// best rate that this core reaches: that of a large matrix product.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>

#include "sdp/dense.h"

namespace {

using namespace certinav::sdp;

/// In GFLOP/s, from the quickest of many runs. `kernel` works on a fresh copy of `input`.
double best_rate(double operations, const Matrix& input,
                 const std::function<void(Matrix&)>& kernel) {
  double quickest = HUGE_VAL;
  for (int run = 0; run < 3 + 2e9 / operations; ++run) {
    Matrix work = input;
    const auto start = std::chrono::steady_clock::now();
    kernel(work);
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    quickest = std::min(quickest, seconds.count());
  }
  return 1e-9 * operations / quickest;
}

Matrix positive_definite(int order) {
  return Matrix::Constant(order, order, 0.5) + order * Matrix::Identity(order, order);
}

double product_rate(int order) {
  const Matrix A = positive_definite(order);
  return best_rate(2 * std::pow(order, 3), A,
                   [&](Matrix& C) { multiply(1, A, Op::kPlain, A, Op::kTransposed, 1, C); });
}

}  // namespace

int main() {
  const SerialBlas serial;
  const double peak = product_rate(1200);
  fmt::print("A product of order 1200 runs at {:.1f} GFLOP/s on one core.\n\n", peak);
  fmt::print("| Order | Product | Rank update | Triangular solve | Cholesky |\n");
  fmt::print("|---|---|---|---|---|\n");
  bool factored = true;
  for (const int order : {45, 120, 253}) {
    const Matrix A = positive_definite(order);
    const double cube = std::pow(order, 3);
    fmt::print("| {} |", order);
    for (const double rate :
         {product_rate(order),
          best_rate(cube, A, [&](Matrix& C) { rank_update(-1, A, Op::kPlain, 1, C); }),
          best_rate(cube, A, [&](Matrix& B) { divide_right(A, Op::kTransposed, B); }),
          best_rate(cube / 3, A, [&](Matrix& L) { factored = cholesky(L) && factored; })}) {
      fmt::print(" {:.0f} % |", 100 * rate / peak);
    }
    fmt::print("\n");
  }
  return factored ? 0 : 1;
}
