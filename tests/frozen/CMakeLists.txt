add_suite(frozen gridbrace_framework)
add_python_tests(frozen interfaces)
add_dependencies(test_frozen gridbrace)

function(add_old_plugin name source)
  gridbrace_add_plugin(${name} v1/code/${source})
  set_target_properties(${name} PROPERTIES
                        UNITY_BUILD OFF LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/plugins)
  target_compile_options(${name} PRIVATE -O0)
  add_dependencies(test_frozen ${name})
endfunction()

foreach(kind milp oracle learner sampler)
  # As a binary of 1.0: its headers hide today's.
  string(TOUPPER GB_KIND_${kind} constant)
  add_old_plugin(v1_c_${kind} plugins.c)
  target_include_directories(v1_c_${kind} BEFORE PRIVATE v1/include)
  target_compile_definitions(v1_c_${kind} PRIVATE KIND=${constant})
  target_link_libraries(v1_c_${kind} PRIVATE glpk)

  # As a source of 1.0, against today's C++ wrappers.
  add_old_plugin(v1_cpp_${kind} ${kind}.cpp)
endforeach()

add_executable(v1_embed v1/code/embed.cpp)
target_include_directories(v1_embed BEFORE PRIVATE v1/include)
target_link_libraries(v1_embed PRIVATE gridbrace::framework)
add_dependencies(test_frozen v1_embed)
