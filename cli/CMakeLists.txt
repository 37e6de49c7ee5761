# The command is a library with an entry function, so that the Python package offers the same one.
file(GLOB cli_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER cli_sources EXCLUDE REGEX "/main\\.cpp$")
add_library(certinav_cli STATIC ${cli_sources})
certinav_unity_by_folder(certinav_cli)
target_include_directories(certinav_cli PUBLIC .)
target_link_libraries(certinav_cli PUBLIC certinav PRIVATE certinav_internal CLI11::CLI11)
# Nothing here is hot, and the parser is slow to optimise.
set_source_files_properties(arguments.cpp PROPERTIES COMPILE_OPTIONS -O0)

add_executable(certinav_command main.cpp)
target_link_libraries(certinav_command PRIVATE certinav_cli certinav_internal)
set_target_properties(certinav_command PROPERTIES
  OUTPUT_NAME certinav RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
