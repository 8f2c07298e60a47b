/// The work of the command `check`, which the Python package shares.
#pragma once

#include "cli/commands.hpp"
#include "results/json.hpp"

namespace gridbrace::cli {

struct CheckOutcome {
  Audit audit;
  RiskChecks risks;
};

/// Audits the schedule, checks its risks, and writes the tables that the arguments ask for.
/// Throws InputError or PluginError.
[[nodiscard]] CheckOutcome check_schedule(const CheckArguments& arguments, RunInputs& inputs);

}  // namespace gridbrace::cli
