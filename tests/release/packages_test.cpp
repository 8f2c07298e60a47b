/// The ways in which gridbrace reaches other machines and projects.
#include <doctest/doctest.h>

#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

/// Runs shell commands, with the build folder as $0, and returns what they print.
std::string output_of(const Scratch& scratch, const std::string& commands) {
  const Outcome outcome = scratch.run({"bash", "-ec", commands, build_path("")});
  INFO(commands, "\n", outcome.out, outcome.err);
  REQUIRE(outcome.status == 0);
  return outcome.out;
}

}  // namespace

TEST_CASE("the .deb names its libraries, and runs on the files that it holds") {
  if (skip_without("/usr/bin/dpkg-shlibdeps")) {
    return;
  }
  const Scratch scratch;
  output_of(scratch, R"sh(
cpack --config "$0/CPackConfig.cmake" -G DEB -B "$PWD" -D CPACK_DEBIAN_COMPRESSION_TYPE=none
dpkg-deb --extract gridbrace_*.deb unpacked
unpacked/usr/bin/gridbrace run default --case baran33/simplified --out results)sh");
  CHECK(contains(scratch.read("results/result.json"), "\"status\": \"feasible\""));
  CHECK(contains(output_of(scratch, "unpacked/usr/bin/gridbrace plugins show acpf"),
                 scratch.path("unpacked/usr/lib")));

  const std::string depends = output_of(scratch, "dpkg-deb --field gridbrace_*.deb Depends");
  for (const char* package : {"libglpk", "libklu", "libyaml-cpp", "libtbb", "libcbc", "tzdata"}) {
    CHECK_MESSAGE(contains(depends, package), package);
  }
  CHECK(!contains(output_of(scratch,
                            "find unpacked -name '*.so*' -type f -o -name gridbrace "
                            "-type f | xargs readelf --dynamic"),
                  build_path("")));
}

TEST_CASE("a project that fetches gridbrace gets its targets, and keeps its own settings") {
  const Scratch scratch;
  scratch.write("CMakeLists.txt", R"cmake(cmake_minimum_required(VERSION 3.22)
project(mine LANGUAGES CXX)
include(FetchContent)
FetchContent_Declare(gridbrace SOURCE_DIR "${checkout}")
FetchContent_MakeAvailable(gridbrace)
add_executable(embed "${checkout}/sdk/examples/embed/main.cpp")
target_link_libraries(embed PRIVATE gridbrace::framework)
gridbrace_add_plugin(mine "${checkout}/sdk/templates/oracle/plugin.cpp")
if(CMAKE_BUILD_TYPE OR CMAKE_UNITY_BUILD OR TARGET test_support OR TARGET package)
  message(FATAL_ERROR "gridbrace has changed this project")
endif()
)cmake");
  // Building it all again would take minutes, so this only asks what a build would do.
  const std::string plan =
      output_of(scratch, "cmake -B build -G Ninja -DCMAKE_BUILD_TYPE= -Dcheckout='" +
                             source_path("") + "' >&2\nninja -C build -t commands embed");
  CHECK(contains(plan, "lib/libgridbrace.so"));
  CHECK(contains(plan, "lib/gridbrace/plugins/acpf.so"));
}

}  // namespace gridbrace::test
