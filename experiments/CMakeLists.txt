# The native half of the experiments and the benchmark. It is not installed.
file(GLOB probe_sources CONFIGURE_DEPENDS probe/*.cpp)
add_executable(certinav_probe ${probe_sources})
target_link_libraries(certinav_probe PRIVATE certinav_cli certinav_internal)
set_target_properties(certinav_probe PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
