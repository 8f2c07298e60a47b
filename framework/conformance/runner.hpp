/// The conformance test of a plugin against the rules of the interface, for `gridbrace plugins
/// test`.
#pragma once

#include <string>
#include <vector>

#include "config/document.hpp"

namespace gridbrace {

struct ConformanceRequest {
  std::string plugin;  ///< a name or a path
  /// Gives the case, the other plugins and, if it names this one, its options.
  std::string pipeline;
  std::string case_path;            ///< in place of the pipeline's
  std::vector<Override> overrides;  ///< of the plugin's options, or after "case." of the case
  double timeout_seconds = 60;      ///< for one call of the plugin
};

enum class ConformanceOutcome { passed, failed, bad_input, interrupted };

/// Prints a line per check. The plugin runs in a child process, so call this before any thread
/// has been started.
[[nodiscard]] ConformanceOutcome test_conformance(const ConformanceRequest& request);

}  // namespace gridbrace
