add_suite(fuzz gridbrace_framework process_core nlohmann_json::nlohmann_json
          PkgConfig::libzip)

# ./dev fuzz builds this with clang.
if(GRIDBRACE_FUZZ)
  add_executable(fuzz_parsers driver/driver.cpp targets.cpp folder_targets.cpp
                 ${PROJECT_SOURCE_DIR}/plugins/oracle/process/replies.cpp)
  target_link_libraries(fuzz_parsers PRIVATE gridbrace_framework fmt::fmt
                        nlohmann_json::nlohmann_json PkgConfig::libzip)
  target_include_directories(fuzz_parsers PRIVATE ${PROJECT_SOURCE_DIR}/plugins/oracle/process)
  target_link_options(fuzz_parsers PRIVATE -fsanitize=fuzzer)
endif()
