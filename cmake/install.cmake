include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/certinav)
install(TARGETS certinav EXPORT certinav INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS certinav_command)
install(DIRECTORY include/certinav TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)
install(EXPORT certinav NAMESPACE certinav:: FILE certinav-targets.cmake DESTINATION ${package_folder})

write_basic_package_version_file(certinav-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/certinav-config.cmake cmake/dependencies.cmake
  ${PROJECT_BINARY_DIR}/certinav-config-version.cmake DESTINATION ${package_folder})
