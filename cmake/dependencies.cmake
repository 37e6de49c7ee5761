find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(OpenBLAS REQUIRED IMPORTED_TARGET openblas)
pkg_check_modules(GeographicLib REQUIRED IMPORTED_TARGET geographiclib)

set(CERTINAV_PRIVATE_LIBRARIES
  fmt::fmt yaml-cpp nlohmann_json::nlohmann_json Threads::Threads
  PkgConfig::OpenBLAS PkgConfig::GeographicLib)
