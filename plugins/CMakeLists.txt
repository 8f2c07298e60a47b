add_custom_target(gridbrace_plugins)

# add_builtin_plugin(NAME LIBRARY...) builds the calling folder as a plugin. All but plugin.cpp
# also goes into the static library NAME_core, which tests link.
function(add_builtin_plugin name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/plugin\\.cpp$")
  set(scope INTERFACE)
  if(sources)
    set(scope PUBLIC)
    add_library(${name}_core STATIC ${sources})
  else()
    add_library(${name}_core INTERFACE)
  endif()
  target_include_directories(${name}_core ${scope} ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name}_core ${scope} gridbrace::sdk ${ARGN})

  gridbrace_add_plugin(${name}_plugin plugin.cpp)
  target_link_libraries(${name}_plugin PRIVATE ${name}_core)
  set_target_properties(${name}_plugin PROPERTIES
    OUTPUT_NAME ${name}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${GRIDBRACE_PLUGIN_DIR})
  install(TARGETS ${name}_plugin LIBRARY DESTINATION ${GRIDBRACE_PLUGIN_DIR})
  add_dependencies(gridbrace_plugins ${name}_plugin)
endfunction()

file(GLOB lists CONFIGURE_DEPENDS */*/CMakeLists.txt)
foreach(list IN LISTS lists)
  cmake_path(GET list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
