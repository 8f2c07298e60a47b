add_suite(process process_core gridbrace_framework fmt::fmt)
add_dependencies(test_process gridbrace trivial)

gridbrace_add_plugin(trivial plugins/trivial.c)
gridbrace_add_plugin(stopwatch plugins/stopwatch.c)
set_target_properties(trivial stopwatch PROPERTIES
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/plugins)
add_dependencies(gridbrace_benchmarks trivial stopwatch)

# The tests that run whole programs are in Python, as most of their workers are.
add_python_tests(process cache failures manual sdk)
