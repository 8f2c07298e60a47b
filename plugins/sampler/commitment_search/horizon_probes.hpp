/// Samples for the constraints of oracles that couple steps.
#pragma once

#include <gridbrace/sampler.hpp>

namespace gridbrace::cells {

/// If the answer violates such constraints: their gradients, and then the schedules in which one
/// generator of one step is switched, since no gradient tells what that does.
void probe_horizon(const sdk::Setup& setup, const Case& grid_case, const gb_sample& answer,
                   const sdk::Evaluator& evaluator);

}  // namespace gridbrace::cells
