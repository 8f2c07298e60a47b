add_suite(operation gridbrace::framework fmt::fmt nlohmann_json::nlohmann_json)
add_dependencies(test_operation gridbrace test_ramp unruly)
