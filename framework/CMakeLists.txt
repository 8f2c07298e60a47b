find_package(Boost REQUIRED COMPONENTS filesystem)
find_package(date REQUIRED)
find_package(TBB REQUIRED)
find_package(yaml-cpp REQUIRED)
find_library(XXHASH_LIBRARY xxhash REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
set(cli_sources ${sources})
list(FILTER sources EXCLUDE REGEX "/framework/cli/")
list(FILTER cli_sources INCLUDE REGEX "/framework/cli/")

add_library(gridbrace_framework STATIC ${sources})
add_library(gridbrace::framework ALIAS gridbrace_framework)
target_include_directories(gridbrace_framework PUBLIC
                           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
target_compile_definitions(gridbrace_framework PRIVATE
  GRIDBRACE_VERSION="${PROJECT_VERSION}"
  GRIDBRACE_PLUGIN_DIR="${GRIDBRACE_PLUGIN_DIR}"
  GRIDBRACE_DATA_DIR="${GRIDBRACE_DATA_DIR}")
target_link_libraries(gridbrace_framework
  PUBLIC gridbrace::sdk
  PRIVATE Boost::filesystem date::date-tz fmt::fmt nlohmann_json::nlohmann_json TBB::tbb yaml-cpp
          ${XXHASH_LIBRARY} ${CMAKE_DL_LIBS})

if(cli_sources)
  find_package(CLI11 REQUIRED)
  add_executable(gridbrace ${cli_sources})
  target_link_libraries(gridbrace PRIVATE gridbrace::framework CLI11::CLI11 fmt::fmt)
  set_target_properties(gridbrace PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  add_dependencies(gridbrace gridbrace_plugins)
endif()
