find_library(KLU_LIBRARY klu REQUIRED)
find_path(KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse REQUIRED)
add_builtin_plugin(acpf ${KLU_LIBRARY} fmt::fmt)
target_include_directories(acpf_core SYSTEM PUBLIC ${KLU_INCLUDE_DIR})
# Square roots stay inline.
target_compile_options(acpf_core PRIVATE -fno-math-errno)
