/// Runs a pipeline from a program of your own, as `gridbrace run` does. Link gridbrace::framework.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace gridbrace {
// Compiled programs hold the layout of both structs, so neither ever changes within api1. A release
// that adds fields appends them to copies in a new inline namespace, api2, and libgridbrace.so.1
// goes on exporting api1's symbol. Old programs then run as they are, and their sources compile.
inline namespace api1 {

/// Relative paths start at the working directory.
struct RunRequest {
  std::string pipeline = "default";   ///< a file or a shipped name
  std::string case_path = {};         ///< a file or a shipped name; empty for the pipeline's case
  std::string out = "results";        ///< the folder for schedule.csv and result.json
  std::vector<std::string> set = {};  ///< as --set takes them: "stop.max_iterations=20", "seed=2"
  int threads = 0;                    ///< 0 for one per core
  bool quiet = false;                 ///< no progress on standard error
};

/// The fields mean what they do in result.json, which has the rest.
struct RunSummary {
  std::string status;  ///< "feasible", "infeasible" (proved) or "not_found"
  std::string stop_reason;
  std::optional<double> cost;         ///< only if feasible
  std::optional<double> lower_bound;  ///< proved
  std::string failure;                ///< of a plugin that failed after a schedule was feasible

  [[nodiscard]] bool feasible() const { return status == "feasible"; }
};

namespace detail {
/// The second argument puts the standard library's types into the symbol's name, so a program that
/// lays them out otherwise (libc++, _GLIBCXX_DEBUG) fails to link rather than to run.
[[gnu::visibility("default")]] RunSummary run(const RunRequest& request,
                                              const std::vector<std::string>* layout);
}  // namespace detail

/// Throws std::invalid_argument for bad input, with file, line, cause and remedy, and
/// std::runtime_error if a plugin fails. Calls from several threads take turns. It installs no
/// signal handler: plugins run in your process, and their crashes are yours.
inline RunSummary run(const RunRequest& request) { return detail::run(request, nullptr); }

}  // namespace api1
}  // namespace gridbrace
