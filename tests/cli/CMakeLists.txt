add_suite(cli nlohmann_json::nlohmann_json)
add_dependencies(test_cli gridbrace test_ramp)

gridbrace_add_plugin(unruly plugins/unruly.c)
set_target_properties(unruly PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/plugins)
add_dependencies(test_cli unruly)
