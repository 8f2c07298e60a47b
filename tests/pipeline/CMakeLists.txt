add_suite(pipeline gridbrace_framework)

# Unlike the shipped samplers, it lets the host skip an oracle once another has rejected a point.
gridbrace_add_plugin(test_sampler ${PROJECT_SOURCE_DIR}/sdk/templates/sampler/plugin.cpp)
add_dependencies(test_pipeline gridbrace test_analytic test_ramp test_sampler)

# In Python, since users read these files with pandas.
add_python_tests(pipeline sample_export)
