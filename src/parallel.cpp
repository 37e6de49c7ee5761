#include "parallel.h"

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace certinav {
namespace {

/// One call of `parallel_for`. The pool's mutex guards what is neither constant nor atomic.
struct Loop {
  const std::function<void(std::size_t)>& task;
  const std::size_t count;
  const int seats;     ///< for threads other than the caller's
  Loop* const parent;  ///< the loop whose task started this one
  Loop* const root = parent ? parent->root : this;
  std::atomic<std::size_t> next = 0;
  int guests = 0;
  int nest_seats = 0;  ///< of a root: for the pool's workers, in it and in all loops within it
  int nest_guests = 0;
  std::exception_ptr failure = nullptr;
  std::size_t failed_task = count;

  bool wants_help() const { return guests < seats && next < count; }
  bool within(const Loop& outer) const {
    return parent && (parent == &outer || parent->within(outer));
  }
};

thread_local Loop* current_loop = nullptr;

/// A signal must reach the program's own threads, which may be holding it back or waiting for it.
void leave_signals_to_others() {
  sigset_t signals;
  sigfillset(&signals);
  for (const int fault : {SIGBUS, SIGFPE, SIGILL, SIGSEGV}) sigdelset(&signals, fault);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

/// Whether the condition comes to hold within a moment. It never yields: on a busy machine, that
/// would give the core away for a whole time slice. A thread that keeps polling in vain may be in
/// the way of the one that it waits for, so it gives up ever sooner.
template <class Condition>
bool poll(const Condition& holds) {
  using namespace std::chrono;
  constexpr microseconds kLongest(400), kShortest(10);
  thread_local microseconds patience = kLongest;
  if (holds()) return true;
  for (const auto end = steady_clock::now() + patience; steady_clock::now() < end;) {
    if (!holds()) continue;
    patience = kLongest;
    return true;
  }
  patience = std::max(patience / 2, kShortest);
  return false;
}

/// Workers that join open loops. Neither they nor the pool ever end, so exit waits for nothing.
class Pool {
 public:
  static Pool& get() {
    // The child of a fork has none of the workers, and may have the mutex locked.
    static Pool* pool = [] {
      pthread_atfork(nullptr, nullptr, [] { pool = new Pool; });
      return new Pool;
    }();
    return *pool;
  }

  void run(Loop& loop, int threads) {
    Lock lock(mutex_);
    open_.push_back(&loop);
    loop.root->nest_seats = std::max(loop.root->nest_seats, threads - 1);
    hire();
    announce();
    work(loop, lock);
    // A task of any other loop might keep this thread long after its own has ended.
    while (loop.guests > 0) {
      if (Loop* inner = find([&](const Loop& other) { return other.within(loop); })) {
        join(*inner, lock);
      } else {
        await_news(lock);
      }
    }
    std::erase(open_, &loop);
  }

 private:
  using Lock = std::unique_lock<std::mutex>;

  void hire() {
    int seats = 0, nest_seats = 0;
    for (const Loop* loop : open_) {
      seats += loop->seats;
      nest_seats += loop->nest_seats;
    }
    try {
      for (; workers_ < std::min(seats, nest_seats); ++workers_) {
        std::thread([this] { serve(); }).detach();
      }
    } catch (const std::exception&) {
      return;  // the threads that exist do the work
    }
  }

  [[noreturn]] void serve() {
    leave_signals_to_others();
    const auto has_room = [](const Loop& loop) {
      return loop.root->nest_guests < loop.root->nest_seats;
    };
    for (Lock lock(mutex_);;) {
      if (Loop* loop = find(has_room)) {
        ++loop->root->nest_guests;
        join(*loop, lock);
        --loop->root->nest_guests;
      } else {
        await_news(lock);
      }
    }
  }

  /// The oldest such loop, as outer loops have the longer tasks.
  template <class Condition>
  Loop* find(const Condition& allowed) const {
    for (Loop* loop : open_) {
      if (loop->wants_help() && allowed(*loop)) return loop;
    }
    return nullptr;
  }

  void join(Loop& loop, Lock& lock) {
    ++loop.guests;
    work(loop, lock);
    if (--loop.guests == 0) announce();
  }

  /// Runs tasks, with the lock released, until none is left to start.
  static void work(Loop& loop, Lock& lock) {
    lock.unlock();
    Loop* const outer = std::exchange(current_loop, &loop);
    std::exception_ptr failure;
    std::size_t index = 0;
    try {
      while ((index = loop.next++) < loop.count) loop.task(index);
    } catch (...) {
      loop.next = loop.count;
      failure = std::current_exception();
    }
    current_loop = outer;
    acquire(lock);
    if (failure && index < loop.failed_task) {
      loop.failure = failure;
      loop.failed_task = index;
    }
  }

  /// The mutex is seldom held for as long as it takes to fall asleep on it.
  static void acquire(Lock& lock) {
    if (!poll([&] { return lock.try_lock(); })) lock.lock();
  }

  void announce() {
    ++news_;
    wake_.notify_all();
  }

  /// Polls before it sleeps: the next loop often comes sooner than a sleeper would wake.
  void await_news(Lock& lock) {
    const auto has_news = [this, seen = news_.load()] { return news_ != seen; };
    lock.unlock();
    poll(has_news);
    acquire(lock);
    wake_.wait(lock, has_news);
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  std::atomic<std::size_t> news_ = 0;  ///< counts loops opened, and loops left by their last guest
  std::vector<Loop*> open_;
  int workers_ = 0;
};

}  // namespace

int thread_count(int requested) {
  static const int cores = std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
  return requested > 0 ? requested : cores;
}

void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& task) {
  threads = thread_count(threads);
  const int wanted = static_cast<int>(std::min<std::size_t>(threads, count));
  if (wanted <= 1) {
    for (std::size_t index = 0; index < count; ++index) task(index);
    return;
  }
  Loop loop{.task = task, .count = count, .seats = wanted - 1, .parent = current_loop};
  Pool::get().run(loop, threads);
  if (loop.failure) std::rethrow_exception(loop.failure);
}

void parallel_batches(std::size_t count, std::size_t batch, int threads,
                      const std::function<void(std::size_t)>& task) {
  parallel_for((count + batch - 1) / batch, threads, [&](std::size_t which) {
    const std::size_t end = std::min(count, (which + 1) * batch);
    for (std::size_t index = which * batch; index < end; ++index) task(index);
  });
}

}  // namespace certinav
