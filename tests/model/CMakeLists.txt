add_suite(model gridbrace_framework fmt::fmt)
add_dependencies(test_model gridbrace)
# In Python, so that the enumeration shares no code with the model.
add_python_tests(model enumerated rules marginal written_models)
