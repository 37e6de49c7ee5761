#include "terminal.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

namespace certinav::cli {
namespace {

constexpr const char* kEraseLine = "\r\x1b[K";

bool is_terminal() {
  const char* kind = std::getenv("TERM");
  return ::isatty(STDERR_FILENO) == 1 && (kind == nullptr || std::string_view(kind) != "dumb");
}

std::size_t terminal_width() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void print_line(std::string_view text) {
  std::string line(text);
  std::replace_if(
      line.begin(), line.end(),
      [](unsigned char byte) { return byte < ' ' && byte != '\n' && byte != '\t'; }, '?');
  std::fprintf(stderr, "%s\n", line.c_str());
}

void print_warning(std::string_view text) { print_line(fmt::format("warning: {}", text)); }

void print_error(std::string_view text) { print_line(fmt::format("error: {}", text)); }

ProgressBar::ProgressBar(bool wanted) : visible_(wanted && is_terminal()) {}

ProgressBar::~ProgressBar() {
  if (visible_) std::fputs(kEraseLine, stderr);
}

void ProgressBar::show(std::string_view stage, double share) {
  if (!visible_) return;
  const Time now = std::chrono::steady_clock::now();
  if (stage == stage_ && now - drawn_ < std::chrono::milliseconds(100)) return;
  stage_ = stage;
  drawn_ = now;

  constexpr int kCells = 24;
  share = share > 0 ? std::min(share, 1.0) : 0;
  const std::string line = fmt::format(
      "[{:<{}}] {:3.0f}%  {:.0f} s  {}", std::string(static_cast<int>(share * kCells), '='), kCells,
      100 * share, std::chrono::duration<double>(now - start_).count(), stage);
  // A line that wrapped could not be erased.
  std::fprintf(stderr, "%s%s", kEraseLine, line.substr(0, terminal_width() - 1).c_str());
}

}  // namespace certinav::cli
