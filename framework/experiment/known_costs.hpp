/// What an experiment's file states of a case's optimum: a best schedule, and a lower bound.
#pragma once

#include "experiment/tables.hpp"

namespace gridbrace {
struct RunInputs;
}

namespace gridbrace::experiment {

/// The schedule's cost if it passes what `check` demands with the pipeline's oracles. Otherwise
/// nothing, and a warning. Throws InputError if the file is not a schedule of the case.
[[nodiscard]] std::optional<double> audit_best_schedule(const RunInputs& inputs,
                                                        const std::string& path);

/// Warns of each cell in which a feasible schedule costs less than the stated lower bound.
void warn_of_refuted_bounds(const Plan& plan, const Rows& rows);

}  // namespace gridbrace::experiment
