#include "support/installation.hpp"

#include <dlfcn.h>
#include <link.h>

#include <filesystem>

namespace gridbrace {
namespace {

/// The shared library that holds this code, or "" if the program itself does.
std::filesystem::path own_library() {
  Dl_info symbol{};
  link_map* object = nullptr;
  dladdr1(reinterpret_cast<void*>(&own_library), &symbol, reinterpret_cast<void**>(&object),
          RTLD_DL_LINKMAP);
  std::error_code ignored;
  return std::filesystem::canonical(object != nullptr ? object->l_name : "", ignored);
}

// Found on loading, since the loader's path may be relative to a working directory that changes.
const std::filesystem::path library_path = own_library();

constexpr const char* running_program = "/proc/self/exe";
// Both stay empty outside an interpreter.
std::string module_prefix;
std::vector<std::string> module_command;

std::filesystem::path prefix() { return installation_prefix(); }

}  // namespace

std::string version() { return GRIDBRACE_VERSION; }

std::string program_path() {
  if (!module_prefix.empty()) {
    return library_path;
  }
  return library_path.empty() ? std::filesystem::read_symlink(running_program)
                              : library_path.parent_path().parent_path() / "bin/gridbrace";
}

std::string own_program() { return module_prefix.empty() ? running_program : program_path(); }

std::vector<std::string> own_command() {
  return module_command.empty() ? std::vector{own_program()} : module_command;
}

std::string installation_prefix() {
  return module_prefix.empty()
             ? std::filesystem::path(program_path()).parent_path().parent_path().string()
             : module_prefix;
}

void set_installation(std::string prefix, std::vector<std::string> command) {
  module_prefix = std::move(prefix);
  module_command = std::move(command);
}

std::string builtin_plugin_directory() { return prefix() / GRIDBRACE_PLUGIN_DIR; }

std::string shipped_path(const std::string& relative) {
  return prefix() / GRIDBRACE_DATA_DIR / relative;
}

}  // namespace gridbrace
