#pragma once

#include <nanobind/nanobind.h>

#include <string>
#include <utility>
#include <vector>

#include "certinav/report/results.h"
#include "certinav/smoothing/result.h"

// The library's structs and the Python package's classes are both plain data, and are copied field
// by field. So a result owns nothing in this module, and can be pickled or changed.

namespace certinav::python {

/// Options as text: name, value.
using OptionList = std::vector<std::pair<std::string, std::string>>;

/// What Python calls a Result: all that the outputs are written from.
struct Run {
  SmoothResult result;
  RunNotes notes;  ///< Python does not keep what the settings in it imply
};

// Both are defined for the types that are listed at the end of convert.cpp, and need the GIL.

template <class Value>
nanobind::object to_python(Value value);

/// An array of the wrong shape throws `InputError`.
template <class Value>
Value from_python(nanobind::handle object);

}  // namespace certinav::python
