# The private extension module of the Python package.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET)
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "CERTINAV_PYTHON needs nanobind: ${Python_EXECUTABLE} -m pip install nanobind")
endif()

nanobind_add_module(certinav_python NB_SUPPRESS_WARNINGS
  native/convert.cpp native/host.cpp native/module.cpp)
target_link_libraries(certinav_python PRIVATE certinav_cli certinav_internal)
# Other modules in the process, such as GTSAM's, have their own Eigen and fmt.
target_link_options(certinav_python PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)
set_target_properties(certinav_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/certinav)
install(TARGETS certinav_python LIBRARY DESTINATION certinav COMPONENT python EXCLUDE_FROM_ALL)

# Links to the sources make the package importable from the build: PYTHONPATH=build/python.
file(GLOB package_entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} certinav/*)
list(FILTER package_entries EXCLUDE REGEX "__pycache__")
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/certinav)
foreach(entry ${package_entries})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${CMAKE_CURRENT_BINARY_DIR}/${entry} SYMBOLIC)
endforeach()
