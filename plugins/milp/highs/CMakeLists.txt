# The CMake package in highsbox names files that it lacks, so the library is looked up directly.
# ./dev unpacks that distribution into the build folder; HIGHS_ROOT names any other.
set(hints ${HIGHS_ROOT} ${PROJECT_BINARY_DIR}/highsbox/highsbox/highs_dist)
find_library(HIGHS_LIBRARY highs HINTS ${hints} PATH_SUFFIXES lib lib64)
find_path(HIGHS_INCLUDE_DIR interfaces/highs_c_api.h HINTS ${hints}
          PATH_SUFFIXES include/highs highs)
if(HIGHS_LIBRARY AND HIGHS_INCLUDE_DIR)
  file(STRINGS ${HIGHS_INCLUDE_DIR}/interfaces/highs_c_api.h has_callbacks
       REGEX "kHighsCallbackMipInterrupt")
endif()
if(NOT has_callbacks)
  message(STATUS "No HiGHS with callbacks was found, so the highs plugin is left out")
  return()
endif()

add_builtin_plugin(highs common_backend ${HIGHS_LIBRARY})
target_include_directories(highs_plugin SYSTEM PRIVATE ${HIGHS_INCLUDE_DIR})

# A HiGHS that is not the system's travels with the plugin, one folder above it.
cmake_path(GET HIGHS_LIBRARY PARENT_PATH library_folder)
if(NOT library_folder IN_LIST CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES)
  cmake_path(GET GRIDBRACE_PLUGIN_DIR PARENT_PATH private_folder)
  file(GLOB libraries ${library_folder}/libhighs.so*)
  file(GLOB licence ${library_folder}/../share/doc/HIGHS/LICENSE.txt)
  install(FILES ${libraries} DESTINATION ${private_folder})
  install(FILES ${licence} DESTINATION ${private_folder} RENAME LICENSE-HiGHS.txt)
  set_target_properties(highs_plugin PROPERTIES BUILD_RPATH "$ORIGIN/.." INSTALL_RPATH "$ORIGIN/..")
endif()
