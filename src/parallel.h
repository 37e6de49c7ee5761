#pragma once

#include <cstddef>
#include <functional>

namespace certinav {

/// The number of threads that a request stands for: zero means one a core.
int thread_count(int requested);

/// Calls `task(0)` to `task(count - 1)` on up to `threads` threads, the caller's among them. The
/// first exception stops further tasks and is thrown again here.
void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& task);

}  // namespace certinav
