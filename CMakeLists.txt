cmake_minimum_required(VERSION 3.22)
project(certinav VERSION 0.1.0 LANGUAGES CXX)

option(CERTINAV_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(CERTINAV_PYTHON "Build the Python module" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-Wall -Wextra)

include(cmake/dependencies.cmake)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.cpp)
add_library(certinav STATIC ${library_sources})
add_library(certinav::certinav ALIAS certinav)
target_compile_features(certinav PUBLIC cxx_std_20)
target_include_directories(certinav
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>
  PRIVATE src)
target_link_libraries(certinav PUBLIC Eigen3::Eigen PRIVATE ${CERTINAV_PRIVATE_LIBRARIES})

# What the project's own programs link: the library, with its private headers.
add_library(certinav_internal INTERFACE)
target_include_directories(certinav_internal INTERFACE src)
target_link_libraries(certinav_internal INTERFACE certinav ${CERTINAV_PRIVATE_LIBRARIES})

set(CERTINAV_VERSION_DEFINITION CERTINAV_VERSION="${PROJECT_VERSION}")
set_property(SOURCE src/report/summary.cpp PROPERTY COMPILE_DEFINITIONS ${CERTINAV_VERSION_DEFINITION})

add_subdirectory(cli)
if(CERTINAV_PYTHON)
  add_subdirectory(python)
endif()
if(CERTINAV_TESTS AND NOT SKBUILD)
  enable_testing()
  add_subdirectory(tests)
  if(EXISTS ${PROJECT_SOURCE_DIR}/experiments/CMakeLists.txt)
    add_subdirectory(experiments)
  endif()
endif()
