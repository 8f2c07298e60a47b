add_library(gridbrace_sdk INTERFACE)
add_library(gridbrace::sdk ALIAS gridbrace_sdk)
target_include_directories(gridbrace_sdk INTERFACE
                           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(gridbrace_sdk INTERFACE cxx_std_20)

include(cmake/gridbrace-plugin.cmake)
