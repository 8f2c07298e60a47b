/// What follows from a schedule's decisions: levels, grid power and cost.
#pragma once

#include <gridbrace/balance.hpp>

namespace gridbrace {

/// The points of all steps, as Layout orders them.
using Schedule = std::vector<double>;

/// Fills in the grid power from the balance (eq. 9).
void complete_point(const Case& grid_case, size_t step, std::span<double> point);
/// Fills in the grid power and the storage levels (eq. 6).
void complete_schedule(const Case& grid_case, std::span<double> schedule);

/// The most that can be curtailed. A forecast below 0 is the plant's own use, which cannot.
[[nodiscard]] inline double curtailable_mw(const Renewable& unit, size_t step) {
  return std::max(0.0, unit.output_mw[step]);
}

/// A schedule's cost by its causes, which add up to it.
struct CostParts {
  double energy = 0;  ///< the generators' cost_per_mwh
  double starts = 0;
  double no_load = 0;
  double wear = 0;
  double curtailment = 0;
  double grid = 0;  ///< purchases less sales
};

[[nodiscard]] CostParts cost_parts(const Case& grid_case, std::span<const double> schedule);

/// The cost of a step's point, and of the starts in that step.
[[nodiscard]] double step_cost(const Case& grid_case, std::span<const double> schedule,
                               size_t step);

/// Writes each step's cost and returns their sum.
double schedule_cost(const Case& grid_case, std::span<const double> schedule,
                     std::span<double> step_costs);

}  // namespace gridbrace
