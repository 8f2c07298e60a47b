#include "experiment/inputs.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <set>

#include "results/run_folder.hpp"
#include "support/hash.hpp"
#include "support/input_limits.hpp"

namespace gridbrace::experiment {
namespace {

namespace fs = std::filesystem;

/// The same as InputFiles gives; a larger file than that reads is hashed piece by piece.
std::string hash_of_file(const std::string& path) {
  std::error_code failure;
  uintmax_t bytes_left = fs::file_size(path, failure);
  std::ifstream file(path, std::ios::binary);
  if (failure || !file) {
    return "";
  }
  std::string hash;
  do {
    std::string piece(std::min<uintmax_t>(bytes_left, input_limits::file_bytes), '\0');
    file.read(piece.data(), static_cast<std::streamsize>(piece.size()));
    bytes_left -= piece.size();
    hash = hash.empty() ? content_hash(piece) : content_hash(hash + content_hash(piece));
  } while (bytes_left > 0);
  return hash;
}

/// Other files among a command's words may be its output, which would change with every run.
bool is_program(const fs::path& path) {
  constexpr std::array script_endings{".py", ".sh", ".jl", ".m", ".R", ".js", ".pl", ".rb", ".jar"};
  return access(path.c_str(), X_OK) == 0 ||
         std::find(script_endings.begin(), script_endings.end(), path.extension().string()) !=
             script_endings.end();
}

/// In a fixed order, and without hidden files and the caches that Python leaves.
void add_folder(const fs::path& folder, std::vector<std::string>& paths) {
  std::error_code ignored;
  const std::set<fs::path> entries{fs::directory_iterator(folder, ignored), {}};
  for (const fs::path& path : entries) {
    if (path.filename().string().starts_with('.') || path.filename() == "__pycache__") {
      continue;
    }
    if (fs::is_regular_file(path, ignored)) {
      paths.push_back(absolute_path(path));
    } else if (!fs::is_symlink(path, ignored)) {
      add_folder(path, paths);
    }
  }
}

void add_files_of(const PluginChoice& choice, std::vector<std::string>& paths) {
  paths.push_back(choice.library.path);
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
          add_folder(path, paths);
        }
      }
    }
  }
}

}  // namespace

std::vector<Input> inputs_of(const RunInputs& read, const Recipe& recipe) {
  std::vector<Input> inputs;
  for (const InputFiles::Record& record : read.files.records()) {
    inputs.push_back({record.path, record.hash});
  }
  const Pipeline& pipeline = read.pipeline;
  std::vector<std::string> paths = recipe.watched_paths;
  add_files_of(pipeline.milp, paths);
  for (const PluginChoice& oracle : pipeline.oracles) {
    add_files_of(oracle, paths);
  }
  for (const auto* choice : {&pipeline.learner, &pipeline.sampler}) {
    if (*choice) {
      add_files_of(**choice, paths);
    }
  }
  paths.emplace_back(own_program);
  std::set<std::string> seen;
  for (const std::string& path : paths) {
    if (seen.insert(path).second) {
      inputs.push_back({path, hash_of_file(path)});
    }
  }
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
    return "the list of input files has changed";
  }
  return fmt::format("{} has changed", new_one->path == own_program
                                           ? "the program gridbrace"
                                           : printable(display_path(new_one->path)));
}

std::string changed_meanwhile(const std::string& change) {
  return fmt::format(
      "{} while the experiment ran. No result of the new input was kept.\nRestore it and start the "
      "command again to go on, or add --archive to redo the runs that depend on it.",
      change);
}

}  // namespace gridbrace::experiment
