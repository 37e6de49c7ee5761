#include "atomic_file.h"

#include <gtest/gtest.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <csignal>

#include "certinav/error.h"
#include "support/scratch_folder.h"

namespace certinav {
namespace {

using Names = std::set<std::string>;

ContentWriter text_writer(const std::string& text) {
  return [text](std::ostream& out) { out << text; };
}

class AtomicFilesTest : public ::testing::Test {
 protected:
  void SetUp() override { folder.write("a", "old a"), folder.write("stale", "old"); }

  void expect_untouched() const {
    EXPECT_EQ(folder.names(), (Names{"a", "stale"}));
    EXPECT_EQ(folder.read("a"), "old a");
  }

  /// Replaces a, adds b and removes stale.
  void replace_all(const ContentWriter& write_b) const {
    AtomicFiles files;
    files.discard(folder / "stale");
    files.discard(folder / "b");
    files.add(folder / "a", text_writer("new a"));
    files.add(folder / "b", write_b);
    files.commit();
  }

  testing::ScratchFolder folder;
};

TEST_F(AtomicFilesTest, CommitReplacesAddsAndRemoves) {
  const std::string longer_than_the_buffer(200'001, 'b');
  replace_all(text_writer(longer_than_the_buffer));
  EXPECT_EQ(folder.names(), (Names{"a", "b"}));
  EXPECT_EQ(folder.read("a"), "new a");
  EXPECT_EQ(folder.read("b"), longer_than_the_buffer);
}

TEST_F(AtomicFilesTest, AnExceptionChangesNothing) {
  EXPECT_THROW(replace_all([](std::ostream&) { throw InputError("no"); }), InputError);
  expect_untouched();
}

TEST_F(AtomicFilesTest, AWriteThatFailsHalfwayChangesNothing) {
  const auto write_past_a_limit = [this] {
    std::signal(SIGXFSZ, SIG_IGN);
    const rlimit limit{1000, 1000};
    ::setrlimit(RLIMIT_FSIZE, &limit);
    try {
      replace_all(text_writer(std::string(100'000, 'b')));
    } catch (const std::system_error& error) {
      std::fputs(error.what(), stderr);
      std::_Exit(7);
    }
  };
  EXPECT_EXIT(write_past_a_limit(), ::testing::ExitedWithCode(7), "cannot write .*/b");
  expect_untouched();
}

TEST_F(AtomicFilesTest, AKilledProcessChangesNothing) {
  const auto die_halfway = [](std::ostream& out) {
    out << "half" << std::flush;
    std::raise(SIGKILL);
  };
  EXPECT_EXIT(replace_all(die_halfway), ::testing::KilledBySignal(SIGKILL), "");
  EXPECT_EQ(folder.read("a"), "old a");
  EXPECT_EQ(folder.read("stale"), "old");
  EXPECT_FALSE(std::filesystem::exists(folder / "b"));
}

TEST_F(AtomicFilesTest, RefusesWhatIsNotAnOrdinaryFile) {
  ASSERT_EQ(::mkfifo((folder / "b").c_str(), 0600), 0);
  EXPECT_THROW(replace_all(text_writer("b")), InputError);
  EXPECT_TRUE(std::filesystem::is_fifo(folder / "b"));
  EXPECT_EQ(folder.read("a"), "old a");
}

TEST_F(AtomicFilesTest, TheTrialLeavesNothingBehind) {
  EXPECT_NO_THROW(require_writable(folder / "new/deep/file"));
  EXPECT_NO_THROW(require_writable(folder / "a"));
  EXPECT_THROW(require_writable(folder / "a/file"), InputError);
  EXPECT_THROW(require_writable(folder.path()), InputError);
  EXPECT_THROW(require_writable(folder / std::string(300, 'n') / "file"), InputError);
  expect_untouched();
}

}  // namespace
}  // namespace certinav
