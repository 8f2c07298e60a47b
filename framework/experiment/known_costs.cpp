#include "experiment/known_costs.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "audit/audit.hpp"
#include "case/schedule_reader.hpp"
#include "report/experiment_costs.hpp"
#include "report/experiment_result.hpp"
#include "results/run_folder.hpp"
#include "risk/target_check.hpp"
#include "support/log.hpp"

namespace gridbrace::experiment {
namespace {

/// Empty if no run of the cell left a result.
std::string oracles_of(const Plan& plan, size_t cell, const std::string& folder) {
  for (size_t seed = 1; seed <= plan.repeats; ++seed) {
    if (const auto result = report::study::read_stored_result(fmt::format(
            "{}/{}/result.json", folder, plan.folder_of_run(plan.run_of(cell, seed))))) {
      return result->oracle_identity;
    }
  }
  return "";
}

void drop_bound_of_problem(Plan& plan, size_t cell, const std::string& folder) {
  const std::string oracles = oracles_of(plan, cell, folder);
  plan.cells[cell].lower_bound.reset();
  for (size_t other = 0; other < plan.cells.size() && !oracles.empty(); ++other) {
    if (plan.cells[other].lower_bound &&
        plan.cells[other].case_name == plan.cells[cell].case_name &&
        oracles_of(plan, other, folder) == oracles) {
      plan.cells[other].lower_bound.reset();
    }
  }
}

}  // namespace

std::optional<double> audit_best_schedule(const RunInputs& inputs, const std::string& path) {
  const Case& grid_case = inputs.loaded.data;
  const Pipeline& pipeline = inputs.pipeline;
  InputFiles files;  // not among the inputs, since no run depends on it
  Schedule schedule = read_schedule(path, grid_case, files);
  Host host(grid_case, pipeline.seed);
  OracleSet oracles(host, pipeline.oracles);
  const Audit audit = audit_schedule(grid_case, oracles, std::move(schedule));
  if (audit.feasible() && !check_risks(grid_case, audit.schedule, pipeline.oracles, pipeline.seed,
                                       std::nullopt, inputs.loaded.survival)
                               .misses_target()) {
    return audit.cost;
  }
  log(LogLevel::warning,
      fmt::format("{} does not count as a best schedule for the pipeline {}: {}.",
                  display_path(path), display_path(inputs.pipeline_path),
                  audit.feasible() ? "it misses the survival target" : audit.violations[0].text));
  return std::nullopt;
}

bool drop_refuted_bounds(Plan& plan, const Rows& rows, const std::string& folder) {
  bool has_dropped = false;
  for (size_t index = 0; index < plan.cells.size(); ++index) {
    const Cell& cell = plan.cells[index];
    double cheapest = cell.best_schedule_cost.value_or(infinity);
    for (size_t seed = 1; seed <= plan.repeats; ++seed) {
      if (const std::optional<Row>& row = rows[plan.run_of(index, seed)]) {
        cheapest = std::min(cheapest, row->numbers[quantity("cost")].value_or(infinity));
      }
    }
    const double bound = cell.lower_bound.value_or(-infinity);
    if (cheapest < bound && !report::study::is_same_cost(cheapest, bound)) {
      log(LogLevel::warning,
          fmt::format("the lower_bound of {} does not hold for {}: a feasible schedule costs "
                      "{:.9g}. Check that it was proved for this case and these oracles.",
                      bound, plan.title_of(cell), cheapest));
      drop_bound_of_problem(plan, index, folder);
      has_dropped = true;
    }
  }
  return has_dropped;
}

}  // namespace gridbrace::experiment
