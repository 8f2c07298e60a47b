add_suite(methods test_rig cart_core)
add_dependencies(test_methods cart_plugin sensitivity_plugin local_search_plugin
                 perturbation_plugin glpk_plugin)

gridbrace_add_plugin(test_ramp ramp/plugin.cpp)
add_dependencies(test_methods test_ramp gridbrace)
