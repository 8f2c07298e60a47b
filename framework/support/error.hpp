/// The two kinds of failure that users see, each with its own exit status.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace gridbrace {

/// A place in a user's input.
struct Location {
  std::string file;  ///< as the user would name it, or a flag such as "--set seed=x"
  int line = 0;      ///< from 1; 0 if the fault lies in no single line

  /// "file:line", "file" or "".
  [[nodiscard]] std::string text() const;
};

/// A fault that the user can correct (exit status 2). Reads "file:line: cause\nremedy".
class InputError : public std::runtime_error {
 public:
  InputError(const Location& where, std::string_view cause, std::string_view remedy);
};

/// A plugin that cannot be loaded, failed or broke the interface's rules (exit status 3).
class PluginError : public std::runtime_error {
 public:
  PluginError(const Location& where, std::string_view cause, std::string_view remedy);
};

/// A remedy for a name that is not among `known`: the nearest one, or else the list.
[[nodiscard]] std::string suggest(std::string_view given, const std::vector<std::string>& known);

}  // namespace gridbrace
