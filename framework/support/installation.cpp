#include "support/installation.hpp"

#include <filesystem>

namespace gridbrace {
namespace {

std::filesystem::path prefix() {
  return std::filesystem::path(program_path()).parent_path().parent_path();
}

}  // namespace

std::string version() { return GRIDBRACE_VERSION; }

std::string program_path() { return std::filesystem::read_symlink("/proc/self/exe"); }

std::string builtin_plugin_directory() { return prefix() / GRIDBRACE_PLUGIN_DIR; }

std::string shipped_path(const std::string& relative) {
  return prefix() / GRIDBRACE_DATA_DIR / relative;
}

}  // namespace gridbrace
