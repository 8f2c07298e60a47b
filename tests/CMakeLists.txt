find_package(doctest REQUIRED)
include(${doctest_DIR}/doctest.cmake)

set(GRIDBRACE_TEST_SECONDS 900 CACHE STRING "After this long, a test counts as hung")

# Warnings are errors in CI, and so is a skipped test.
if(GRIDBRACE_WERROR)
  set(test_properties FAIL_REGULAR_EXPRESSION "SKIPPED:")
else()
  set(test_properties SKIP_REGULAR_EXPRESSION "SKIPPED:")
endif()
list(APPEND test_properties TIMEOUT ${GRIDBRACE_TEST_SECONDS})

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC doctest::doctest gridbrace::sdk)
target_compile_definitions(test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_compile_options(test_support PRIVATE -O0)
# Only this file knows where things are, so that the others compile the same anywhere.
set_source_files_properties(support/paths.cpp PROPERTIES COMPILE_DEFINITIONS
  "SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";BINARY_DIR=\"${PROJECT_BINARY_DIR}\"")

set_source_files_properties(support/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# add_suite(NAME LIBRARY...) builds the calling folder's *.cpp as build/bin/test_NAME, and gives
# CTest each of its test cases. Tests are not optimised: compiling them costs more than running.
function(add_suite name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE test_support ${ARGN})
  target_compile_options(test_${name} PRIVATE -O0)
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  doctest_discover_tests(test_${name} TEST_PREFIX "${name}: " PROPERTIES ${test_properties})
endfunction()

# add_python_tests(NAME TOPIC...) gives CTest the calling folder's test_TOPIC.py.
function(add_python_tests name)
  foreach(topic IN LISTS ARGN)
    add_test(NAME "${name}: ${topic}" COMMAND ${PROJECT_SOURCE_DIR}/.venv/bin/python -B
                                              ${CMAKE_CURRENT_SOURCE_DIR}/test_${topic}.py)
    set_tests_properties("${name}: ${topic}" PROPERTIES
      ENVIRONMENT GRIDBRACE_BUILD=${PROJECT_BINARY_DIR} ${test_properties})
  endforeach()
endfunction()

# The programs that ./dev bench needs.
add_custom_target(gridbrace_benchmarks)

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS lists)
  cmake_path(GET list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
