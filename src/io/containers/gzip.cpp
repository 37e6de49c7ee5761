#include <fmt/core.h>
#include <zlib.h>

#include <new>

#include "io/containers/byte_source.h"

namespace certinav {
namespace {

constexpr int kGzipWindowBits = 16 + MAX_WBITS;  // the 16 asks for gzip's header and checksum
constexpr std::size_t kPackedBlockBytes = std::size_t{64} << 10;

class GzipBytes : public ByteSource {
 public:
  GzipBytes(std::string start, std::unique_ptr<ByteSource> rest)
      : block_(std::move(start)), rest_(std::move(rest)) {
    if (inflateInit2(&stream_, kGzipWindowBits) != Z_OK) throw std::bad_alloc();
    offer_block();
  }
  GzipBytes(const GzipBytes&) = delete;
  GzipBytes& operator=(const GzipBytes&) = delete;
  ~GzipBytes() override { inflateEnd(&stream_); }

  std::size_t read(std::span<char> buffer) override {
    stream_.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream_.avail_out = static_cast<uInt>(buffer.size());
    while (stream_.avail_out > 0 && !ended_) step();
    const std::size_t count = buffer.size() - stream_.avail_out;
    check_unpacking(packed_, unpacked_ += count);
    return count;
  }

  bool is_cut_off() const override { return ended_ && within_member_; }

 private:
  void offer_block() {
    stream_.next_in = reinterpret_cast<Bytef*>(block_.data());
    stream_.avail_in = static_cast<uInt>(block_.size());
    packed_ += block_.size();
  }

  // A file may hold several members, as `cat` joins them, and zeros after any.
  void step() {
    if (stream_.avail_in == 0) {
      block_.resize(kPackedBlockBytes);
      block_.resize(rest_->read(block_));
      offer_block();
    }
    if (!within_member_ && stream_.avail_in > 0 && *stream_.next_in == 0) {
      ++stream_.next_in;
      --stream_.avail_in;
      return;
    }
    within_member_ = within_member_ || stream_.avail_in > 0;
    const int status = inflate(&stream_, Z_NO_FLUSH);
    if (status == Z_STREAM_END) {
      within_member_ = false;
      inflateReset(&stream_);
    } else if (status == Z_BUF_ERROR) {
      ended_ = true;
    } else if (status != Z_OK) {
      throw UnreadableBytes(fmt::format("this gzip file is damaged ({})",
                                        stream_.msg == nullptr ? zError(status) : stream_.msg));
    }
  }

  z_stream stream_ = {};
  std::string block_;
  std::unique_ptr<ByteSource> rest_;
  std::uint64_t packed_ = 0;
  std::uint64_t unpacked_ = 0;
  bool within_member_ = false;
  bool ended_ = false;
};

}  // namespace

std::unique_ptr<ByteSource> gunzipped(std::string start, std::unique_ptr<ByteSource> rest) {
  return std::make_unique<GzipBytes>(std::move(start), std::move(rest));
}

}  // namespace certinav
