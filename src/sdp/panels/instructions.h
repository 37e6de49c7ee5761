// The vector instructions that the panel kernels use. One binary holds every set, and the widest
// that the processor has is picked as the program starts.
#pragma once

namespace certinav::sdp {

enum class Instructions { kBaseline, kAvx2, kAvx512 };

Instructions widest_instructions();

Instructions active_instructions();

/// For tests and benchmarks. The processor must have the set.
void use_instructions(Instructions set);

/// While it lives, this thread takes numbers that underflow as zero. Some processors are a hundred
/// times slower on them, and single precision soon reaches them.
class FlushToZero {
 public:
  FlushToZero();
  ~FlushToZero();
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;

 private:
  unsigned before_ = 0;
};

}  // namespace certinav::sdp
