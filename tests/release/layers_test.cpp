#include <doctest/doctest.h>

#include <algorithm>
#include <filesystem>
#include <sstream>
#include <vector>

#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> sources_in(const std::string& folder) {
  std::vector<fs::path> found;
  for (const auto& entry : fs::recursive_directory_iterator(source_path(folder))) {
    const fs::path ending = entry.path().extension();
    if (ending == ".cpp" || ending == ".hpp" || ending == ".c" || ending == ".h") {
      found.push_back(entry.path());
    }
  }
  REQUIRE(!found.empty());
  return found;
}

std::vector<std::string> includes_of(const fs::path& file) {
  std::vector<std::string> names;
  std::istringstream lines(read_file(file));
  for (std::string line; std::getline(lines, line);) {
    const size_t open = line.find_first_of("<\"");
    if (line.starts_with("#include") && open != std::string::npos) {
      names.push_back(line.substr(open + 1, line.find_first_of(">\"", open + 1) - open - 1));
    }
  }
  return names;
}

/// The parts of the framework, in the order of the manual's table.
std::vector<std::string> documented_parts() {
  const std::string page = read_file(source_path("docs/architecture.md"));
  std::istringstream lines(page.substr(page.find("| Part |")));
  std::vector<std::string> parts;
  for (std::string line; std::getline(lines, line) && line.starts_with("|");) {
    std::istringstream cell(line.substr(0, line.find('|', 1)));
    for (std::string skipped, part; std::getline(std::getline(cell, skipped, '`'), part, '`');) {
      parts.push_back(part);
    }
  }
  return parts;
}

bool is_in(const std::string& folder, const std::string& name) {
  return fs::is_regular_file(fs::path(source_path(folder)) / name);
}

}  // namespace

TEST_CASE("each part of the framework uses only those that the manual lists before it") {
  const std::vector<std::string> parts = documented_parts();
  const auto rank = [&](const fs::path& relative) {
    return std::find(parts.begin(), parts.end(), relative.begin()->string()) - parts.begin();
  };
  for (const fs::path& file : sources_in("framework")) {
    const fs::path own = fs::relative(file, source_path("framework"));
    INFO(own.string());
    CHECK(rank(own) < std::ssize(parts));
    for (const std::string& name : includes_of(file)) {
      INFO("includes ", name);
      CHECK(!contains(name, ".."));
      CHECK(!is_in("plugins/common", name));
      CHECK((!is_in("framework", name) || rank(name) <= rank(own)));
    }
  }
}

TEST_CASE("plugins include nothing of the framework or of each other") {
  for (const char* folder : {"plugins", "sdk/include", "sdk/templates"}) {
    for (const fs::path& file : sources_in(folder)) {
      for (const std::string& name : includes_of(file)) {
        INFO(file.string(), " includes ", name);
        CHECK(!contains(name, ".."));
        CHECK(!is_in("framework", name));
        CHECK(!is_in("framework/include", name));
      }
    }
  }
}

TEST_CASE("the SDK's headers need only the standard library") {
  for (const fs::path& file : sources_in("sdk/include")) {
    for (const std::string& name : includes_of(file)) {
      INFO(file.string(), " includes ", name);
      // Starting a process takes the C library's headers. No public header includes this one.
      const bool is_system = file.filename() == "child_process.hpp" && name.starts_with("sys/");
      CHECK((is_in("sdk/include", name) || !contains(name, "/") || is_system));
      CHECK(!name.ends_with("child_process.hpp"));
      CHECK(name != "glpk.h");
    }
  }
}

TEST_CASE("a shipped plugin takes no symbol from the framework, which names none of them") {
  const Scratch scratch;
  std::string framework;
  for (const fs::path& file : sources_in("framework")) {
    framework += read_file(file);
  }
  for (const auto& entry : fs::directory_iterator(build_path("lib/gridbrace/plugins"))) {
    INFO(entry.path().string());
    const Outcome needed = scratch.run({"nm", "-DC", "--undefined-only", entry.path()});
    CHECK(needed.status == 0);
    CHECK(!contains(needed.out, "gridbrace::"));
    CHECK(!contains(framework, '"' + entry.path().stem().string() + '"'));
  }
}

}  // namespace gridbrace::test
