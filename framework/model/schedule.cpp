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
  const double hours = grid_case.step_hours;
  CostParts parts;
  for (size_t step = 0; step < layout.steps; ++step) {
    const auto point = layout.step(schedule, step);
    for (size_t g = 0; const Generator& unit : grid_case.generators) {
      parts.energy += unit.cost_per_mwh * point[layout.generator_mw(g)] * hours;
      parts.no_load += unit.no_load_cost_per_hour * point[Layout::generator_on(g)] * hours;
      ++g;
    }
    parts.starts += start_costs(grid_case, schedule, step);
    for (size_t b = 0; const Storage& unit : grid_case.storages) {
      parts.wear += unit.wear_cost_per_mwh * std::max(0.0, point[layout.storage_mw(b++)]) * hours;
    }
    layout.each_curtailment(grid_case, [&](const Renewable& unit, size_t column) {
      parts.curtailment += unit.curtailment_cost_per_mwh * point[column] * hours;
    });
    const double grid_mw = import_mw(grid_case, step, point);
    const Series& prices = grid_mw > 0 ? grid_case.grid.buy_price : grid_case.grid.sell_price;
    parts.grid += prices[step] * grid_mw * hours;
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
    step_costs[step] = step_cost(grid_case, schedule, step);
    total += step_costs[step];
  }
  return total;
}

}  // namespace gridbrace
