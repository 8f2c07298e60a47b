#include "host/plugin_library.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <gridbrace/additions.h>
#include <gridbrace/cache.h>
#include <gridbrace/master.h>
#include <gridbrace/relaxation.h>

#include <algorithm>
#include <boost/dll/shared_library.hpp>
#include <boost/filesystem/directory.hpp>
#include <cstdlib>
#include <map>
#include <optional>
#include <set>

#include "support/installation.hpp"
#include "support/log.hpp"
#include "support/signals.hpp"
#include "support/split.hpp"

namespace gridbrace {
namespace {

namespace fs = boost::filesystem;

constexpr const char* entry_symbol = "gridbrace_plugin";

ObjectLoader object_loader;

std::vector<std::string> search_path() {
  const char* variable = std::getenv("GRIDBRACE_PLUGIN_PATH");
  // An empty entry is dropped: it must not stand for the working directory.
  std::vector<std::string> directories = split(variable != nullptr ? variable : "", ':');
  directories.push_back(builtin_plugin_directory());
  return directories;
}

/// The file of each name; an earlier directory hides a later one.
std::map<std::string, std::string> plugin_files() {
  std::map<std::string, std::string> files;
  for (const std::string& directory : search_path()) {
    boost::system::error_code ignored;
    for (const auto& entry : fs::directory_iterator(directory, ignored)) {
      if (entry.path().extension() == ".so") {
        files.emplace(entry.path().stem().string(), fs::absolute(entry.path()).string());
      }
    }
  }
  return files;
}

std::optional<std::string> file_of_name(const std::string& name) {
  const auto files = plugin_files();
  for (const std::string& stem : {name, "lib" + name}) {
    if (const auto found = files.find(stem); found != files.end()) {
      return found->second;
    }
  }
  return std::nullopt;
}

/// Whether a plugin's table is long enough for these functions, and has them.
template <class Table, class... Function>
bool has_functions(const void* given, Function Table::*... functions) {
  const auto& table = *static_cast<const Table*>(given);
  return ((has_field(table, functions) && table.*functions != nullptr) && ...);
}

bool has_methods(const gb_plugin& plugin) {
  switch (plugin.kind) {
    case GB_KIND_MILP:
      return has_functions(plugin.vtable, &gb_milp_vtable::solve);
    case GB_KIND_ORACLE:
      return has_functions(plugin.vtable, &gb_oracle_vtable::describe, &gb_oracle_vtable::evaluate);
    case GB_KIND_LEARNER:
      return has_functions(plugin.vtable, &gb_learner_vtable::observe, &gb_learner_vtable::learn);
    default:
      return has_functions(plugin.vtable, &gb_sampler_vtable::sample);
  }
}

/// The id of an extension whose table is too short or lacks its function, or nullptr.
const char* broken_extension(const gb_plugin& plugin) {
  if (plugin.find_extension == nullptr) {
    return nullptr;
  }
  const char* broken = nullptr;
  const auto inspect = [&](const char* id, auto function) {
    const void* table = plugin.find_extension(id);
    broken = table == nullptr || has_functions(table, function) ? broken : id;
  };
  inspect(GB_EXTENSION_GRADIENTS, &gb_gradients_extension::gradients);
  inspect(GB_EXTENSION_GRID_STATE, &gb_grid_state_extension::grid_state);
  inspect(GB_EXTENSION_OBSTACLES, &gb_obstacles_extension::obstacles);
  inspect(GB_EXTENSION_PLAIN_FLOW, &gb_plain_flow_extension::solve);
  inspect(GB_EXTENSION_MASTER, &gb_master_extension::attach);
  inspect(GB_EXTENSION_DRIVER, &gb_driver_extension::propose);
  inspect(GB_EXTENSION_WARM_START, &gb_warm_start_extension::solve);
  inspect(GB_EXTENSION_CONCURRENT_SOLVES, &gb_concurrent_solves_extension::is_thread_safe);
  inspect(GB_EXTENSION_RELAXATION, &gb_relaxation_extension::separate);
  inspect(GB_EXTENSION_ADDITIONS, &gb_additions_extension::names);
  // The functions below may be NULL.
  const auto* relaxation =
      static_cast<const gb_relaxation_extension*>(plugin.find_extension(GB_EXTENSION_RELAXATION));
  if (relaxation != nullptr && !has_field(*relaxation, &gb_relaxation_extension::caveats)) {
    return GB_EXTENSION_RELAXATION;
  }
  const auto* cache =
      static_cast<const gb_cache_extension*>(plugin.find_extension(GB_EXTENSION_CACHE));
  return cache == nullptr || has_field(*cache, &gb_cache_extension::evaluate_reporting)
             ? broken
             : GB_EXTENSION_CACHE;
}

/// What is wrong with a descriptor, or "".
std::string fault_of(const gb_plugin* plugin) {
  if (plugin == nullptr) {
    return "its gridbrace_plugin() returns NULL";
  }
  if (plugin->abi_version < 1 || plugin->abi_version > GB_ABI_VERSION) {
    return fmt::format("it was built for ABI version {}, but this gridbrace has ABI version {}",
                       plugin->abi_version, GB_ABI_VERSION);
  }
  if (!has_field(*plugin, &gb_plugin::find_extension)) {
    return fmt::format("its struct_size, {}, is too small for a gb_plugin", plugin->struct_size);
  }
  if (plugin->kind < GB_KIND_MILP || plugin->kind > GB_KIND_SAMPLER) {
    return fmt::format("its kind, {}, is none of the GB_KIND_* values", plugin->kind);
  }
  if (plugin->name == nullptr || plugin->version == nullptr || plugin->summary == nullptr) {
    return "it lacks a name, a version or a summary";
  }
  if (plugin->create == nullptr || plugin->destroy == nullptr || plugin->vtable == nullptr ||
      !has_methods(*plugin)) {
    return "a function of its tables is missing, or their struct_size is too small";
  }
  if (const char* id = broken_extension(*plugin)) {
    return fmt::format("its table for {} lacks a function, or its struct_size is too small", id);
  }
  std::set<std::string_view> names{"plugin"};
  for (size_t i = 0; i < plugin->option_count; ++i) {
    const gb_option* option = plugin->options != nullptr ? plugin->options + i : nullptr;
    if (option == nullptr || option->name == nullptr || option->help == nullptr ||
        option->type < GB_OPTION_BOOL || option->type > GB_OPTION_MAP) {
      return fmt::format("its option {} lacks a name, a known type or a help text", i);
    }
    if (!names.insert(option->name).second) {
      return fmt::format("the name of its option {}, \"{}\", is taken", i, option->name);
    }
  }
  return "";
}

PluginLibrary load_file(const std::string& path, const Location& named_at) {
  const CrashAttribution attribution(path.c_str());
  boost::system::error_code failure;
  // Boost closes the library with this object. Its code must stay, even if it is refused, since it
  // has run by then. Boost passes flags on to dlopen, and keeps the symbols local.
  constexpr auto mode = static_cast<boost::dll::load_mode::type>(RTLD_NOW | RTLD_NODELETE);
  const boost::dll::shared_library library(path, mode, failure);
  if (failure) {
    const char* reason = dlerror();
    throw PluginError(
        named_at,
        fmt::format("{} cannot be loaded: {}.", path, reason ? reason : failure.message()),
        "Check that it is a shared library built for this system, and that the libraries it "
        "needs are installed.");
  }
  if (!library.has(entry_symbol)) {
    throw PluginError(named_at,
                      fmt::format("{} is no plugin: it does not export {}.", path, entry_symbol),
                      "Define that function as gridbrace/plugin.h declares it.");
  }
  const gb_plugin* descriptor = library.get<const gb_plugin*()>(entry_symbol)();
  if (const std::string fault = fault_of(descriptor); !fault.empty()) {
    throw PluginError(named_at, fmt::format("the plugin {} cannot be used: {}.", path, fault),
                      "Build it again with the SDK of this gridbrace.");
  }
  return {path, descriptor};
}

}  // namespace

const std::vector<std::string>& plugin_kinds() {
  static const std::vector<std::string> kinds{"milp", "oracle", "learner", "sampler"};
  return kinds;
}

bool names_plugin_file(const std::string& name_or_path) {
  return name_or_path.find('/') != std::string::npos || name_or_path.ends_with(".so");
}

void set_object_loader(ObjectLoader loader) { object_loader = std::move(loader); }

std::string object_loader_name() { return object_loader.name; }

bool is_on_search_path(const std::string& name) { return file_of_name(name).has_value(); }

bool names_object_loader(const std::string& name) {
  return object_loader.load && name == object_loader.name && !file_of_name(name);
}

PluginLibrary load_object(const std::string& object, const std::string& directory,
                          const Location& named_at) {
  if (!object_loader.load) {
    throw InputError(
        named_at, fmt::format("this program cannot load the object {}.", object),
        "Use the gridbrace command of the Python package, which \"pip install\" brings.");
  }
  PluginLibrary library = object_loader.load(object, fs::absolute(directory).string(), named_at);
  if (const std::string fault = fault_of(library.descriptor); !fault.empty()) {
    throw PluginError(named_at, fmt::format("the plugin {} cannot be used: {}.", object, fault),
                      "");
  }
  return library;
}

PluginLibrary load_plugin(const std::string& name_or_path, const std::string& directory,
                          const Location& named_at) {
  const bool may_be_object =
      name_or_path.find(':') != std::string::npos && !name_or_path.ends_with(".so");
  if (names_plugin_file(name_or_path)) {
    const fs::path path = fs::absolute(name_or_path, fs::absolute(directory)).lexically_normal();
    boost::system::error_code ignored;
    if (!fs::is_regular_file(path, ignored)) {
      if (may_be_object) {
        return load_object(name_or_path, directory, named_at);
      }
      throw InputError(named_at, fmt::format("there is no plugin file {}.", path.string()),
                       "Build the plugin first, or correct its path.");
    }
    return load_file(path.string(), named_at);
  }
  if (const auto path = file_of_name(name_or_path)) {
    return load_file(*path, named_at);
  }
  if (may_be_object) {
    return load_object(name_or_path, directory, named_at);
  }
  if (names_object_loader(name_or_path)) {
    throw InputError(named_at, fmt::format("the plugin {} needs an object.", name_or_path),
                     "Write object: \"module:Class\" beside it. On the command line, give "
                     "module:Class in place of the plugin's name.");
  }
  std::vector<std::string> names;
  for (const auto& [name, path] : plugin_files()) {
    names.push_back(name);
  }
  throw InputError(named_at, fmt::format("there is no plugin named \"{}\".", name_or_path),
                   (names.empty() ? "" : suggest(name_or_path, names) + " ") +
                       "For a plugin of your own, give its path or add its folder to "
                       "GRIDBRACE_PLUGIN_PATH.");
}

std::vector<PluginLibrary> load_all_plugins() {
  std::vector<PluginLibrary> plugins;
  for (const auto& [name, path] : plugin_files()) {
    try {
      plugins.push_back(load_file(path, {}));
    } catch (const PluginError& failure) {
      log(LogLevel::warning, failure.what());
    }
  }
  std::stable_sort(plugins.begin(), plugins.end(), [](const auto& a, const auto& b) {
    return a.descriptor->kind < b.descriptor->kind;
  });
  return plugins;
}

}  // namespace gridbrace
