add_library(acpf_rig STATIC rig/cases.cpp)
target_include_directories(acpf_rig PUBLIC rig)
target_link_libraries(acpf_rig PUBLIC acpf_core)
target_compile_options(acpf_rig PRIVATE -O1)

add_suite(acpf acpf_rig gridbrace::framework)
