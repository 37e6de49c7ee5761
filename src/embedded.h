#pragma once

#include <string_view>

// Text that the build puts into the library, by cmake/generated.cmake.

namespace certinav::embedded {

extern const std::string_view kVersion;
extern const std::string_view kReportPage;
extern const std::string_view kReportStyle;
extern const std::string_view kReportScript;  ///< the plotting library, then the page's own

}  // namespace certinav::embedded
