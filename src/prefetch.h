#pragma once

#include <cstddef>
#include <span>

namespace certinav {

/// Starts to bring the items into the cache. A pass over a long log finds little of an edge there,
/// and each edge's data are too short for the processor to foresee.
template <typename Item>
void prefetch(std::span<const Item> items) {
  constexpr std::size_t kLine = 64;  // bytes
  const std::span<const std::byte> bytes = std::as_bytes(items);
  for (std::size_t at = 0; at < bytes.size(); at += kLine) __builtin_prefetch(&bytes[at], 0, 2);
}

}  // namespace certinav
