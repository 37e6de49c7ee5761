#pragma once

#include "io/input_file.h"

namespace certinav {

enum class Format { kTable, kRtklib, kNmea, kUbx, kGpx };

/// Tells a file's format from its first block. Refuses bags, archives and other binary files with
/// what to do instead.
Format recognise(const InputFile& file);

}  // namespace certinav
