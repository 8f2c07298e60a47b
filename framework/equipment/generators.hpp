/// The parts of the generators' module that have files of their own.
#pragma once

#include "model/module.hpp"

namespace gridbrace {

/// The slope of its cost curve just below this output. At max_mw it is the highest.
[[nodiscard]] inline double marginal_cost_per_mwh(const Generator& unit, double power_mw) {
  double cost = unit.cost_per_mwh;
  for (size_t k = 0; k < unit.bend_mw.size() && unit.bend_mw[k] < power_mw; ++k) {
    cost += unit.bend_cost_per_mwh[k];
  }
  return cost;
}

/// Output, starts, minimum times and ramps.
void add_generator_rows(SchedulingModel& model, Formulation formulation, size_t generator);
void audit_generator(LinearAudit& audit, size_t g);
/// What follows the unit's name, or "" for a kind of violation that generators do not have.
[[nodiscard]] std::string explain_generator(const Generator& unit,
                                            const LinearViolation& violation);

}  // namespace gridbrace
