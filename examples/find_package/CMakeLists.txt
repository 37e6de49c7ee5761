# A project of its own that uses an installed certinav:
#
#   cmake -S examples/find_package -B consumer -DCMAKE_PREFIX_PATH=PREFIX
#   cmake --build consumer
#   consumer/smooth_log imu.csv gnss.pos run
cmake_minimum_required(VERSION 3.22)
project(smooth_log LANGUAGES CXX)

find_package(certinav 0.1 REQUIRED)

add_executable(smooth_log smooth_log.cpp)
target_link_libraries(smooth_log PRIVATE certinav::certinav)
