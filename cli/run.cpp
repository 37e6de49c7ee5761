#include "run.h"

#include <new>

#include "arguments.h"
#include "certinav/error.h"
#include "commands.h"
#include "terminal.h"

namespace certinav::cli {
namespace {

ExitStatus run_command(const Settings& settings, const Host& host) {
  switch (settings.command) {
    case Command::kSmooth:
    case Command::kCertify:
      return run_smooth(settings, host);
    case Command::kInspect:
      return run_inspect(settings, host);
    case Command::kSimulate:
      return run_simulate(settings, host);
    case Command::kVerify:
      return run_verify(settings, host);
  }
  return kFailure;
}

}  // namespace

int run(std::vector<std::string> arguments, const Host& host) {
  try {
    const std::optional<Settings> settings = parse_arguments(std::move(arguments));
    return settings ? run_command(*settings, host) : kSuccess;
  } catch (const InputError& error) {
    print_error(error.what());
    return kBadInput;
  } catch (const std::bad_alloc&) {
    print_error("out of memory");
  } catch (const std::exception& error) {
    print_error(error.what());
  }
  return kFailure;
}

}  // namespace certinav::cli
