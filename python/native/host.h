#pragma once

#include <nanobind/nanobind.h>

#include "run.h"

namespace certinav::python {

/// Readers that hand bags and ULogs to `read_bag`, a function as in certinav/_recordings/host.py,
/// which must outlive them. They take the GIL themselves.
cli::Host bag_host(nanobind::handle read_bag);

}  // namespace certinav::python
