#include "support/paths.hpp"

#include <cstdio>
#include <filesystem>
#include <stdexcept>

namespace gridbrace::test {

std::string source_path(const std::string& relative) { return SOURCE_DIR "/" + relative; }

std::string build_path(const std::string& relative) { return BINARY_DIR "/" + relative; }

std::string package_path(const std::string& relative) {
  // The folder's name holds the version of Python.
  for (const auto& entry : std::filesystem::directory_iterator(source_path(".venv/lib"))) {
    if (const auto path = entry.path() / "site-packages" / relative;
        std::filesystem::exists(path)) {
      return path;
    }
  }
  throw std::runtime_error(relative + " is not in .venv. Run ./dev test, which installs it.");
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
