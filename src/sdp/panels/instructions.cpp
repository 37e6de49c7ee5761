#include "sdp/panels/instructions.h"

#include <atomic>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace certinav::sdp {
namespace {

std::atomic<Instructions> chosen_instructions = widest_instructions();

}  // namespace

Instructions active_instructions() { return chosen_instructions.load(std::memory_order_relaxed); }

void use_instructions(Instructions set) { chosen_instructions = set; }

#ifdef __x86_64__

Instructions widest_instructions() {
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) {
    return Instructions::kBaseline;
  }
  const bool widest = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl");
  return widest ? Instructions::kAvx512 : Instructions::kAvx2;
}

FlushToZero::FlushToZero() : before_(_mm_getcsr()) { _mm_setcsr(before_ | _MM_FLUSH_ZERO_ON); }

FlushToZero::~FlushToZero() { _mm_setcsr(before_); }

#else

Instructions widest_instructions() { return Instructions::kBaseline; }

FlushToZero::FlushToZero() = default;

FlushToZero::~FlushToZero() { static_cast<void>(before_); }

#endif

}  // namespace certinav::sdp
