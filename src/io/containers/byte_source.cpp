#include "io/containers/byte_source.h"

#include <fmt/core.h>

#include "io/input_limits.h"

namespace certinav {
namespace {

class StreamBytes : public ByteSource {
 public:
  explicit StreamBytes(std::unique_ptr<std::istream> stream) : stream_(std::move(stream)) {}

  std::size_t read(std::span<char> buffer) override {
    stream_->read(buffer.data(), std::ssize(buffer));
    if (stream_->bad()) throw UnreadableBytes("the file could not be read to its end");
    return stream_->gcount();
  }

 private:
  std::unique_ptr<std::istream> stream_;
};

}  // namespace

std::unique_ptr<ByteSource> stream_bytes(std::unique_ptr<std::istream> stream) {
  return std::make_unique<StreamBytes>(std::move(stream));
}

void check_unpacking(std::uint64_t packed, std::uint64_t unpacked) {
  if (unpacked <= kHarmlessUnpackedBytes || unpacked / kMaxUnpackingRatio <= packed) return;
  throw UnreadableBytes(
      fmt::format("it unpacks to over {} MiB and to more than the limit of {} times its size; if "
                  "it is a log, unpack it first",
                  kHarmlessUnpackedBytes >> 20, kMaxUnpackingRatio));
}

}  // namespace certinav
