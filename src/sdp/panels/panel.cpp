#include "sdp/panels/panel.h"

#include <sys/mman.h>

#include <cstdlib>
#include <new>

namespace certinav::sdp {
namespace {

Arena& arena_of_thread() {
  thread_local Arena arena;
  return arena;
}

}  // namespace

void* Arena::take(std::size_t bytes) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  bytes = (bytes + kLine - 1) / kLine * kLine;
  for (; block_ < blocks_.size() && used_ + bytes + kLine > blocks_[block_].size; ++block_)
    used_ = 0;
  if (block_ == blocks_.size()) {
    const std::size_t size =
        ((bytes + kLine) / kHugePage + 1 + std::min<std::size_t>(block_, 3)) * kHugePage;
    Block block{{std::aligned_alloc(kHugePage, size), std::free}, size};
    if (!block.memory) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    // A fault for each small page would cost about as much as an iteration of the search.
    madvise(block.memory.get(), size, MADV_HUGEPAGE);
#endif
    blocks_.push_back(std::move(block));
  }
  void* start = static_cast<std::byte*>(blocks_[block_].memory.get()) + used_;
  used_ += bytes;
  return start;
}

Scratch::Scratch() : arena_(arena_of_thread()), block_(arena_.block_), used_(arena_.used_) {}

Scratch::~Scratch() {
  arena_.block_ = block_;
  arena_.used_ = used_;
}

}  // namespace certinav::sdp
