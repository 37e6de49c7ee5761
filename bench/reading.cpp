// Times the reading of a simulated IMU log in the native CSV format.
//
//     bench_reading [HOURS]    (10 by default, at 100 Hz)

#include <fmt/os.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <ctime>
#include <filesystem>
#include <random>

#include "certinav/io/read.h"

namespace {

void write_log(const std::filesystem::path& path, std::size_t rows) {
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, 0.05);
  auto out = fmt::output_file(path.string());
  out.print("time,gx,gy,gz,ax,ay,az\n");
  for (std::size_t row = 0; row < rows; ++row) {
    out.print("{}.{:02}0137", 1'700'000'000 + row / 100, row % 100);
    for (int k = 0; k < 6; ++k) out.print(",{:.7f}", noise(random) + (k == 5 ? 9.81 : 0));
    out.print("\n");
  }
}

// Returns the rows read, and prints the cost.
std::size_t time_reading(const std::filesystem::path& path) {
  const double megabytes = static_cast<double>(std::filesystem::file_size(path)) / 1e6;
  const std::clock_t start = std::clock();
  const std::size_t rows = certinav::read_imu(path).samples.size();
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  rusage usage = {};
  getrusage(RUSAGE_SELF, &usage);
  fmt::print("{:>9} rows {:>7.1f} MB {:>6.2f} s of CPU {:>5.0f} MB/s {:>5} MB peak memory\n", rows,
             megabytes, seconds, megabytes / seconds, usage.ru_maxrss * 1024 / 1'000'000);
  return rows;
}

}  // namespace

int main(int count, char** arguments) try {
  const double hours = count > 1 ? std::atof(arguments[1]) : 10;
  const auto path =
      std::filesystem::temp_directory_path() / fmt::format("certinav-{}.csv", getpid());
  bool all_read = true;
  for (const double share : {0.01, 0.1, 1.0}) {
    const auto rows = static_cast<std::size_t>(std::max(hours * share * 360'000, 2.0));
    write_log(path, rows);
    all_read = time_reading(path) == rows && all_read;
  }
  std::filesystem::remove(path);
  return all_read ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return EXIT_FAILURE;
}
