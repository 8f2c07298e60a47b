#include "cli/check_command.hpp"

#include <fmt/core.h>

#include "case/schedule_reader.hpp"
#include "cli/case_support.hpp"
#include "cli/summaries.hpp"
#include "results/run_folder.hpp"
#include "results/tables.hpp"
#include "support/input_limits.hpp"
#include "support/log.hpp"
#include "support/output_files.hpp"

namespace gridbrace::cli {
namespace {

/// Empty unless the arguments ask for random forecast errors.
std::optional<MonteCarlo> read_monte_carlo(const CheckArguments& arguments,
                                           const RunInputs& inputs) {
  const Pipeline& pipeline = inputs.pipeline;
  if (arguments.monte_carlo.empty()) {
    return std::nullopt;
  }
  const Node flags = flags_as_node(arguments.monte_carlo);
  MonteCarlo settings;
  settings.draws = flags.at("--monte-carlo").as_integer({1, input_limits::monte_carlo_draws});
  settings.seed = flags.integer_or("--seed", static_cast<int64_t>(pipeline.seed), {0});
  ErrorModel& errors = settings.errors;
  if (inputs.loaded.survival) {
    errors = inputs.loaded.survival->errors;
  }
  for (const auto& [flag, share] : {std::pair{"--load-error", &errors.load_error},
                                    {"--renewables-error", &errors.renewables_error},
                                    {"--time-correlation", &errors.time_correlation},
                                    {"--unit-correlation", &errors.unit_correlation}}) {
    *share = flags.number_or(flag, *share, {0, 1});
  }
  if (pipeline.oracles.empty()) {
    throw InputError({"--monte-carlo"}, "the pipeline has no oracle to judge the draws.",
                     "Leave the option out, or use a pipeline with an oracle.");
  }
  return settings;
}

void write_marginal_costs(const CheckArguments& arguments, const RunInputs& inputs,
                          const Audit& audit) {
  if (arguments.marginal_costs_path.empty() && arguments.binding_limits_path.empty()) {
    return;
  }
  if (!audit.feasible()) {
    log(LogLevel::warning, "a schedule that fails its audit has no marginal costs.");
    return;
  }
  if (inputs.loaded.survival) {
    log(LogLevel::warning,
        "these marginal costs leave out the survival target. Those of a run include it.");
  }
  const Case& grid_case = inputs.loaded.data;
  const MarginalCosts costs = find_marginal_costs(inputs.pipeline, grid_case, audit.schedule);
  if (costs.is_of_cheaper_dispatch) {
    log(LogLevel::info,
        fmt::format("the marginal costs are those of a cheaper dispatch of this commitment, at "
                    "about {:.2f} {}.",
                    costs.dispatch_cost, grid_case.currency));
  }
  if (!arguments.marginal_costs_path.empty()) {
    write_file(arguments.marginal_costs_path, marginal_costs_csv(grid_case, costs));
  }
  if (!arguments.binding_limits_path.empty()) {
    write_file(arguments.binding_limits_path, binding_limits_csv(grid_case, costs));
  }
}

}  // namespace

CheckOutcome check_schedule(const CheckArguments& arguments, RunInputs& inputs) {
  const Case& grid_case = inputs.loaded.data;
  const std::optional<MonteCarlo> monte_carlo = read_monte_carlo(arguments, inputs);
  Schedule schedule = read_schedule(arguments.schedule_path, grid_case, inputs.files);
  check_outputs({{"--state", arguments.state_path},
                 {"--units", arguments.units_path},
                 {"--branches", arguments.branches_path},
                 {"--shedding", arguments.shedding_path},
                 {"--marginal-costs", arguments.marginal_costs_path},
                 {"--binding-limits", arguments.binding_limits_path}},
                inputs.files);
  Host host(grid_case, inputs.pipeline.seed);
  OracleSet oracles(host, inputs.pipeline.oracles);
  Audit audit = audit_schedule(grid_case, oracles, std::move(schedule));
  if (!arguments.state_path.empty()) {
    write_file(arguments.state_path, grid_state_csv(grid_case, oracles, audit.schedule));
  }
  if (!arguments.units_path.empty()) {
    write_file(arguments.units_path, units_csv(grid_case, oracles, audit.schedule));
  }
  if (!arguments.branches_path.empty()) {
    write_file(arguments.branches_path, branches_csv(grid_case, oracles, audit.schedule));
  }
  if (!arguments.shedding_path.empty()) {
    write_file(arguments.shedding_path, shedding_csv(grid_case, audit.shedding));
  }
  write_marginal_costs(arguments, inputs, audit);
  RiskChecks risks = check_risks(grid_case, audit.schedule, inputs.pipeline.oracles,
                                 inputs.pipeline.seed, monte_carlo, inputs.loaded.survival);
  return {std::move(audit), std::move(risks)};
}

int check(const CheckArguments& arguments) {
  RunInputs inputs = read_run_inputs(arguments.pipeline, arguments.case_path,
                                     parse_overrides(arguments.assignments));
  std::optional<OutputGuard> guard;
  if (arguments.json) {
    guard.emplace();
  }
  const auto [audit, risks] = check_schedule(arguments, inputs);
  guard.reset();
  if (arguments.json) {
    fmt::print("{}", audit_json(audit, risks));
  } else {
    print_check(audit, risks, inputs.loaded.data);
  }
  return audit.feasible() && !risks.misses_target() ? exit_success : exit_not_feasible;
}

}  // namespace gridbrace::cli
