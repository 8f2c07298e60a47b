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

/// Removes each stated lower bound that a feasible schedule undercuts, with a warning, from all
/// cells of that case with the same oracles. Returns whether there was one.
bool drop_refuted_bounds(Plan& plan, const Rows& rows, const std::string& folder);

}  // namespace gridbrace::experiment
