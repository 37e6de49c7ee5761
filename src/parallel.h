#pragma once

#include <cstddef>
#include <functional>

namespace certinav {

/// The number of threads that a request stands for: zero means one a core.
int thread_count(int requested);

/// Calls `task(0)` to `task(count - 1)` on up to `threads` threads, the caller's among them. Tasks
/// start in order. An exception stops further tasks, and that of the lowest one is thrown again
/// here.
///
/// A task may start a loop of its own, which idle threads then join. The whole nest has as many
/// threads as the largest request in it, so every level can ask for all of them.
void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& task);

/// The same for tasks too short to hand out singly: a thread takes `batch` of them at a time.
void parallel_batches(std::size_t count, std::size_t batch, int threads,
                      const std::function<void(std::size_t)>& task);

}  // namespace certinav
