#include "qcqp/identities.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace certinav::qcqp {
namespace {

constexpr int kLinearOrder = 0;

}  // namespace

Equations orthonormal_columns(const Symbolic& R) {
  return {(R.transposed() * R - Symbolic::identity()).lower_triangle()};
}

Equations redundant_rotation(const Symbolic& R, bool rows) {
  Equations out;
  for (int i = 0; i < 3; ++i) {
    out.push_back(hat(R.column(i)) * R.column((i + 1) % 3) - R.column((i + 2) % 3));
  }
  if (rows) {
    out.push_back((R * R.transposed() - Symbolic::identity()).lower_triangle().without_last());
  }
  return out;
}

Equations rotated_back(const Symbolic& R, const std::vector<Rotated>& pairs) {
  Equations out;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    const auto& [world, body] = pairs[i];
    out.push_back(R.transposed() * world - body);
    for (std::size_t j = 0; j <= i; ++j) {
      out.push_back(world.transposed() * pairs[j].world - body.transposed() * pairs[j].body);
    }
  }
  return out;
}

Equations rotated_cross_products(const Symbolic& R, const Rotated& pair) {
  return {hat(pair.world) * R - R * hat(pair.body)};
}

IdentityBuilder::IdentityBuilder(const std::vector<AtomGroup>& groups) {
  for (const auto& [count, smallness] : groups) {
    smallness_.insert(smallness_.end(), count, smallness);
  }
}

void IdentityBuilder::define_inherited(const Equations& equations) {
  define(equations);
  own_begin_ = redundant_begin_;
}

void IdentityBuilder::define(const Equations& equations) {
  add(equations, Kind::kDefinition);
  redundant_begin_ = handed_on_begin_ = static_cast<int>(rows_.size());
}

void IdentityBuilder::add_redundant(const Equations& equations) {
  add(equations, Kind::kRedundant);
  handed_on_begin_ = static_cast<int>(rows_.size());
}

void IdentityBuilder::add_unreduced(const Equations& equations) {
  add(equations, Kind::kUnreduced);
  handed_on_begin_ = static_cast<int>(rows_.size());
}

void IdentityBuilder::add_handed_on(const Equations& equations) {
  add(equations, Kind::kRedundant);
}

void IdentityBuilder::add(const Equations& equations, Kind kind) {
  for (const Symbolic& equation : equations) {
    for (const Polynomial& entry : equation.entries()) rows_.push_back(reduced(entry, kind));
  }
}

int IdentityBuilder::order(std::pair<int, int> atoms) const {
  return atoms.first == 0 ? kLinearOrder : smallness_[atoms.first] + smallness_[atoms.second];
}

int IdentityBuilder::leading_order(const Polynomial& polynomial) const {
  if (polynomial.empty()) throw std::logic_error("an identity repeats earlier ones");
  int least = std::numeric_limits<int>::max();
  for (const auto& term : polynomial) least = std::min(least, order(term.first));
  return least;
}

IdentityBuilder::Row IdentityBuilder::reduced(Polynomial polynomial, Kind kind) const {
  if (polynomial.contains({0, 0})) throw std::logic_error("an identity fails at the centre");
  int leading = leading_order(polynomial);
  for (int previous = -1; leading != previous; leading = leading_order(polynomial)) {
    if (kind == Kind::kUnreduced && leading != kLinearOrder) return {polynomial, {0, 0}};
    previous = leading;
    for (const Row& row : rows_) {
      const auto term = polynomial.find(row.pivot);
      if (term == polynomial.end() || order(row.pivot) != leading) continue;
      accumulate(polynomial, -term->second / row.polynomial.at(row.pivot), row.polynomial);
    }
  }
  if ((leading == kLinearOrder) != (kind == Kind::kDefinition)) {
    throw std::logic_error("the definitions' gradients are not a basis of the normal space");
  }
  const auto weight = [&](const auto& term) {
    return order(term.first) == leading ? std::abs(term.second) : 0.0;
  };
  const auto pivot = std::ranges::max_element(polynomial, {}, weight)->first;
  return {polynomial, pivot};
}

std::shared_ptr<const sdp::Identities> IdentityBuilder::build() const {
  sdp::Identities identities{{},
                             own_begin_,
                             redundant_begin_,
                             handed_on_begin_,
                             essential_end_.value_or(handed_on_begin_)};
  for (const Row& row : rows_) {
    sdp::Form& form = identities.forms.emplace_back();
    for (const auto& [atoms, coefficient] : row.polynomial) {
      form.push_back({atoms.first, atoms.second, coefficient});
    }
  }
  return std::make_shared<const sdp::Identities>(std::move(identities));
}

}  // namespace certinav::qcqp
