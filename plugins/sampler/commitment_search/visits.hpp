/// Having probes evaluated, with as few gradients and visits as their cost calls for.
#pragma once

#include <gridbrace/sampler.hpp>

#include "explorer.hpp"

namespace gridbrace::cells {

/// Values first: they tell which gradients are worth having.
void visit(Atlas& atlas, const std::vector<Probe>& probes, const sdk::Evaluator& evaluator);

// Where visits must be few, what a commitment does at one step stands in for others.

/// Of the probes of a commitment's uncharted cells, only the one at the median load.
[[nodiscard]] std::vector<Probe> scouts_of(const Atlas& atlas, const std::vector<Probe>& probes);

/// A commitment that fails for lack of power is not tried at more load.
void rule_out_alike(Atlas& atlas, const std::vector<Probe>& visited,
                    std::vector<Explorer>& explorers);

}  // namespace gridbrace::cells
