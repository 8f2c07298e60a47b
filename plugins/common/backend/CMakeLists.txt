file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(common_backend STATIC ${sources})
target_include_directories(common_backend PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(common_backend PUBLIC gridbrace::sdk PRIVATE fmt::fmt)
