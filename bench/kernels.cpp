// The arithmetic rate of the solvers' dense kernels at the orders that they use, as a share of the
// core's peak: that of multiply-adds which never leave the registers.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <functional>
#include <stdexcept>

#include "sdp/dense.h"
#include "sdp/panels/algebra.h"
#include "sdp/panels/gather.h"
#include "sdp/panels/vectorized.h"

namespace {

using namespace certinav::sdp;

/// In GFLOP/s, from the quickest of many runs. `reset` is not timed.
double best_rate(double operations, const std::function<void()>& reset,
                 const std::function<void()>& kernel) {
  double quickest = HUGE_VAL;
  for (int run = 0; run < 3 + 2e9 / operations; ++run) {
    reset();
    const auto start = std::chrono::steady_clock::now();
    kernel();
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    quickest = std::min(quickest, seconds.count());
  }
  return 1e-9 * operations / quickest;
}

template <typename T>
double peak_rate() {
  constexpr int kChains = 12;
  constexpr int kRounds = 100000;
  T numbers[(kChains + 2) * 16] = {};
  const int lanes = vectorized<T>([]<typename Set>(Set) { return Set::kLanes; });
  const auto kernel = [start = numbers]<typename Set>(Set) CERTINAV_INLINE {
    using Lanes = VectorOf<T, Set::kLanes>;
    typename Lanes::Type x[kChains + 2];
    CERTINAV_UNROLL for (int i = 0; i < kChains + 2; ++i) x[i] =
        Lanes::at(opaque(start) + 16 * i).value;
    for (int round = 0; round < kRounds; ++round) {
      CERTINAV_UNROLL for (int i = 2; i < kChains + 2; ++i) x[i] = x[i] * x[0] + x[1];
    }
    CERTINAV_UNROLL for (int i = 2; i < kChains + 2; ++i) Lanes::at(opaque(start) + 16 * i).value =
        x[i];
  };
  return best_rate(
      2.0 * lanes * kChains * kRounds, [] {}, [&] { vectorized<T>(kernel); });
}

Matrix positive_definite(int order) {
  return Matrix::Constant(order, order, 0.5) + order * Matrix::Identity(order, order);
}

void require_factor(bool factored) {
  if (!factored) throw std::logic_error("a positive definite matrix has no Cholesky factor");
}

/// A search's kernels, where a clique has `order` coordinates, and `count` of its front's `front`
/// unknowns are eliminated.
template <typename T>
void print_search(const char* name, int order, int front, int count) {
  const Scratch scratch;
  const auto rate = [&](int size, double operations, const auto& kernel) {
    Matrix matrix = positive_definite(size);
    const Panel<T> input = scratch->panel<T>(size, size);
    const Panel<T> work = scratch->panel<T>(size, size);
    copy(as_panel(matrix), input);
    return best_rate(
        operations, [&] { copy(input, work); }, [&] { kernel(input, work); });
  };
  const double peak = peak_rate<T>();
  const double cube = std::pow(order, 3);
  const double product = rate(order, 2 * cube, [](Panel<T> A, Panel<T> C) { multiply(A, A, C); });
  const double factor =
      rate(order, cube / 3, [](Panel<T>, Panel<T> A) { require_factor(cholesky(A)); });
  const double elimination =
      rate(front, (std::pow(front, 3) - std::pow(front - count, 3)) / 3, [&](Panel<T>, Panel<T> A) {
        require_factor(cholesky(A.middle_columns(0, count)));
        const Panel<T> below = A.block(count, 0, front - count, count);
        multiply(below, transposed(below), A.trailing(below.rows), Into::kSubtractLower);
      });
  fmt::print("| {} | {:.0f} | {:.0f} % | {:.0f} % | {:.0f} % |\n", name, peak,
             100 * elimination / peak, 100 * product / peak, 100 * factor / peak);
}

/// OpenBLAS on a link of the full solve.
void print_full_solve() {
  constexpr int kOrder = 253;
  const SerialBlas serial;
  const Matrix A = positive_definite(kOrder);
  const double cube = std::pow(kOrder, 3);
  Matrix work;
  const auto reset = [&] { work = A; };
  fmt::print(
      "\nOpenBLAS at order {}, in GFLOP/s: product {:.0f}, triangular solve {:.0f}, Cholesky "
      "{:.0f}.\n",
      kOrder,
      best_rate(2 * cube, reset, [&] { multiply(1, A, Op::kPlain, A, Op::kPlain, 1, work); }),
      best_rate(cube, reset, [&] { divide_right(A, Op::kTransposed, work); }),
      best_rate(cube / 3, reset, [&] { require_factor(cholesky(work)); }));
}

}  // namespace

int main() try {
  fmt::print("| Search | Peak GFLOP/s | Front | Clique product | Clique Cholesky |\n");
  fmt::print("|---|---|---|---|---|\n");
  for (const auto& [set, name] : {std::pair{Instructions::kAvx512, "AVX-512"},
                                  {Instructions::kAvx2, "AVX2"},
                                  {Instructions::kBaseline, "baseline"}}) {
    if (set > widest_instructions()) continue;
    use_instructions(set);
    print_search<float>(fmt::format("Quick, {}", name).c_str(), 48, 296, 176);
    print_search<double>(fmt::format("Thorough, {}", name).c_str(), 56, 544, 312);
  }
  print_full_solve();
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
