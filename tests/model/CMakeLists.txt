add_suite(model gridbrace::framework fmt::fmt)
add_dependencies(test_model gridbrace)
