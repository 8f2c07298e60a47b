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

std::filesystem::path prefix() { return installation_prefix(); }

}  // namespace

std::string version() { return GRIDBRACE_VERSION; }

std::string program_path() {
  return library_path.empty() ? std::filesystem::read_symlink("/proc/self/exe")
                              : library_path.parent_path().parent_path() / "bin/gridbrace";
}

std::string installation_prefix() {
  return std::filesystem::path(program_path()).parent_path().parent_path();
}

std::string builtin_plugin_directory() { return prefix() / GRIDBRACE_PLUGIN_DIR; }

std::string shipped_path(const std::string& relative) {
  return prefix() / GRIDBRACE_DATA_DIR / relative;
}

}  // namespace gridbrace
