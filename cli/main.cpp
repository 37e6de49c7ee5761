#include <csignal>

#include "run.h"

int main(int argc, char** argv) {
  // A limit on file size then fails the write, with a message, as a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
  return certinav::cli::run({argv + 1, argv + argc});
}
