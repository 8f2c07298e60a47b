# find_package(gridbrace) gives the target gridbrace::sdk and the function gridbrace_add_plugin.
# COMPONENTS framework adds gridbrace::framework, for a program that runs pipelines itself.
# Neither needs another package.
include(${CMAKE_CURRENT_LIST_DIR}/gridbrace-sdk.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/gridbrace-plugin.cmake)
set(gridbrace_sdk_FOUND TRUE)

foreach(gridbrace_component IN LISTS gridbrace_FIND_COMPONENTS)
  if(gridbrace_component STREQUAL "framework"
     AND EXISTS ${CMAKE_CURRENT_LIST_DIR}/../../libgridbrace.so)
    include(${CMAKE_CURRENT_LIST_DIR}/gridbrace-framework.cmake)
    set(gridbrace_framework_FOUND TRUE)
  endif()
  if(gridbrace_FIND_REQUIRED_${gridbrace_component} AND NOT gridbrace_${gridbrace_component}_FOUND)
    set(gridbrace_FOUND FALSE)
    set(gridbrace_NOT_FOUND_MESSAGE "This copy has no component \"${gridbrace_component}\". \
There are sdk and, once the target gridbrace_library is built, framework.")
  endif()
endforeach()
unset(gridbrace_component)
