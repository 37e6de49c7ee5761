#pragma once

#include <cstddef>
#include <cstdint>

namespace certinav {

// A day at 1 kHz is 86 million samples and about 15 GB of text.
inline constexpr std::uint64_t kMaxFileBytes = std::uint64_t{32} << 30;
inline constexpr std::size_t kMaxRecords = 250'000'000;
inline constexpr std::size_t kMaxLineBytes = std::size_t{1} << 20;
inline constexpr std::size_t kMaxColumns = 4096;
inline constexpr std::size_t kMaxPreambleLines = 10'000;
inline constexpr std::size_t kMaxSettingsBytes = std::size_t{4} << 20;

// Logs unpack to 3 to 20 times their size, and a run of one byte to a thousand times. Below the
// first limit the ratio does not matter.
inline constexpr std::uint64_t kHarmlessUnpackedBytes = std::uint64_t{256} << 20;
inline constexpr std::uint64_t kMaxUnpackingRatio = 200;
/// For what has to be held in memory: a zip archive from a pipe, or the rows of an oxts folder.
inline constexpr std::size_t kMaxHeldBytes = std::size_t{2} << 30;

}  // namespace certinav
