add_suite(frozen gridbrace_framework)
add_python_tests(frozen interfaces v1_1)
if(GRIDBRACE_PYTHON)
  add_python_tests(frozen python)
endif()
add_dependencies(test_frozen gridbrace)

function(add_old_plugin name source)
  gridbrace_add_plugin(${name} ${source})
  set_target_properties(${name} PROPERTIES
                        UNITY_BUILD OFF LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/plugins)
  target_compile_options(${name} PRIVATE -O0)
  target_compile_definitions(${name} PRIVATE KIND=${constant})
  add_dependencies(test_frozen ${name})
endfunction()

foreach(kind milp oracle learner sampler)
  string(TOUPPER GB_KIND_${kind} constant)

  # As binaries of their release: its headers hide today's.
  add_old_plugin(v1_c_${kind} v1/code/plugins.c)
  add_old_plugin(v1_1_c_${kind} v1.1/code/extensions.c)
  target_include_directories(v1_c_${kind} BEFORE PRIVATE v1/include)
  target_include_directories(v1_1_c_${kind} BEFORE PRIVATE v1.1/include v1/include)
  target_link_libraries(v1_c_${kind} PRIVATE glpk)
  target_link_libraries(v1_1_c_${kind} PRIVATE glpk)

  # As sources of their release, against today's C++ wrappers.
  add_old_plugin(v1_cpp_${kind} v1/code/${kind}.cpp)
  add_old_plugin(v1_1_cpp_${kind} v1.1/code/extensions.cpp)
endforeach()

add_library(v1_1_wrappers OBJECT v1.1/code/wrappers.cpp)
target_link_libraries(v1_1_wrappers PRIVATE gridbrace::sdk)
add_dependencies(test_frozen v1_1_wrappers)

add_executable(v1_embed v1/code/embed.cpp)
target_include_directories(v1_embed BEFORE PRIVATE v1/include)
target_link_libraries(v1_embed PRIVATE gridbrace::framework)
add_dependencies(test_frozen v1_embed)
