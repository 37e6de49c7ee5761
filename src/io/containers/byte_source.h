#pragma once

#include <cstdint>
#include <istream>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>

namespace certinav {

/// Bytes that cannot be had. The message is the cause, without the file's name.
class UnreadableBytes : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Bytes that are read once, from front to back.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  /// Fills `buffer`, or as much of it as there are bytes left, and returns their number.
  virtual std::size_t read(std::span<char> buffer) = 0;

  /// Whether the bytes have ended before their container said that they would.
  virtual bool is_cut_off() const { return false; }
};

std::unique_ptr<ByteSource> stream_bytes(std::unique_ptr<std::istream> stream);

/// What a gzip stream holds. `start` has been taken from `rest` already.
std::unique_ptr<ByteSource> gunzipped(std::string start, std::unique_ptr<ByteSource> rest);

/// Throws `UnreadableBytes` where so few bytes have given so many that they can be no log.
void check_unpacking(std::uint64_t packed, std::uint64_t unpacked);

}  // namespace certinav
