add_suite(release)
add_python_tests(release versions)
add_dependencies(test_release gridbrace gridbrace_library)

add_library(kill_in_write MODULE preload/kill_in_write.c)
set_target_properties(kill_in_write PROPERTIES
  PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/plugins)
add_dependencies(test_release kill_in_write)
