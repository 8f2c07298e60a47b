add_suite(fuzz gridbrace_framework process_core PkgConfig::libzip)

# ./dev fuzz builds this with clang, from the readers alone.
if(GRIDBRACE_FUZZ)
  add_executable(fuzz_parsers driver/driver.cpp targets.cpp
                 ${PROJECT_SOURCE_DIR}/plugins/oracle/process/replies.cpp)
  target_link_libraries(fuzz_parsers PRIVATE gridbrace::sdk date::date-tz fmt::fmt
                        nlohmann_json::nlohmann_json PkgConfig::libzip pugixml::pugixml TBB::tbb
                        yaml-cpp PkgConfig::xxhash)
  target_include_directories(fuzz_parsers PRIVATE ${PROJECT_SOURCE_DIR}/framework
                             ${PROJECT_SOURCE_DIR}/plugins/oracle/process)
  target_link_options(fuzz_parsers PRIVATE -fsanitize=fuzzer)
  set_target_properties(fuzz_parsers PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(part support config series network case)
    file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/framework/${part}/*.cpp)
    target_sources(fuzz_parsers PRIVATE ${sources})
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${part})
  endforeach()
  target_compile_definitions(fuzz_parsers PRIVATE
    GRIDBRACE_VERSION="" GRIDBRACE_PLUGIN_DIR="" GRIDBRACE_DATA_DIR="")
endif()
