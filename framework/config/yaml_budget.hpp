/// Parsing the YAML files of a chain of `extends`, which share a limit.
#pragma once

#include "config/node.hpp"
#include "support/input_limits.hpp"

namespace gridbrace {

/// What the files that are still to be parsed may hold together.
struct YamlBudget {
  size_t bytes = input_limits::extends_bytes;  ///< of their text, and of what their aliases copy
  size_t values = input_limits::extends_values;
};

/// Like the `parse_yaml` of document.hpp, but also takes the file's size off the budget, and throws
/// InputError as soon as that is used up.
[[nodiscard]] Node parse_yaml(std::string_view text, const Location& origin,
                              const std::string& directory, YamlBudget& budget);

}  // namespace gridbrace
