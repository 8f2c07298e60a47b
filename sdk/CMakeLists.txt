add_library(gridbrace_sdk INTERFACE)
add_library(gridbrace::sdk ALIAS gridbrace_sdk)
set_target_properties(gridbrace_sdk PROPERTIES EXPORT_NAME sdk)
target_include_directories(gridbrace_sdk INTERFACE
                           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(gridbrace_sdk INTERFACE cxx_std_20)

include(cmake/gridbrace-plugin.cmake)

install(TARGETS gridbrace_sdk EXPORT gridbrace-sdk INCLUDES DESTINATION include)
install(DIRECTORY include/ DESTINATION include)
install(DIRECTORY ./ DESTINATION ${GRIDBRACE_DATA_DIR}/sdk
        REGEX "/sdk/(\\./)?(CMakeLists\\.txt|bindings|cmake|include)$" EXCLUDE
        REGEX "/(build|results|__pycache__|\\.[a-z]+_cache|[^/]*\\.egg-info)$" EXCLUDE)
