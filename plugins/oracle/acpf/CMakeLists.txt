find_library(KLU_LIBRARY klu REQUIRED)
find_path(KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse REQUIRED)
add_builtin_plugin(acpf ${KLU_LIBRARY} hwy::hwy fmt::fmt)
target_include_directories(acpf_core SYSTEM PUBLIC ${KLU_INCLUDE_DIR})
# Square roots stay inline.
target_compile_options(acpf_core PRIVATE -fno-math-errno)
# That leaves AVX-512, AVX2, NEON and plain code. Vectors of unknown size cannot be members.
target_compile_definitions(acpf_core PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
# Highway includes it once more for each instruction set.
set_source_files_properties(lane_flow.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# The relaxation is compiled apart from the flows.
file(GLOB relaxation_sources CONFIGURE_DEPENDS relaxation/*.cpp)
file(GLOB flow_sources CONFIGURE_DEPENDS *.cpp)
set_target_properties(acpf_core PROPERTIES UNITY_BUILD_MODE GROUP)
set_source_files_properties(${relaxation_sources} PROPERTIES UNITY_GROUP relaxation)
set_source_files_properties(${flow_sources} PROPERTIES UNITY_GROUP flows)
