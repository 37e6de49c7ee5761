cmake_minimum_required(VERSION 3.22)
project(certinav VERSION 0.1.0 LANGUAGES CXX)

option(CERTINAV_TESTS "Build the tests, where GoogleTest is installed" ${PROJECT_IS_TOP_LEVEL})
option(CERTINAV_PYTHON "Build the Python module" OFF)

if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-Wall -Wextra)

include(cmake/dependencies.cmake)
include(cmake/generated.cmake)
include(cmake/unity.cmake)

certinav_find_dependencies(missing_libraries WITH_HEADER_ONLY)
if(missing_libraries)
  message(FATAL_ERROR "${missing_libraries}")
endif()

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.cpp)
add_library(certinav STATIC ${library_sources})
add_library(certinav::certinav ALIAS certinav)
certinav_unity_by_folder(certinav)
target_compile_features(certinav PUBLIC cxx_std_20)
# Without this, GCC inlines no function of position-independent code that has external linkage.
target_compile_options(certinav PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
# At -O2 alone, GCC vectorises no loop whose length is set at run time. Neither flag changes a bit.
target_compile_options(certinav PRIVATE -ftree-vectorize -fno-math-errno)
# These kernels must give the same bits with fused multiply-adds at hand as without.
set_source_files_properties(src/geometry/small_products.cpp
  PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
target_include_directories(certinav
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  PRIVATE src)
set(private_libraries
  fmt::fmt Threads::Threads PkgConfig::YamlCpp PkgConfig::Expat PkgConfig::OpenBLAS PkgConfig::GeographicLib
  PkgConfig::Zlib PkgConfig::Libzip $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
target_link_libraries(certinav PUBLIC Eigen3::Eigen PRIVATE ${private_libraries})
certinav_generate_sources(certinav)

# What the project's own programs link: the library, with its private headers.
add_library(certinav_internal INTERFACE)
target_include_directories(certinav_internal INTERFACE src)
target_link_libraries(certinav_internal INTERFACE certinav ${private_libraries})

add_subdirectory(cli)
if(CERTINAV_PYTHON)
  add_subdirectory(python)
endif()
if(CERTINAV_TESTS)
  enable_testing()
  add_subdirectory(tests)
  foreach(folder bench examples experiments)
    if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
      add_subdirectory(${folder})
    endif()
  endforeach()
endif()

include(cmake/install.cmake)
