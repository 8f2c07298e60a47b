#include "experiment/inputs.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <set>

#include "results/json.hpp"
#include "results/run_folder.hpp"
#include "support/file_contents.hpp"
#include "support/installation.hpp"

namespace gridbrace::experiment {
namespace {

namespace fs = std::filesystem;

/// Other files among a command's words may be its output, which would change with every run.
bool is_program(const fs::path& path) {
  constexpr std::array script_endings{".py", ".sh", ".jl", ".m", ".R", ".js", ".pl", ".rb", ".jar"};
  return access(path.c_str(), X_OK) == 0 ||
         std::find(script_endings.begin(), script_endings.end(), path.extension().string()) !=
             script_endings.end();
}

void add_files_of(const PluginChoice& choice, std::vector<std::string>& paths) {
  // A relative name may also start at a folder that another option names.
  std::set<fs::path> bases{choice.directory};
  std::error_code ignored;
  for (const OptionValue& option : choice.options) {
    if (option.declared->type == GB_OPTION_PATH && fs::is_directory(option.texts[0], ignored)) {
      bases.insert(option.texts[0]);
    }
  }
  for (const OptionValue& option : choice.options) {
    const bool lists_files = std::string_view(option.declared->name) == "files";
    for (const std::string& text : option.texts) {
      for (const fs::path& base : bases) {
        const fs::path path = base / text;
        if (fs::is_regular_file(path, ignored) &&
            (lists_files || option.declared->type == GB_OPTION_PATH || is_program(path))) {
          paths.push_back(absolute_path(path));
        } else if (lists_files) {
          for (const std::string& file : files_below(path)) {
            paths.push_back(absolute_path(file));
          }
        }
      }
    }
  }
}

bool lies_in(const std::string& path, const std::string& folder) {
  std::error_code ignored;
  return fs::equivalent(fs::path(path).parent_path(), folder, ignored);
}

bool is_shipped_pipeline(const std::string& path) {
  return lies_in(path, shipped_path("configs/pipelines"));
}

/// The bytes of these differ from one build of a version to the next.
bool is_built_with_gridbrace(const std::string& path) {
  return path == own_program() || lies_in(path, builtin_plugin_directory());
}

/// Finds a file among other inputs, although it may have moved, and although another release may
/// read the files in another order.
class Counterparts {
 public:
  explicit Counterparts(const std::vector<Input>& inputs) {
    for (const Input& input : inputs) {
      by_path_.emplace(input.path, &input);
      by_hash_.emplace(input.hash, &input);
      by_name_.emplace(fs::path(input.path).filename(), &input);
    }
  }

  [[nodiscard]] const Input* of(const Input& input) const {
    const std::string name = fs::path(input.path).filename();
    return by_path_.contains(input.path)   ? by_path_.at(input.path)
           : by_hash_.contains(input.hash) ? by_hash_.at(input.hash)
           : by_name_.contains(name)       ? by_name_.at(name)
                                           : nullptr;
  }

 private:
  std::map<std::string, const Input*> by_path_, by_hash_, by_name_;
};

constexpr const char* other_list = "the list of input files has changed";

std::string change_of(const Input& input) {
  return fmt::format("{} has changed", input.path == own_program()
                                           ? "the program gridbrace"
                                           : printable(display_path(input.path)));
}

}  // namespace

std::vector<Input> inputs_of(const RunInputs& read, const Recipe& recipe) {
  std::vector<Input> inputs;
  std::set<std::string> seen;
  for (const InputFiles::Record& record : read.files.records()) {
    seen.insert(record.path);
    inputs.push_back({record.path, record.hash, is_shipped_pipeline(record.path) ? version() : ""});
  }
  const auto add = [&](const std::string& path, const std::string& its_version) {
    if (seen.insert(path).second) {
      inputs.push_back({path, hash_of_file(path), its_version});
    }
  };
  std::vector<std::string> paths = recipe.watched_paths;
  const std::vector<const PluginChoice*> plugins = plugins_of(read.pipeline);
  for (const PluginChoice* plugin : plugins) {
    add_files_of(*plugin, paths);
  }
  for (const std::string& path : paths) {
    add(path, "");
  }
  for (const PluginChoice* plugin : plugins) {
    const PluginLibrary& library = plugin->library;
    add(library.path,
        is_built_with_gridbrace(library.path) ? version() : library.descriptor->version);
  }
  add(own_program(), version());
  return inputs;
}

std::vector<Input> hashed_again(std::vector<Input> inputs) {
  for (Input& input : inputs) {
    input.hash = hash_of_file(input.path);
  }
  return inputs;
}

std::string difference(const std::vector<Input>& before, const std::vector<Input>& now) {
  const auto [old_one, new_one] =
      std::mismatch(before.begin(), before.end(), now.begin(), now.end(),
                    [](const Input& a, const Input& b) { return a.hash == b.hash; });
  if (old_one == before.end() && new_one == now.end()) {
    return "";
  }
  if (old_one == before.end() || new_one == now.end() ||
      (before.size() != now.size() && old_one->path != new_one->path)) {
    return other_list;
  }
  return change_of(*new_one);
}

Comparison compare_with_finished(const std::vector<Input>& finished,
                                 const std::vector<Input>& now) {
  const Counterparts earlier(finished);
  const bool is_same_build = std::ranges::any_of(now, [&](const Input& input) {
    return input.path == own_program() &&
           std::ranges::count(finished, input.hash, &Input::hash) > 0;
  });
  Comparison comparison;
  for (const Input& input : now) {
    const Input* old = earlier.of(input);
    if (old != nullptr && old->hash == input.hash) {
      continue;
    }
    if (input.version.empty()) {
      return {old != nullptr ? change_of(input) : other_list};
    }
    // Other bytes under the same version are the user's edit, unless they came with another build.
    const bool came_with_build =
        is_built_with_gridbrace(input.path) || (!is_same_build && is_shipped_pipeline(input.path));
    if (old != nullptr && old->version == input.version && !came_with_build) {
      return {change_of(input)};
    }
    comparison.has_other_software = true;
  }
  const Counterparts later(now);
  for (const Input& old : finished) {
    const Input* input = later.of(old);
    if (old.version.empty() && (input == nullptr || input->hash != old.hash)) {
      return {input != nullptr ? change_of(*input) : other_list};
    }
  }
  return comparison;
}

std::string changed_meanwhile(const std::string& change) {
  return fmt::format(
      "{} while the experiment ran. No result of the new input was kept.\nRestore it and start the "
      "command again to go on, or add --archive to redo the runs that depend on it.",
      change);
}

}  // namespace gridbrace::experiment
