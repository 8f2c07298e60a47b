/// The one loop behind every method: solve the MILP, sample around its answer, learn, repeat.
#pragma once

#include <functional>

#include "loop/run_result.hpp"
#include "pipeline/pipeline.hpp"

namespace gridbrace {

class SampleExport;

struct RunOptions {
  /// Spent before the run, such as on reading its inputs. They count towards its time limit.
  double seconds_before = 0;
  /// Gets each cheaper schedule that the oracles have passed, before plugins run again. If that
  /// takes too much of the time, it skips some, but not the last of a round.
  std::function<void(const std::vector<double>& schedule)> on_incumbent = {};
  /// Even without a learner, search each MILP only as far as a first round does.
  bool is_quick = false;
  /// Opens each status line: "steps 0 to 47, ".
  std::string status_prefix = {};
  SampleExport* samples = nullptr;  ///< gets every sample, if there is one
  /// Above 0, the run is only a trial of whether any schedule holds. It gives up after this many
  /// rounds in a row without a much lower violation, and does not diagnose a linear conflict.
  int trial_patience = 0;
};

/// Throws InputError or PluginError, unless a feasible schedule was already found: the result then
/// holds that schedule and the failure.
[[nodiscard]] RunResult run_pipeline(const Pipeline& pipeline, const Case& grid_case,
                                     const RunOptions& options = {});

struct WindowContext;

/// What the search found in one window of a rolling horizon. Nothing in it is audited.
struct WindowResult {
  RunResult run;
  Schedule best;          ///< the cheapest that holds, else the least violating; may be empty
  int holding_steps = 0;  ///< of `best`, before its first violation
};

/// Throws like run_pipeline.
[[nodiscard]] WindowResult run_window(const Pipeline& pipeline, const Case& window,
                                      const WindowContext& context, const RunOptions& options);

/// Whether the pipeline's learner drives the search, and so proposes the schedules itself.
[[nodiscard]] bool has_driver(const Pipeline& pipeline);

/// Only creates the plugins, which may find faults in their options. Throws as a run would.
void try_plugins(const Pipeline& pipeline, const Case& grid_case);

}  // namespace gridbrace
