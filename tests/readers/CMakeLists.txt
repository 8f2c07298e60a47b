add_suite(readers gridbrace::framework fmt::fmt)
add_dependencies(test_readers gridbrace)
