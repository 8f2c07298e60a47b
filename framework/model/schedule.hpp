/// What follows from a schedule's decisions: levels, grid power and cost.
#pragma once

#include <gridbrace/balance.hpp>
#include <gridbrace/model.hpp>

namespace gridbrace {

/// The points of all steps, as Layout orders them.
using Schedule = std::vector<double>;

/// Fills in the grid power from the balance (eq. 9).
void complete_point(const Case& grid_case, size_t step, std::span<double> point);
/// Fills in the grid power and the storage levels (eq. 6).
void complete_schedule(const Case& grid_case, std::span<double> schedule);

/// A figure of a whole schedule, such as the fuel burned, with its limits.
struct Total {
  std::string name;  ///< "fuels.diesel.burned"
  std::string text;
  double value;
  std::string unit = {};
  double min = -infinity;
  double max = infinity;
};

[[nodiscard]] std::vector<Total> totals_of(const Case& grid_case, std::span<const double> schedule);

[[nodiscard]] CostParts cost_parts(const Case& grid_case, std::span<const double> schedule);

/// The sum of the steps' costs, which go to `step_costs` unless that is empty. A step has the
/// cost of its point, and what the modules book in it, such as its starts.
[[nodiscard]] double schedule_cost(const Case& grid_case, std::span<const double> schedule,
                                   std::span<double> step_costs = {});

}  // namespace gridbrace
