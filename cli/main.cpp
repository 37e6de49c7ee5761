#include <csignal>

#include "run.h"

#ifdef __GLIBC__
#include <malloc.h>
#include <sched.h>

namespace {

cpu_set_t all_cores;
bool confined = false;

/// As it loads, OpenBLAS starts a thread for each core that it sees. We never use those, and they
/// spin on our cores for a while. So it is shown only one.
void confine_to_one_core(int /*argc*/, char** /*argv*/, char** /*environment*/) {
  const int core = sched_getcpu();
  if (core < 0 || sched_getaffinity(0, sizeof all_cores, &all_cores) != 0) return;
  cpu_set_t one{};
  CPU_SET(core, &one);
  confined = sched_setaffinity(0, sizeof one, &one) == 0;
}

[[gnu::used, gnu::section(".preinit_array")]] auto* const kBeforeLibraries = confine_to_one_core;

void prepare_process() {
  if (confined) sched_setaffinity(0, sizeof all_cores, &all_cores);
  // Each solve frees what the next one needs. Handing that back to the system stalls every thread.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, 512 << 20);
}

}  // namespace
#endif

int main(int argc, char** argv) {
#ifdef __GLIBC__
  prepare_process();
#endif
  // A limit on file size then fails the write, with a message, as a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
  return certinav::cli::run({argv + 1, argv + argc});
}
