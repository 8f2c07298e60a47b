#include "cli/case_support.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>

namespace gridbrace::cli {
namespace {

void refuse_input_as_output(const char* flag, const std::string& path, const InputFiles& files) {
  for (const InputFiles::Record& input : files.records()) {
    if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored) &&
                                 std::filesystem::equivalent(path, input.path, ignored)) {
      throw InputError({flag}, fmt::format("{} is an input, and would be replaced.", path),
                       "Name another file.");
    }
  }
}

}  // namespace

Node flags_as_node(const std::map<std::string, std::string>& texts_by_flag) {
  Node flags{.type = Node::Type::map};
  for (const auto& [flag, text] : texts_by_flag) {
    flags.children.push_back({.type = Node::Type::scalar, .key = flag, .scalar = text});
  }
  return flags;
}

void check_outputs(std::initializer_list<std::pair<const char*, std::string>> paths_by_flag,
                   const InputFiles& files) {
  namespace fs = std::filesystem;
  std::map<fs::path, const char*> flags_by_path;
  for (const auto& [flag, path] : paths_by_flag) {
    refuse_input_as_output(flag, path, files);
    std::error_code ignored;
    if (path.empty() || fs::is_other(path, ignored)) {
      continue;  // a device or a pipe can take several tables
    }
    const auto [earlier, is_new] =
        flags_by_path.emplace(fs::absolute(path, ignored).lexically_normal(), flag);
    if (!is_new) {
      throw InputError({flag}, fmt::format("{} is also the file of {}.", path, earlier->second),
                       "Name another file.");
    }
  }
}

OutputGuard::OutputGuard() : saved_(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)) {
  if (saved_ >= 0) {
    dup2(STDERR_FILENO, STDOUT_FILENO);
  }
}

OutputGuard::~OutputGuard() {
  if (saved_ >= 0) {
    std::fflush(stdout);
    std::clearerr(stdout);
    dup2(saved_, STDOUT_FILENO);
    close(saved_);
  }
}

}  // namespace gridbrace::cli
