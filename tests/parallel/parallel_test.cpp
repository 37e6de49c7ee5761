#include "parallel.h"

#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <latch>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

namespace certinav {
namespace {

/// The number of tasks that ran, in a loop that ends only if all of them run at once.
int tasks_that_meet(int threads) {
  std::latch meeting(threads);
  std::atomic<int> met = 0;
  parallel_for(threads, threads, [&](std::size_t) {
    meeting.arrive_and_wait();
    ++met;
  });
  return met;
}

bool nest_runs_each_task_once(int threads) {
  constexpr std::size_t kSide = 12;
  std::vector<int> calls(kSide * kSide * kSide);
  parallel_for(kSide, threads, [&](std::size_t i) {
    parallel_for(kSide, threads, [&](std::size_t j) {
      parallel_for(kSide, threads, [&](std::size_t k) { ++calls[(i * kSide + j) * kSide + k]; });
    });
  });
  return std::ranges::all_of(calls, [](int count) { return count == 1; });
}

TEST(ParallelFor, RunsEachTaskOnceForConcurrentCallers) {
  std::vector<std::jthread> callers;
  for (const int threads : {0, 1, 2, 5}) {
    callers.emplace_back([threads] {
      for (int i = 0; i < 50; ++i) EXPECT_TRUE(nest_runs_each_task_once(threads));
    });
  }
}

TEST(ParallelFor, AnIdleThreadJoinsAnInnerLoop) {
  const auto caller = std::this_thread::get_id();
  for (const bool caller_nests : {true, false}) {
    std::latch both_started(2);
    int met = 0;
    parallel_for(2, 2, [&](std::size_t) {
      both_started.arrive_and_wait();
      if ((std::this_thread::get_id() == caller) == caller_nests) met = tasks_that_meet(2);
    });
    EXPECT_EQ(met, 2);
  }
}

TEST(ParallelFor, ANestKeepsToItsThreads) {
  ASSERT_EQ(tasks_that_meet(6), 6);
  std::atomic<int> running = 0;
  parallel_for(20, 2, [&](std::size_t) {
    parallel_for(20, 2, [&](std::size_t) {
      EXPECT_LE(++running, 2);
      std::this_thread::yield();
      --running;
    });
  });
}

TEST(ParallelFor, ThrowsTheFailureOfTheLowestTask) {
  for (const int threads : {1, 2, 4}) {
    try {
      parallel_for(1000, threads, [](std::size_t index) {
        if (index >= 7) throw std::runtime_error(std::to_string(index));
      });
      ADD_FAILURE() << "nothing was thrown";
    } catch (const std::runtime_error& error) {
      EXPECT_STREQ(error.what(), "7");
    }
  }
}

TEST(ParallelFor, OnlyTheCallerTakesSignals) {
  const auto caller = std::this_thread::get_id();
  std::latch both_started(2);
  parallel_for(2, 2, [&](std::size_t) {
    both_started.arrive_and_wait();
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, nullptr, &blocked);
    EXPECT_EQ(sigismember(&blocked, SIGTERM) == 0, std::this_thread::get_id() == caller);
  });
}

TEST(ParallelFor, TheChildOfAForkHasThreadsOfItsOwn) {
  ASSERT_EQ(tasks_that_meet(3), 3);
  const pid_t child = fork();
  ASSERT_GE(child, 0);
  if (child == 0) _exit(tasks_that_meet(3));
  int status = 0;
  ASSERT_EQ(waitpid(child, &status, 0), child);
  EXPECT_TRUE(WIFEXITED(status));
  EXPECT_EQ(WEXITSTATUS(status), 3);
}

}  // namespace
}  // namespace certinav
