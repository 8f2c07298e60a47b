/// The commands about plugins.
#include <fmt/core.h>

#include "cli/commands.hpp"
#include "host/plugin_choice.hpp"

namespace gridbrace::cli {

int list_plugins() {
  for (const PluginLibrary& library : load_all_plugins()) {
    const gb_plugin& plugin = *library.descriptor;
    fmt::print("{:<8} {:<18} {:<7} {}\n", plugin_kinds()[plugin.kind], plugin.name, plugin.version,
               plugin.summary);
  }
  return exit_success;
}

int show_plugin(const std::string& name_or_path) {
  const PluginLibrary library = load_plugin(name_or_path, ".", {});
  const gb_plugin& plugin = *library.descriptor;
  fmt::print("{} {} ({})\n{}\nFile: {}\n\n{}\n", plugin.name, plugin.version,
             plugin_kinds()[plugin.kind], plugin.summary, library.path,
             plugin.option_count > 0 ? "Options:" : "It has no options.");
  for (const gb_option& option : library.options()) {
    fmt::print("  {} ({}; {}{})\n      {}\n", option.name, describe_type(option),
               option.default_yaml != nullptr ? "default " : "required",
               option.default_yaml != nullptr ? option.default_yaml : "", option.help);
  }
  return exit_success;
}

}  // namespace gridbrace::cli
