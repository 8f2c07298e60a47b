find_library(GLPK_LIBRARY glpk REQUIRED)
find_path(GLPK_INCLUDE_DIR glpk.h REQUIRED)
add_builtin_plugin(glpk common_backend ${GLPK_LIBRARY})
target_include_directories(glpk_core SYSTEM PRIVATE ${GLPK_INCLUDE_DIR})
