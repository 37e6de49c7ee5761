#include "sdp/search/form_set.h"

#include <algorithm>

#include "sdp/packed.h"
#include "sdp/panels/tile.h"

namespace certinav::sdp {
namespace {

/// X form Z is the sum of left right' over a few of these.
template <typename T>
struct ColumnPair {
  const T* left;
  const T* right;
};

/// A pair for each coordinate that the form has: its column of X, and a sum of those of Z, for
/// which `sums` has room. Returns how many.
template <typename T, typename Entry>
int pair_columns(std::span<const Entry> entries, Panel<T> X, Panel<T> Z, Panel<T> sums,
                 ColumnPair<T>* pairs) {
  return vectorized<T>([=]<typename Set>(Set) CERTINAV_INLINE {
    int count = 0;
    for (auto begin = entries.begin(), end = begin; begin != entries.end(); begin = end, ++count) {
      while (end != entries.end() && end->first == begin->first) ++end;
      pairs[count] = {X.column(begin->first), Z.column(begin->second)};
      if (end == begin + 1 && begin->coefficient == 1) continue;
      T* sum = sums.column(count);
      pairs[count].right = sum;
      cover_rows<Set>(0, X.rows, [&](int row, auto lanes, auto vectors) CERTINAV_INLINE {
        Tile<T, lanes, vectors, 1> tile;
        for (auto entry = begin; entry != end; ++entry) {
          tile.add_column(&Z(row, entry->second), entry->coefficient);
        }
        tile.store(sums, row, count);
      });
    }
    return count;
  });
}

/// The packed upper triangle of sign (M + M'), where M is the sum of the pairs' products over
/// `order` rows from `first`. Columns well before `from` are left out.
template <typename T>
void pack_symmetric(std::span<const ColumnPair<T>> pairs, T sign, int first, int order, int from,
                    T* out) {
  vectorized<T>([=]<typename Set>(Set) CERTINAV_INLINE {
    using Lanes = VectorOf<T, Set::kLanes>;
    for (int column = from / kPanelStep * kPanelStep; column < order; column += kPanelStep) {
      // From the last rows up, so that what a store writes past its column is written over.
      const int last = (column + kPanelStep - 1) / Set::kLanes * Set::kLanes;
      for (int row = last; row >= 0; row -= Set::kLanes) {
        typename Lanes::Type sums[kPanelStep] = {};
        const auto add = [&](const T* down, const T* across) CERTINAV_INLINE {
          const typename Lanes::Type rows = Lanes::at(down + first + row).value;
          across = opaque(across + first + column);
          CERTINAV_UNROLL for (int c = 0; c < kPanelStep; ++c) sums[c] += rows * across[c];
        };
        for (const ColumnPair<T>& pair : pairs) {
          add(pair.left, pair.right);
          add(pair.right, pair.left);
        }
        T* place = out + packed_size(column) + row;
        CERTINAV_UNROLL for (int c = 0; c < kPanelStep; ++c) {
          Lanes::at(place + packed_size(c)).value = sign * sums[c];
          place = opaque(place + column);
        }
      }
    }
  });
}

}  // namespace

template <typename T>
FormSet<T>::FormSet(std::span<const Form> forms, int order) : order_(order) {
  int reach = 0;
  for (const Form& form : forms) {
    for (const auto& [first, second, coefficient] : form) {
      const Term term{first, second, static_cast<T>(coefficient)};
      terms_.push_back(term);
      entries_.insert(entries_.end(), {term, {second, first, term.coefficient}});
      places_.push_back(packed_size(second) + first);
      reach = std::max(reach, second + 1);
    }
    std::stable_sort(entries_.end() - 2 * form.size(), entries_.end(),
                     [](const Term& a, const Term& b) { return a.first < b.first; });
    starts_.push_back(static_cast<int>(terms_.size()));
    reaches_.push_back(reach);
  }
}

template <typename T>
FormSet<T> FormSet<T>::all_products(int order) {
  std::vector<Form> forms;
  for (int q = 0; q < order; ++q) {
    for (int p = 0; p <= q; ++p) forms.push_back({{p, q, 1}});
  }
  return {forms, order};
}

template <typename T>
void FormSet<T>::evaluate(T sign, Panel<T> M, T* out) const {
  for (int i = 0; i < size(); ++i) {
    T sum = 0;
    for (const auto& [p, q, coefficient] : terms_of(i)) sum += coefficient * (M(p, q) + M(q, p));
    out[i] = sign * sum;
  }
}

template <typename T>
void FormSet<T>::add_to(T sign, const T* weights, Panel<T> M) const {
  for (int i = 0; i < size(); ++i) {
    const T weight = sign * weights[i];
    for (const auto& [p, q, coefficient] : terms_of(i)) {
      M(p, q) += weight * coefficient;
      M(q, p) += weight * coefficient;
    }
  }
}

template <typename T>
void FormSet<T>::evaluate_packed(Panel<T> packed, Panel<T> out) const {
  for (int i = 0; i < out.columns; ++i) {
    T sums[kPanelStep] = {};
    for (int t = starts_[i]; t < starts_[i + 1]; ++t) {
      CERTINAV_UNROLL for (int c = 0; c < kPanelStep; ++c) {
        sums[c] += terms_[t].coefficient * packed(places_[t], c);
      }
    }
    std::copy_n(sums, kPanelStep, out.column(i));
  }
}

template <typename T>
void FormSet<T>::products(Panel<T> X, Panel<T> Z, std::span<const LinkRows> links,
                          Panel<T> own) const {
  const Scratch scratch;
  const Panel<T> sums = scratch->panel<T>(X.rows, order_);
  ColumnPair<T>* room = scratch->array<ColumnPair<T>>(order_);
  const Panel<T> packed =
      scratch->zeros<T>(own.rows > 0 ? packed_size(order_) + overrun(order_) : 0, kPanelStep);
  for (int j = 0; j < size(); ++j) {
    const auto entries = std::span(entries_).subspan(2 * starts_[j], 2 * terms_of(j).size());
    const std::span<const ColumnPair<T>> pairs(room, pair_columns(entries, X, Z, sums, room));
    for (const LinkRows& link : links) {
      pack_symmetric(pairs, link.sign, link.first, link.order, link.ours ? reaches_[j] - 1 : 0,
                     link.out.column(j));
    }
    if (own.rows == 0) continue;
    pack_symmetric(pairs, T(1), X.rows - padded(order_), reaches_[j], 0,
                   packed.column(j % kPanelStep));
    if ((j + 1) % kPanelStep == 0 || j + 1 == size()) {
      evaluate_packed(packed, own.block(j / kPanelStep * kPanelStep, 0, kPanelStep, j + 1));
    }
  }
  const auto clear_padding = [&](Panel<T> out, int rows) {
    for (int i = rows; i < out.rows; ++i) {
      for (int j = 0; j < size(); ++j) out(i, j) = 0;
    }
    for (int j = size(); j < out.columns; ++j) std::fill_n(out.column(j), out.rows, T(0));
  };
  clear_padding(own, size());
  for (const LinkRows& link : links) clear_padding(link.out, packed_size(link.order));
}

template class FormSet<float>;
template class FormSet<double>;

}  // namespace certinav::sdp
