#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>
#include <vector>

#include "certinav/error.h"

namespace certinav::testing {

/// Whether one of the messages holds `part`.
inline ::testing::AssertionResult says(const std::vector<std::string>& messages,
                                       const std::string& part) {
  auto failure = ::testing::AssertionFailure() << "nothing says \"" << part << "\" in:";
  for (const std::string& message : messages) {
    if (message.find(part) != std::string::npos) return ::testing::AssertionSuccess();
    failure << "\n  " << message;
  }
  return failure;
}

/// Whether `action` throws an `InputError` whose message holds `part`.
inline ::testing::AssertionResult is_refused(const std::function<void()>& action,
                                             const std::string& part) {
  try {
    action();
  } catch (const InputError& error) {
    return says({error.what()}, part);
  }
  return ::testing::AssertionFailure() << "it was not refused";
}

}  // namespace certinav::testing

#define EXPECT_REFUSAL(statement, part) \
  EXPECT_TRUE(::certinav::testing::is_refused([&] { statement; }, part))
