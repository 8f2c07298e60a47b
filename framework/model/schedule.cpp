#include "model/schedule.hpp"

namespace gridbrace {

double running_capacity_mw(const Case& grid_case, std::span<const double> point) {
  double capacity = 0;
  for (size_t g = 0; g < grid_case.generators.size(); ++g) {
    capacity += grid_case.generators[g].max_mw * point[Layout::generator_on(g)];
  }
  return capacity;
}

double spinning_reserve_mw(const Case& grid_case, size_t step, std::span<const double> point) {
  const Layout layout(grid_case);
  double reserve = running_capacity_mw(grid_case, point) - net_load_mw(grid_case, step);
  for (size_t b = 0; b < layout.storages; ++b) {
    reserve += point[layout.storage_mw(b)];
  }
  return reserve;
}

void complete_point(const Case& grid_case, size_t step, std::span<double> point) {
  const Layout layout(grid_case);
  double import_mw = net_load_mw(grid_case, step);
  for (size_t g = 0; g < layout.generators; ++g) {
    import_mw -= point[layout.generator_mw(g)];
  }
  for (size_t b = 0; b < layout.storages; ++b) {
    import_mw -= point[layout.storage_mw(b)];
  }
  point[layout.grid_mw()] = import_mw;
}

void complete_schedule(const Case& grid_case, std::span<double> schedule) {
  const Layout layout(grid_case);
  for (size_t step = 0; step < layout.steps; ++step) {
    complete_point(grid_case, step, layout.step(schedule, step));
  }
  for (size_t b = 0; b < layout.storages; ++b) {
    const Storage& unit = grid_case.storages[b];
    double level_mwh = unit.initial_mwh;
    for (size_t step = 0; step < layout.steps; ++step) {
      const auto point = layout.step(schedule, step);
      const double power_mw = point[layout.storage_mw(b)];
      level_mwh -= power_mw * (power_mw < 0 ? unit.efficiency : 1) * grid_case.step_hours;
      point[layout.storage_mwh(b)] = level_mwh;
    }
  }
}

double point_cost(const Case& grid_case, size_t step, std::span<const double> point) {
  const Layout layout(grid_case);
  const double import_mw = point[layout.grid_mw()];
  const Series& prices = import_mw > 0 ? grid_case.grid.buy_price : grid_case.grid.sell_price;
  double cost_per_hour = import_mw * prices[step];
  for (size_t g = 0; g < layout.generators; ++g) {
    cost_per_hour += grid_case.generators[g].cost_per_mwh * point[layout.generator_mw(g)];
  }
  return cost_per_hour * grid_case.step_hours;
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
