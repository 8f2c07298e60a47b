/// What follows from a schedule's decisions: levels, grid power, reserve and cost.
#pragma once

#include <gridbrace/layout.hpp>

namespace gridbrace {

/// The points of all steps, as Layout orders them.
using Schedule = std::vector<double>;

/// The forecast of all loads less that of all renewables.
[[nodiscard]] inline double net_load_mw(const Case& grid_case, size_t step) {
  return grid_case.load_mw[step] - grid_case.renewables_mw[step];
}

/// Eq. 16.
[[nodiscard]] double running_capacity_mw(const Case& grid_case, std::span<const double> point);
/// Eq. 17.
[[nodiscard]] double spinning_reserve_mw(const Case& grid_case, size_t step,
                                         std::span<const double> point);

/// Fills in the grid power from the balance (eq. 9).
void complete_point(const Case& grid_case, size_t step, std::span<double> point);
/// Fills in the grid power and the storage levels (eq. 6).
void complete_schedule(const Case& grid_case, std::span<double> schedule);

/// Eq. 10, times the step length, of a completed point.
[[nodiscard]] double point_cost(const Case& grid_case, size_t step, std::span<const double> point);
/// Writes each step's cost and returns their sum.
double schedule_cost(const Case& grid_case, std::span<const double> schedule,
                     std::span<double> step_costs);

}  // namespace gridbrace
