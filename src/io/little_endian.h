#pragma once

#include <cstdint>
#include <string_view>

namespace certinav {

/// The integer of `size` bytes, at most eight, that starts at `offset` and lies within `bytes`.
inline std::uint64_t bits_at(std::string_view bytes, std::size_t offset, std::size_t size) {
  std::uint64_t value = 0;
  while (size-- > 0) value = value << 8 | static_cast<unsigned char>(bytes[offset + size]);
  return value;
}

/// As `bits_at`, for at most four bytes.
inline std::int64_t unsigned_at(std::string_view bytes, std::size_t offset, std::size_t size = 4) {
  return static_cast<std::int64_t>(bits_at(bytes, offset, size));
}

/// In two's complement, for at most four bytes.
inline double signed_at(std::string_view bytes, std::size_t offset, std::size_t size = 4) {
  const std::int64_t value = unsigned_at(bytes, offset, size);
  const std::int64_t range = std::int64_t{1} << (8 * size);
  return static_cast<double>(value >= range / 2 ? value - range : value);
}

}  // namespace certinav
