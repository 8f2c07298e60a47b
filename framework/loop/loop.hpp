/// The one loop behind every method: solve the MILP, sample around its answer, learn, repeat.
#pragma once

#include <functional>

#include "loop/run_result.hpp"
#include "pipeline/pipeline.hpp"

namespace gridbrace {

struct RunOptions {
  /// Started before the inputs were read, so that their time counts.
  double seconds_before = 0;
  /// Gets each cheaper schedule that the oracles have passed, before plugins run again.
  std::function<void(const std::vector<double>& schedule)> on_incumbent = {};
};

/// Throws InputError or PluginError, unless a feasible schedule was already found: the result then
/// holds that schedule and the failure.
[[nodiscard]] RunResult run_pipeline(const Pipeline& pipeline, const Case& grid_case,
                                     const RunOptions& options = {});

}  // namespace gridbrace
