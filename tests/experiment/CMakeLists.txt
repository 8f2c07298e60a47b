add_suite(experiment)

gridbrace_add_plugin(fated plugins/fated.c)
set_target_properties(fated PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/plugins)
add_dependencies(test_experiment gridbrace fated)
