#include "support/paths.hpp"

#include <cstdio>
#include <filesystem>

namespace gridbrace::test {

std::string source_path(const std::string& relative) { return SOURCE_DIR "/" + relative; }

std::string build_path(const std::string& relative) { return BINARY_DIR "/" + relative; }

std::string shared_path(const std::string& relative) {
  return std::filesystem::path(source_path("../shared/" + relative)).lexically_normal();
}

std::string python_path() { return source_path(".venv/bin/python"); }

std::string baran33_path(const std::string& name) {
  return source_path("configs/cases/baran33/" + name + ".yaml");
}

bool skip_without(const std::string& path) {
  if (std::filesystem::exists(path)) {
    return false;
  }
  std::printf("SKIPPED: needs %s\n", path.c_str());
  return true;
}

}  // namespace gridbrace::test
