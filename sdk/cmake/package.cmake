# Writes the CMake package into the build tree, and installs it.
include(CMakePackageConfigHelpers)

set(package_dir lib/cmake/gridbrace)
set(built ${PROJECT_BINARY_DIR}/${package_dir})
write_basic_package_version_file(${built}/gridbrace-config-version.cmake
                                 COMPATIBILITY SameMajorVersion)
install(FILES ${built}/gridbrace-config-version.cmake DESTINATION ${package_dir})
foreach(file gridbrace-config.cmake gridbrace-plugin.cmake)
  configure_file(${CMAKE_CURRENT_LIST_DIR}/${file} ${built}/${file} COPYONLY)
  install(FILES ${built}/${file} DESTINATION ${package_dir})
endforeach()
foreach(part gridbrace-sdk gridbrace-framework)
  export(EXPORT ${part} NAMESPACE gridbrace:: FILE ${built}/${part}.cmake)
  install(EXPORT ${part} NAMESPACE gridbrace:: DESTINATION ${package_dir})
endforeach()
