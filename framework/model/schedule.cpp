#include "model/schedule.hpp"

namespace gridbrace {
namespace {

double start_costs(const Case& grid_case, std::span<const double> schedule, size_t step) {
  const Layout layout(grid_case);
  const auto runs = [&](size_t g, size_t at) {
    return layout.step(schedule, at)[Layout::generator_on(g)] > 0.5;
  };
  double cost = 0;
  for (size_t g = 0; g < layout.generators; ++g) {
    const Generator& unit = grid_case.generators[g];
    if (runs(g, step) && !(step > 0 ? runs(g, step - 1) : unit.initially_on)) {
      cost += unit.start_cost;
    }
  }
  return cost;
}

}  // namespace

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

CostParts cost_parts(const Case& grid_case, std::span<const double> schedule) {
  const Layout layout(grid_case);
  CostParts parts;
  for (size_t step = 0; step < layout.steps; ++step) {
    each_cost_per_hour(grid_case, step, layout.step(schedule, step),
                       [&](double CostParts::*cause, double cost_per_hour) {
                         parts.*cause += cost_per_hour * grid_case.step_hours;
                       });
    parts.starts += start_costs(grid_case, schedule, step);
  }
  return parts;
}

double step_cost(const Case& grid_case, std::span<const double> schedule, size_t step) {
  return point_cost(grid_case, step, Layout(grid_case).step(schedule, step)) +
         start_costs(grid_case, schedule, step);
}

double schedule_cost(const Case& grid_case, std::span<const double> schedule,
                     std::span<double> step_costs) {
  const Layout layout(grid_case);
  double total = 0;
  for (size_t step = 0; step < layout.steps; ++step) {
    const double cost = step_cost(grid_case, schedule, step);
    total += cost;
    if (!step_costs.empty()) {
      step_costs[step] = cost;
    }
  }
  return total;
}

}  // namespace gridbrace
