#pragma once

#include <stdexcept>

namespace certinav {

/// Bad input or options. The message names the file, line, time or field, and the cause.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

}  // namespace certinav
