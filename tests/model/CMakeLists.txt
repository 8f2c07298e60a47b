add_suite(model gridbrace::framework)
add_dependencies(test_model gridbrace_plugins)
