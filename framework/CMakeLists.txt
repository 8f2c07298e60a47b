file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
set(cli_sources ${sources})
list(FILTER sources EXCLUDE REGEX "/framework/(cli|embed)/")
list(FILTER cli_sources INCLUDE REGEX "/framework/cli/")
list(FILTER cli_sources EXCLUDE REGEX "/main\\.cpp$")

add_library(gridbrace_framework STATIC ${sources})
set_target_properties(gridbrace_framework PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME part)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${part})
endforeach()
target_include_directories(gridbrace_framework PUBLIC
                           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
set_property(SOURCE support/installation.cpp PROPERTY COMPILE_DEFINITIONS
  GRIDBRACE_VERSION="${PROJECT_VERSION}"
  GRIDBRACE_PLUGIN_DIR="${GRIDBRACE_PLUGIN_DIR}"
  GRIDBRACE_DATA_DIR="${GRIDBRACE_DATA_DIR}")
target_link_libraries(gridbrace_framework
  PUBLIC gridbrace::sdk
  PRIVATE Boost::filesystem date::date-tz fmt::fmt nlohmann_json::nlohmann_json TBB::tbb yaml-cpp
          PkgConfig::libzip pugixml::pugixml PkgConfig::xxhash ${CMAKE_DL_LIBS})

# Apart from main, because the Python package has the command too.
add_library(gridbrace_commands STATIC ${cli_sources})
target_link_libraries(gridbrace_commands PUBLIC gridbrace_framework PRIVATE CLI11::CLI11 fmt::fmt)
add_executable(gridbrace cli/main.cpp)
target_link_libraries(gridbrace PRIVATE gridbrace_commands)
set_target_properties(gridbrace PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(gridbrace gridbrace_plugins)
if(GRIDBRACE_MPI)
  add_subdirectory(experiment/mpi)
endif()
if(NOT SKBUILD)  # pip brings a command of its own
  install(TARGETS gridbrace RUNTIME DESTINATION bin)
endif()

# What other programs link. It is shared, so that they need none of the framework's libraries to
# build, and so that it can find the plugins and shipped files from its own place.
add_library(gridbrace_library SHARED embed/run.cpp)
add_library(gridbrace::framework ALIAS gridbrace_library)
target_include_directories(gridbrace_library PUBLIC
                           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(gridbrace_library PUBLIC cxx_std_20)
target_link_libraries(gridbrace_library PRIVATE gridbrace_framework)
# A program that links an instrumented build must bring the sanitizers' libraries.
string(REGEX MATCHALL "-fsanitize=[a-z,-]+" sanitizers "${CMAKE_CXX_FLAGS}")
target_link_options(gridbrace_library PRIVATE LINKER:--exclude-libs,ALL INTERFACE ${sanitizers})
set_target_properties(gridbrace_library PROPERTIES
  OUTPUT_NAME gridbrace
  EXPORT_NAME framework
  SOVERSION ${PROJECT_VERSION_MAJOR}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
add_dependencies(gridbrace_library gridbrace_plugins)
install(TARGETS gridbrace_library EXPORT gridbrace-framework
        LIBRARY DESTINATION lib OPTIONAL INCLUDES DESTINATION include)
install(DIRECTORY include/ DESTINATION include)
