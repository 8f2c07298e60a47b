#include "model/schedule.hpp"

namespace gridbrace {

void complete_point(const Case& grid_case, size_t step, std::span<double> point) {
  point[Layout(grid_case).grid_mw()] = import_mw(grid_case, step, point);
}

void complete_schedule(const Case& grid_case, std::span<double> schedule) {
  const Layout layout(grid_case);
  for (size_t step = 0; step < layout.steps; ++step) {
    complete_point(grid_case, step, layout.step(schedule, step));
  }
  for (size_t b = 0; b < layout.storages; ++b) {
    const Storage& unit = grid_case.storages[b];
    const double kept = retention(unit, grid_case.step_hours);
    double level_mwh = unit.initial_mwh;
    for (size_t step = 0; step < layout.steps; ++step) {
      const auto point = layout.step(schedule, step);
      level_mwh =
          level_mwh * kept - drawn_mwh(unit, point[layout.storage_mw(b)], grid_case.step_hours);
      point[layout.storage_mwh(b)] = level_mwh;
    }
  }
}

double schedule_cost(const Case& grid_case, std::span<const double> schedule,
                     std::span<double> step_costs) {
  const Layout layout(grid_case);
  double total = 0;
  for (size_t step = 0; step < layout.steps; ++step) {
    step_costs[step] = point_cost(grid_case, step, layout.step(schedule, step));
    total += step_costs[step];
  }
  return total;
}

}  // namespace gridbrace
