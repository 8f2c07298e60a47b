/// The commands about plugins.
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "cli/commands.hpp"
#include "conformance/runner.hpp"
#include "host/plugin_choice.hpp"
#include "support/installation.hpp"
#include "support/log.hpp"
#include "support/output_files.hpp"
#include "support/split.hpp"
#include "support/text.hpp"

namespace gridbrace::cli {
namespace {

namespace fs = std::filesystem;

/// The name becomes a folder, a CMake target and a string in C++ and in YAML.
void demand_fit_name(const std::string& name) {
  const auto fits = [](char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '-'; };
  if (name.empty() || name.size() > 64 || !is_letter(name[0]) || !std::ranges::all_of(name, fits)) {
    throw InputError({}, fmt::format("{} cannot be the name of a plugin.", in_quotes(name)),
                     "Start with a letter, and use up to 64 letters, digits, \"_\" and \"-\". The "
                     "folder is made in the working directory.");
  }
  const auto reserved = split(
      "all clean depend help install preinstall edit_cache rebuild_cache default_target Makefile "
      "ALL_BUILD ZERO_CHECK INSTALL",
      ' ');
  std::error_code ignored;
  const bool is_shipped =
      fs::exists(fs::path(builtin_plugin_directory()) / (name + ".so"), ignored);
  if (is_shipped || std::ranges::count(reserved, name) > 0) {
    throw InputError({},
                     fmt::format("the name \"{}\" is taken by {}.", name,
                                 is_shipped ? "a shipped plugin" : "CMake"),
                     "Choose another.");
  }
}

void replace_all(std::string& text, std::string_view mark, const std::string& value) {
  for (size_t at = 0; (at = text.find(mark, at)) != std::string::npos; at += value.size()) {
    text.replace(at, mark.size(), value);
  }
}

std::string cmake_escaped(std::string text) {
  for (const char* special : {"\\", "\"", "$", ";"}) {
    replace_all(text, special, fmt::format("\\{}", special));
  }
  return text;
}

/// "import_limit" gives "ImportLimit".
std::string class_name_for(const std::string& name) {
  std::string joined;
  for (std::string word : split(name, '_')) {
    word.front() = static_cast<char>(std::toupper(word.front()));
    joined += word;
  }
  return joined;
}

void write_scaffold(const std::string& kind, const std::string& name, bool in_python,
                    const std::string& folder) {
  const fs::path templates = shipped_path("sdk/templates");
  std::vector<fs::path> sources;
  if (!in_python) {
    sources.push_back(templates / "CMakeLists.txt");
  }
  for (const auto& entry : fs::directory_iterator(templates / (in_python ? "python" : "") / kind)) {
    if (entry.is_regular_file()) {
      sources.push_back(entry.path());
    }
  }
  InputFiles inputs;
  FileSet files(folder);
  for (const fs::path& source : sources) {
    std::string text = inputs.read(source);
    replace_all(text, "my_plugin", name);
    replace_all(text, "MyPlugin", in_python ? class_name_for(name) : "MyPlugin");
    replace_all(text, "@prefix@", cmake_escaped(installation_prefix()));
    files.add(source.extension() == ".py" ? name + ".py" : source.filename().string(), text);
  }
  files.commit();
}

}  // namespace

int new_plugin(const std::string& kind, const std::string& name, bool in_python) {
  if (std::ranges::count(plugin_kinds(), kind) == 0) {
    throw InputError({}, fmt::format("there is no kind of plugin called {}.", in_quotes(kind)),
                     suggest(kind, plugin_kinds()));
  }
  demand_fit_name(name);
  if (in_python && name.find('-') != std::string::npos) {
    throw InputError({}, fmt::format("{} cannot be the name of a Python module.", in_quotes(name)),
                     R"(Write "_" in place of "-".)");
  }
  std::error_code ignored;
  if (fs::exists(fs::symlink_status(name, ignored))) {
    throw InputError({name}, "already exists.",
                     "Choose another name, or another working directory.");
  }
  demand_writable_directory(name);
  // The folder gets its name once it is whole, so that a kill leaves nothing that blocks a retry.
  const std::string draft = fmt::format(".{}.{}.part", name, getpid());
  try {
    write_scaffold(kind, name, in_python, draft);
    fs::rename(draft, name);
  } catch (...) {
    fs::remove_all(draft, ignored);
    throw;
  }
  if (in_python) {
    log(LogLevel::info, fmt::format("Wrote the folder {}. To test and run the plugin:", name));
    fmt::print("cd {0}\ngridbrace plugins test {0}:{1}\ngridbrace run pipeline.yaml\n", name,
               class_name_for(name));
    return exit_success;
  }
  log(LogLevel::info, fmt::format("Wrote the folder {}. To build, test and run the plugin:", name));
  fmt::print(
      "cd {0}\ncmake -B build\ncmake --build build\ngridbrace plugins test build/{0}.so\n"
      "gridbrace run pipeline.yaml\n",
      name);
  return exit_success;
}

int test_plugin(const PluginTestArguments& arguments) {
  if (!(arguments.timeout_seconds > 0)) {
    throw InputError({"--timeout"}, "it must be above 0.", "Give a number of seconds.");
  }
  const ConformanceRequest request{arguments.plugin, arguments.pipeline, arguments.case_path,
                                   parse_overrides(arguments.assignments),
                                   arguments.timeout_seconds};
  switch (test_conformance(request)) {
    case ConformanceOutcome::passed:
      return exit_success;
    case ConformanceOutcome::bad_input:
      return exit_bad_input;
    case ConformanceOutcome::interrupted:
      return exit_interrupted;
    default:
      return exit_failure;
  }
}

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
