/// Where this copy of gridbrace keeps its plugins and shipped files.
#pragma once

#include <string>
#include <vector>

namespace gridbrace {

[[nodiscard]] std::string version();
[[nodiscard]] std::string program_path();
/// The file of the running code. Of a program, it is the same even if it has been replaced since.
[[nodiscard]] std::string own_program();
/// The words that start this gridbrace again, to which a command may be appended.
[[nodiscard]] std::vector<std::string> own_command();
/// The folder with bin, lib and share: an installed tree or the build tree.
[[nodiscard]] std::string installation_prefix();
[[nodiscard]] std::string builtin_plugin_directory();
/// A shipped file or folder: "configs/pipelines".
[[nodiscard]] std::string shipped_path(const std::string& relative);

/// For a host that is a module of an interpreter. Call it before all else.
void set_installation(std::string prefix, std::vector<std::string> command);

}  // namespace gridbrace
