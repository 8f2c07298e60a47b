/// Where this copy of gridbrace keeps its plugins and shipped files.
#pragma once

#include <string>
#include <vector>

namespace gridbrace {

[[nodiscard]] std::string version();
/// The path of the gridbrace program, or of the Python module that stands in for it.
[[nodiscard]] std::string program_path();
/// A path that opens the running code. For the program it leads through /proc, so it still does
/// after an upgrade has replaced the file.
[[nodiscard]] std::string own_program();
/// The words that start this gridbrace again, to which a command may be appended.
[[nodiscard]] std::vector<std::string> own_command();
/// The folder with bin, lib and share: an installed tree or the build tree.
[[nodiscard]] std::string installation_prefix();
[[nodiscard]] std::string builtin_plugin_directory();
/// A shipped file or folder: "configs/pipelines".
[[nodiscard]] std::string shipped_path(const std::string& relative);

/// The Python module calls this first, since its paths cannot be derived from the running program.
void set_installation(std::string prefix, std::vector<std::string> command);

}  // namespace gridbrace
