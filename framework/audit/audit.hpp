/// The fresh, full audit that alone may call a schedule feasible.
#pragma once

#include "audit/warnings.hpp"
#include "model/schedule.hpp"

namespace gridbrace {

struct Violation {
  std::string kind;
  std::string element;
  int step = GB_NO_STEP;
  std::string scenario;  ///< empty for a linear constraint
  double value = 0;
  std::string text = {};  ///< in the user's units and names, with the time and the scenario
  bool is_loss_of_supply = false;  ///< see Wording::is_loss_of_supply
};

struct Audit {
  Schedule schedule;  ///< completed
  std::vector<double> step_costs;
  double cost = 0;
  CostParts cost_parts;
  std::vector<Total> totals;
  /// The largest value of an oracle's constraint; -infinity where there is none.
  double worst = -infinity;
  std::vector<double> worst_by_step;
  std::vector<Violation> violations;  ///< the worst step first, and in each step the worst first
  std::vector<ShedLoad> shedding;     ///< by step, scenario, group and bus
  std::vector<Warning> warnings;

  [[nodiscard]] bool feasible() const { return violations.empty(); }
};

/// Checks every linear constraint and asks every oracle about every step, bypassing all caches.
[[nodiscard]] Audit audit_schedule(const Case& grid_case, OracleSet& oracles, Schedule schedule);

}  // namespace gridbrace
