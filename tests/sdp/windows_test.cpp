#include "sdp/search/windows.h"

#include <gtest/gtest.h>

#include <utility>
#include <vector>

namespace certinav::sdp {
namespace {

using Spans = std::vector<std::pair<std::size_t, std::size_t>>;

/// Unit Hessians in eight own coordinates and eight that every clique hands on as it got them.
class UnitChain : public ::testing::Test {
 protected:
  static constexpr int kOrder = 8;

  UnitChain() : cliques_(200) {
    for (std::size_t k = 0; k < cliques_.size(); ++k) {
      ScaledClique<double>& clique = cliques_[k];
      clique.inherited = {k == 0 ? &none_ : &link_};
      clique.handed_on = {k + 1 == cliques_.size() ? &none_ : &link_};
      clique.hessian = arena_.zeros<double>(2 * kOrder, 2 * kOrder);
      clique.hessian.add_to_diagonal(1);
      clique.views = arena_.zeros<double>(kOrder, 2 * kOrder);
      clique.views.middle_columns(kOrder, kOrder).add_to_diagonal(1);
    }
  }

  double& own(std::size_t k) { return cliques_[k].hessian(0, 0); }
  double& shared(std::size_t k) { return cliques_[k].hessian(kOrder, kOrder); }

  std::pair<std::size_t, Spans> found() const {
    const Shortfall shortfall = shortfall_of<double>(cliques_);
    Spans spans;
    for (const auto [begin, end] : shortfall.windows) spans.emplace_back(begin, end);
    return {shortfall.failures, spans};
  }

 private:
  FormSet<double> none_ = FormSet<double>::all_products(0);
  FormSet<double> link_ = FormSet<double>::all_products(kOrder);
  Arena arena_;
  std::vector<ScaledClique<double>> cliques_;
};

TEST_F(UnitChain, ACliqueMayLackWhatTheOthersHave) {
  shared(100) = -198;
  EXPECT_EQ(found(), std::pair(std::size_t{0}, Spans()));
}

TEST_F(UnitChain, NearFailuresShareAWindowAndFarOnesDoNot) {
  own(10) = own(120) = own(140) = -1;
  EXPECT_EQ(found(), std::pair(std::size_t{3}, Spans{{104, 157}, {0, 27}}));
}

TEST_F(UnitChain, AWindowReachesBackToWhereADebtArose) {
  shared(150) = -200;
  EXPECT_EQ(found(), std::pair(std::size_t{1}, Spans{{0, 151}}));
}

}  // namespace
}  // namespace certinav::sdp
