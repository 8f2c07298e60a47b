# The Python package. pip builds it through pyproject.toml, and ./dev into build/python.
option(GRIDBRACE_BUNDLE_NOTICES "Add the notices of the libraries that a wheel will bundle" OFF)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS native/*.cpp)
nanobind_add_module(gridbrace_python NB_STATIC NB_SUPPRESS_WARNINGS NOMINSIZE ${sources})
target_link_libraries(gridbrace_python PRIVATE gridbrace_commands)
target_link_options(gridbrace_python PRIVATE LINKER:--exclude-libs,ALL)
set(package ${PROJECT_BINARY_DIR}/python/gridbrace)
set_target_properties(gridbrace_python PROPERTIES
  OUTPUT_NAME _native
  LIBRARY_OUTPUT_DIRECTORY ${package})
set_target_properties(nanobind-static PROPERTIES UNITY_BUILD OFF)
target_compile_options(nanobind-static PRIVATE -w)  # its warnings are not ours to mend
add_dependencies(gridbrace_python gridbrace_plugins)
if(TARGET gridbrace_mpi)
  add_dependencies(gridbrace_python gridbrace_mpi)
endif()

if(SKBUILD)
  # The installed tree lies within the package, as gridbrace/_installation.
  install(TARGETS gridbrace_python LIBRARY DESTINATION ${SKBUILD_PLATLIB_DIR}/gridbrace)
  if(GRIDBRACE_BUNDLE_NOTICES)
    install(CODE "execute_process(COMMAND_ERROR_IS_FATAL ANY
      COMMAND [[${CMAKE_CURRENT_SOURCE_DIR}/collect_notices.sh]] [[${SKBUILD_PLATLIB_DIR}/gridbrace]]
              \"\${CMAKE_INSTALL_PREFIX}/${GRIDBRACE_DATA_DIR}/notices\")")
  endif()
else()
  file(MAKE_DIRECTORY ${package})
  file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/gridbrace gridbrace/*)
  list(REMOVE_ITEM entries __pycache__)
  foreach(entry IN LISTS entries)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/gridbrace/${entry} ${package}/${entry} SYMBOLIC)
  endforeach()
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/sdk/python/gridbrace_oracle ${package}_oracle SYMBOLIC)
  file(MAKE_DIRECTORY ${package}/_installation)
  foreach(folder lib share)
    file(CREATE_LINK ${PROJECT_BINARY_DIR}/${folder} ${package}/_installation/${folder} SYMBOLIC)
  endforeach()
endif()
