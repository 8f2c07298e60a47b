add_suite(model gridbrace_framework fmt::fmt)
add_dependencies(test_model gridbrace)
