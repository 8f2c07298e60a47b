add_suite(readers gridbrace_framework fmt::fmt)
add_dependencies(test_readers gridbrace)
