#pragma once

#include <filesystem>
#include <string>

namespace certinav {

/// A small file, such as a configuration, as UTF-8 with no byte-order mark and "\n" line ends,
/// whichever way it was saved.
std::string read_text(const std::filesystem::path& path);

}  // namespace certinav
