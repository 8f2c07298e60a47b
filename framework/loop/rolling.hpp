/// A rolling horizon: the loop runs on one window after another, and the start of each is kept.
#pragma once

#include "loop/loop.hpp"

namespace gridbrace {

/// What run_pipeline does for a pipeline with `rolling`. docs/operation.md has the rules.
[[nodiscard]] RunResult run_rolling(const Pipeline& pipeline, const Case& grid_case,
                                    const RunOptions& options);

/// Throws the InputError that run_rolling would for windows that do not fit the case.
void check_rolling(const Pipeline& pipeline, const Case& grid_case);

}  // namespace gridbrace
