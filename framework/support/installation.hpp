/// Where this copy of gridbrace keeps its plugins and shipped files.
#pragma once

#include <string>

namespace gridbrace {

[[nodiscard]] std::string version();
[[nodiscard]] std::string program_path();
/// The folder with bin, lib and share: an installed tree or the build tree.
[[nodiscard]] std::string installation_prefix();
[[nodiscard]] std::string builtin_plugin_directory();
/// A shipped file or folder: "configs/pipelines".
[[nodiscard]] std::string shipped_path(const std::string& relative);

}  // namespace gridbrace
