cmake_minimum_required(VERSION 3.22)
project(gridbrace VERSION 1.1.0 LANGUAGES C CXX)

option(GRIDBRACE_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(GRIDBRACE_MPI "Let experiments run on MPI, if it is found" ON)
option(GRIDBRACE_PYTHON "Build the Python package, which needs nanobind" OFF)
option(GRIDBRACE_WERROR "Treat compiler warnings as errors" OFF)
option(GRIDBRACE_UNITY "Compile each folder's files as one, which is quicker from scratch" ON)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_UNITY_BUILD ${GRIDBRACE_UNITY})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
# -O3 compiles slower and gains nothing outside the power flow, which asks for it itself.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers
                    -fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=
                    $<$<BOOL:${GRIDBRACE_WERROR}>:-Werror>)

# The build tree is laid out as an installed one, so the program finds its files the same way.
set(GRIDBRACE_PLUGIN_DIR lib/gridbrace/plugins)
set(GRIDBRACE_DATA_DIR share/gridbrace)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${GRIDBRACE_DATA_DIR})
foreach(folder configs sdk)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder}
       ${PROJECT_BINARY_DIR}/${GRIDBRACE_DATA_DIR}/${folder} SYMBOLIC)
endforeach()
install(DIRECTORY configs docs DESTINATION ${GRIDBRACE_DATA_DIR})
install(FILES CHANGELOG.md LICENSE README.md DESTINATION ${GRIDBRACE_DATA_DIR})

include(sdk/cmake/dependencies.cmake)

add_subdirectory(sdk)
add_subdirectory(framework)
add_subdirectory(plugins)
if(GRIDBRACE_PYTHON)
  add_subdirectory(sdk/bindings)
endif()
include(sdk/cmake/package.cmake)
include(sdk/cmake/notices.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(sdk/cmake/cpack.cmake)
endif()
if(GRIDBRACE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
