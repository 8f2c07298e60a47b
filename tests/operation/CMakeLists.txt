add_suite(operation gridbrace_framework fmt::fmt nlohmann_json::nlohmann_json)
add_dependencies(test_operation gridbrace test_ramp unruly)
