# Read by find_package(certinav). Defines the target certinav::certinav.
cmake_policy(VERSION 3.22)
include(${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake)

certinav_find_dependencies(certinav_NOT_FOUND_MESSAGE)
if(certinav_NOT_FOUND_MESSAGE)
  set(certinav_FOUND FALSE)
else()
  include(${CMAKE_CURRENT_LIST_DIR}/certinav-targets.cmake)
endif()
