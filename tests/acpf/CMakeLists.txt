add_library(acpf_rig STATIC rig/cases.cpp rig/physics.cpp rig/survey.cpp)
target_include_directories(acpf_rig PUBLIC rig)
target_link_libraries(acpf_rig PUBLIC acpf_core)
target_compile_options(acpf_rig PRIVATE -O1)

list(APPEND test_properties FIXTURES_REQUIRED library)
add_suite(acpf acpf_rig gridbrace_framework)

add_executable(bench_acpf EXCLUDE_FROM_ALL bench/bench_acpf.cpp)
target_link_libraries(bench_acpf PRIVATE acpf_rig gridbrace_framework Threads::Threads)
set_target_properties(bench_acpf PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(gridbrace_benchmarks bench_acpf)
