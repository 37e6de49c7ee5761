#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>

namespace certinav::testing {

/// A path under CERTINAV_SHARED, the folder of public recordings that are not in the repository.
inline std::filesystem::path shared_file(const std::filesystem::path& relative) {
  const char* folder = std::getenv("CERTINAV_SHARED");
  return folder == nullptr ? std::filesystem::path() : folder / relative;
}

}  // namespace certinav::testing

#define SKIP_WITHOUT_SHARED(relative)                                       \
  if (!std::filesystem::exists(::certinav::testing::shared_file(relative))) \
  GTEST_SKIP() << "set CERTINAV_SHARED to a folder that holds " << (relative)
