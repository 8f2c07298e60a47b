/// The search for the smallest changes that make a case feasible. docs/remedies.md has its rules.
#pragma once

#include <functional>

#include "loop/run_result.hpp"
#include "pipeline/pipeline.hpp"

namespace gridbrace {

/// How the search stands before it starts: not needed, skipped, or unfinished if it is due.
[[nodiscard]] RemedySearch remedy_search_due(const Pipeline& pipeline, const RunResult& result);

/// Carries out a search that is due. `grid_case` must be what the pipeline's case file and
/// overrides give, and `seconds_before` of stop.max_seconds are spent. `on_remedy` gets the search
/// as it stands whenever that has verified another remedy.
[[nodiscard]] RemedySearch search_remedies(
    const Pipeline& pipeline, const Case& grid_case, const RunResult& result, double seconds_before,
    const std::function<void(const RemedySearch&)>& on_remedy);

}  // namespace gridbrace
