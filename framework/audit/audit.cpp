#include "audit/audit.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "audit/wording.hpp"
#include "model/linear_audit.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

/// Finds the shedding and the warnings in one pass over the grid states.
void examine_states(const Case& grid_case, const OracleSet& oracles, Audit& audit) {
  const bool may_shed = std::ranges::any_of(grid_case.outages, &Outage::shedding);
  WarningFinder finder(grid_case, audit.schedule);
  try {
    visit_grid_states(grid_case, oracles, audit.schedule, [&](const ScenarioState& state) {
      finder.examine(state);
      if (may_shed) {
        add_shedding(grid_case, state, audit.shedding);
      }
    });
  } catch (const PluginError& failure) {
    // Shedding is part of the result, but the verdict stands without the warnings.
    if (may_shed) {
      throw;
    }
    log(LogLevel::warning, fmt::format("the grid's state was not examined: {}", failure.what()));
  }
  audit.warnings = finder.warnings();
}

/// A step is as bad as its largest violation. A dead bus has the same value in every step, so ties
/// go to the step with the greater sum, and then to that with more load.
void put_worst_first(const Case& grid_case, std::vector<Violation>& violations) {
  const auto size_of = [](const Violation& v) { return std::isnan(v.value) ? infinity : v.value; };
  std::map<int, std::array<double, 3>> badness;
  for (const Violation& violation : violations) {
    auto& [largest, sum, load_mw] = badness[violation.step];
    largest = std::max(largest, size_of(violation));
    sum += size_of(violation);
    load_mw = violation.step == GB_NO_STEP ? 0 : grid_case.load_mw[violation.step];
  }
  std::ranges::stable_sort(violations, std::greater(), [&](const Violation& violation) {
    return std::tuple(badness[violation.step], -violation.step, size_of(violation));
  });
}

}  // namespace

Audit audit_schedule(const Case& grid_case, OracleSet& oracles, Schedule schedule) {
  const auto steps = static_cast<size_t>(grid_case.steps);
  Audit audit{.schedule = std::move(schedule),
              .step_costs = std::vector<double>(steps),
              .worst_by_step = std::vector<double>(steps, -infinity)};
  complete_schedule(grid_case, audit.schedule);
  audit.cost = schedule_cost(grid_case, audit.schedule, audit.step_costs);
  audit.cost_parts = cost_parts(grid_case, audit.schedule);
  audit.totals = totals_of(grid_case, audit.schedule);

  std::vector<LinearViolation> linear;
  find_linear_violations(grid_case, audit.schedule, linear);
  const Wording wording(grid_case, oracles);
  for (const LinearViolation& missed : linear) {
    audit.violations.push_back({std::string(missed.kind), std::string(missed.element), missed.step,
                                "", missed.value,
                                wording.text(wording.finding(missed), missed.step, "")});
  }

  const auto note = [&](const gb_constraint& constraint, int step, double value) {
    audit.worst = std::max(audit.worst, value);
    if (step != GB_NO_STEP) {
      audit.worst_by_step[step] = std::max(audit.worst_by_step[step], value);
    }
    if (value > GB_TOLERANCE) {
      audit.violations.push_back(
          {constraint.kind, constraint.element, step, constraint.scenario, value,
           wording.text(wording.finding(constraint, value), step, constraint.scenario),
           wording.is_loss_of_supply(constraint, value)});
    }
  };
  const Question question{GB_NO_STEP, audit.schedule.data()};
  const Verdicts verdicts = oracles.judge({&question, 1}, Asking::afresh);
  for (int step = 0; step < grid_case.steps; ++step) {
    for (size_t k = 0; const gb_constraint& constraint : oracles.step_constraints()) {
      note(constraint, step, verdicts.steps[step]->values[k++]);
    }
  }
  for (size_t k = 0; const gb_constraint& constraint : oracles.horizon_constraints()) {
    note(constraint, constraint.step, verdicts.horizons.front()->values[k++]);
  }
  put_worst_first(grid_case, audit.violations);
  examine_states(grid_case, oracles, audit);
  return audit;
}

}  // namespace gridbrace
