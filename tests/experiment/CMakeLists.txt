add_suite(experiment)
# In Python, for SciPy and NumPy as peers.
add_python_tests(experiment comparisons known_costs)

gridbrace_add_plugin(fated plugins/fated.c)
add_library(faulty_mpi MODULE plugins/faulty_mpi.c)
target_include_directories(faulty_mpi PRIVATE ${PROJECT_SOURCE_DIR}/framework)
set_target_properties(fated faulty_mpi PROPERTIES
  PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/plugins)
add_dependencies(test_experiment gridbrace fated faulty_mpi)
