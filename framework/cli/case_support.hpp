/// What the commands that work on a case share.
#pragma once

#include "cli/commands.hpp"
#include "config/document.hpp"
#include "support/input_files.hpp"

namespace gridbrace::cli {

/// Texts by flag as a map, so that an error about a value names its flag.
[[nodiscard]] Node flags_as_node(const std::map<std::string, std::string>& texts_by_flag);

/// Refuses to write over an input, or to write two tables into one file. Paths may be empty.
void check_outputs(std::initializer_list<std::pair<const char*, std::string>> paths_by_flag,
                   const InputFiles& files);

/// While it lives, whatever a plugin prints goes to standard error.
class OutputGuard {
 public:
  OutputGuard();
  ~OutputGuard();
  OutputGuard(const OutputGuard&) = delete;
  OutputGuard& operator=(const OutputGuard&) = delete;

 private:
  int saved_;
};

}  // namespace gridbrace::cli
