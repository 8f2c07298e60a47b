file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(common_paper STATIC ${sources})
target_include_directories(common_paper PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(common_paper PUBLIC gridbrace::sdk)
