/// The commands that work on a case or its results.
#include <fmt/core.h>

#include <filesystem>

#include "case/schedule_reader.hpp"
#include "cli/case_support.hpp"
#include "cli/summaries.hpp"
#include "report/report.hpp"
#include "results/json.hpp"
#include "results/run_folder.hpp"
#include "results/tables.hpp"
#include "support/input_limits.hpp"
#include "support/log.hpp"
#include "support/output_files.hpp"

namespace gridbrace::cli {
namespace {

/// Prints a plugin's failure, if one ended the run, and gives the exit status.
int conclude_run(const RunResult& result) {
  if (!result.failure.empty()) {
    std::fprintf(stderr, "error: %s\n", result.failure.c_str());
    return exit_failure;
  }
  if (result.stop_reason == StopReason::interrupted || result.remedy_search.was_interrupted) {
    return exit_interrupted;
  }
  return result.status == Status::feasible ? exit_success : exit_not_feasible;
}

int run_for_json(const RunInputs& inputs, const std::string& directory) {
  catch_interrupts();
  const RunResult result = [&] {
    const OutputGuard guard;
    return run_into_folder(inputs, directory);
  }();
  fmt::print("{}", result_json(result, inputs.pipeline, inputs.loaded.data, inputs.files));
  return conclude_run(result);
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

int run(const RunArguments& arguments) {
  std::vector<Override> overrides = parse_overrides(arguments.assignments);
  if (!arguments.seed.empty()) {
    overrides.push_back(
        {"seed", {.type = Node::Type::scalar, .key = "seed", .scalar = arguments.seed}});
    overrides.back().value.where = {"--seed"};
  }
  const RunInputs inputs = read_run_inputs(arguments.pipeline, arguments.case_path, overrides);
  return arguments.json ? run_for_json(inputs, arguments.out) : run_inputs(inputs, arguments.out);
}

int run_inputs(const RunInputs& inputs, const std::string& directory) {
  catch_interrupts();
  const RunResult result = run_into_folder(inputs, directory);
  print_outcome(result, inputs.loaded.data, directory);
  return conclude_run(result);
}

int check(const CheckArguments& arguments) {
  RunInputs inputs = read_run_inputs(arguments.pipeline, arguments.case_path,
                                     parse_overrides(arguments.assignments));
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
  const Audit audit = audit_schedule(grid_case, oracles, std::move(schedule));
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
  const RiskChecks risks = check_risks(grid_case, audit.schedule, inputs.pipeline.oracles,
                                       inputs.pipeline.seed, monte_carlo, inputs.loaded.survival);
  if (arguments.json) {
    fmt::print("{}", audit_json(audit, risks));
  } else {
    print_check(audit, risks, grid_case);
  }
  return audit.feasible() && !risks.misses_target() ? exit_success : exit_not_feasible;
}

int redraw_report(const std::string& directory) {
  write_report(directory);
  fmt::print("{}\n", (std::filesystem::path(directory) / "report.html").string());
  return exit_success;
}

int inspect(const CaseArguments& arguments) {
  std::vector<Override> overrides = parse_overrides(arguments.assignments);
  for (Override& change : overrides) {
    if (!change.path.starts_with("case.")) {
      throw InputError(change.value.where, "inspect reads no pipeline, only a case.",
                       "Start the path with \"case.\".");
    }
    change.path.erase(0, change.path.find('.') + 1);
  }
  InputFiles files;
  const auto [data, times, zone, survival] = read_case(arguments.case_path, overrides, files);
  fmt::print("step,time,buy_price,sell_price,load_mw,renewables_mw\n");
  for (int step = 0; step < data.steps; ++step) {
    fmt::print("{},{},{:.12g},{:.12g},{:.12g},{:.12g}\n", step, times[step],
               data.grid.buy_price[step], data.grid.sell_price[step], data.load_mw[step],
               data.renewables_mw[step]);
  }
  return exit_success;
}

}  // namespace gridbrace::cli
