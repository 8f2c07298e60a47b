/// From situations to a block of flows, and from its results to constraint values and gradients.
#pragma once

#include "block.hpp"
#include "study.hpp"

namespace gridbrace::acpf {

/// Sets up a lane for each situation, in all of which the part must be live.
void fill_block(const Study& study, const Part& part, std::span<const Situation> situations,
                Block& block);

// `values` are the constraints of one deviation; only the part's own are written.

void write_dead_values(const Study& study, const Part& part, const Situation& situation,
                       double* values);
void write_values(const Study& study, const Part& part, const Block& block, size_t lane,
                  double* values);

/// `constraint` counts within one deviation. `row` comes as zeros, and the block must have been
/// solved with the part's scheduled units varied.
void write_gradient(const Study& study, const Part& part, const Block& block, size_t lane,
                    size_t constraint, std::span<double> row);

}  // namespace gridbrace::acpf
