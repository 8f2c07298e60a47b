find_package(MPI QUIET COMPONENTS C)
if(NOT MPI_C_FOUND)
  message(STATUS "No MPI found: experiments will run on one machine only")
  return()
endif()

# Beside the plugins' folder, not in it.
cmake_path(GET GRIDBRACE_PLUGIN_DIR PARENT_PATH module_dir)
add_library(gridbrace_mpi MODULE module.c)
target_link_libraries(gridbrace_mpi PRIVATE MPI::MPI_C)
set_target_properties(gridbrace_mpi PROPERTIES
  PREFIX ""
  OUTPUT_NAME mpi
  INSTALL_RPATH_USE_LINK_PATH ON
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${module_dir})
add_dependencies(gridbrace gridbrace_mpi)
install(TARGETS gridbrace_mpi LIBRARY DESTINATION ${module_dir} OPTIONAL)
