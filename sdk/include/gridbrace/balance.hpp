/// What follows from the decisions of one step: grid power, reserve, storage levels and cost.
/// `point` is that step's point, as layout.hpp describes it. All of this ignores network losses.
#pragma once

#include <algorithm>
#include <cmath>
#include <gridbrace/layout.hpp>

namespace gridbrace {

/// The forecast of all loads less that of all renewables.
[[nodiscard]] inline double net_load_mw(const Case& grid_case, size_t step) {
  return grid_case.load_mw[step] - grid_case.renewables_mw[step];
}

/// The most that can be curtailed. A negative forecast is the plant's own use, and gives 0.
[[nodiscard]] inline double curtailable_mw(const Renewable& unit, size_t step) {
  return std::max(0.0, unit.output_mw[step]);
}

[[nodiscard]] inline double curtailed_mw(const Case& grid_case, std::span<const double> point) {
  double sum_mw = 0;
  Layout(grid_case).each_curtailment(
      grid_case, [&](const Renewable&, size_t column) { sum_mw += point[column]; });
  return sum_mw;
}

/// The total power fed in by the injections for which counts(injection) is true.
[[nodiscard]] double injected_mw(const Case& grid_case, std::span<const double> point,
                                 auto&& counts) {
  const Layout layout(grid_case);
  double sum_mw = 0;
  for (size_t i = 0; i < layout.injections; ++i) {
    const Injection& unit = grid_case.injections[i];
    sum_mw += counts(unit) ? unit.mw_per_unit * point[layout.injection(i)] : 0;
  }
  return sum_mw;
}

/// The import that balances the step: net load + curtailment - the power of generators, storages
/// and injections. The point's own grid power is ignored.
[[nodiscard]] inline double import_mw(const Case& grid_case, size_t step,
                                      std::span<const double> point) {
  const Layout layout(grid_case);
  double rest_mw = net_load_mw(grid_case, step) + curtailed_mw(grid_case, point);
  for (size_t g = 0; g < layout.generators; ++g) {
    rest_mw -= point[layout.generator_mw(g)];
  }
  for (size_t b = 0; b < layout.storages; ++b) {
    rest_mw -= point[layout.storage_mw(b)];
  }
  return rest_mw - injected_mw(grid_case, point, [](const Injection&) { return true; });
}

/// The load of one part less the forecast of its renewables. Here and below, `part` is an index
/// into parts_of(grid_case).
[[nodiscard]] inline double part_net_load_mw(const Case& grid_case, size_t part, size_t step) {
  if (grid_case.parts.empty()) {
    return net_load_mw(grid_case, step);
  }
  double rest_mw = grid_case.parts[part].load_mw[step];
  for (const Renewable& unit : grid_case.renewables) {
    rest_mw -= grid_case.is_in_part(unit.bus, part) ? unit.output_mw[step] : 0;
  }
  return rest_mw;
}

[[nodiscard]] inline double part_curtailed_mw(const Case& grid_case, size_t part,
                                              std::span<const double> point) {
  double sum_mw = 0;
  Layout(grid_case).each_curtailment(grid_case, [&](const Renewable& unit, size_t column) {
    sum_mw += grid_case.is_in_part(unit.bus, part) ? point[column] : 0;
  });
  return sum_mw;
}

/// The import that balances one part, over its own connections. The sum over all parts is
/// import_mw.
[[nodiscard]] inline double part_import_mw(const Case& grid_case, size_t part, size_t step,
                                           std::span<const double> point) {
  const Layout layout(grid_case);
  double rest_mw =
      part_net_load_mw(grid_case, part, step) + part_curtailed_mw(grid_case, part, point);
  for (size_t g = 0; g < layout.generators; ++g) {
    if (grid_case.is_in_part(grid_case.generators[g].bus, part)) {
      rest_mw -= point[layout.generator_mw(g)];
    }
  }
  for (size_t b = 0; b < layout.storages; ++b) {
    if (grid_case.is_in_part(grid_case.storages[b].bus, part)) {
      rest_mw -= point[layout.storage_mw(b)];
    }
  }
  return rest_mw - injected_mw(grid_case, point, [&](const Injection& unit) {
           return grid_case.is_in_part(unit.bus, part);
         });
}

/// The sum of max_mw over the running generators.
[[nodiscard]] inline double running_capacity_mw(const Case& grid_case,
                                                std::span<const double> point) {
  double capacity_mw = 0;
  for (size_t g = 0; g < grid_case.generators.size(); ++g) {
    capacity_mw += grid_case.generators[g].max_mw * point[Layout::generator_on(g)];
  }
  return capacity_mw;
}

/// A grid-forming storage counts in the reserve with max_discharge_mw, whatever its scheduled
/// power. This is 0 for any other storage, and for one that is not available.
[[nodiscard]] inline double standing_reserve_mw(const Storage& unit, size_t step) {
  return unit.grid_forming && is_available(unit, step) ? unit.max_discharge_mw : 0;
}

/// The terms of the reserve that depend on no decision, negated: net load - sheddable load - the
/// standing reserve of storages.
[[nodiscard]] inline double reserve_need_mw(const Case& grid_case, size_t step) {
  double need_mw = net_load_mw(grid_case, step);
  if (!grid_case.sheddable_mw.empty()) {
    need_mw -= grid_case.sheddable_mw[step];
  }
  for (const Storage& unit : grid_case.storages) {
    need_mw -= standing_reserve_mw(unit, step);
  }
  return need_mw;
}

/// The upward spinning reserve that is left if the main grid is lost: running capacity + the power
/// of storages that are not grid-forming + injections that count - curtailment - reserve_need_mw.
[[nodiscard]] inline double spinning_reserve_mw(const Case& grid_case, size_t step,
                                                std::span<const double> point) {
  const Layout layout(grid_case);
  double reserve_mw = running_capacity_mw(grid_case, point) - reserve_need_mw(grid_case, step);
  for (size_t b = 0; b < layout.storages; ++b) {
    reserve_mw += grid_case.storages[b].grid_forming ? 0 : point[layout.storage_mw(b)];
  }
  reserve_mw +=
      injected_mw(grid_case, point, [](const Injection& unit) { return unit.counts_in_reserve; });
  return reserve_mw - curtailed_mw(grid_case, point);
}

/// As reserve_need_mw, within one part.
[[nodiscard]] inline double part_reserve_need_mw(const Case& grid_case, size_t part, size_t step) {
  const Series& sheddable_mw =
      grid_case.parts.empty() ? grid_case.sheddable_mw : grid_case.parts[part].sheddable_mw;
  double need_mw =
      part_net_load_mw(grid_case, part, step) - (sheddable_mw.empty() ? 0 : sheddable_mw[step]);
  for (const Storage& unit : grid_case.storages) {
    need_mw -= grid_case.is_in_part(unit.bus, part) ? standing_reserve_mw(unit, step) : 0;
  }
  return need_mw;
}

/// As spinning_reserve_mw, within one part.
[[nodiscard]] inline double part_reserve_mw(const Case& grid_case, size_t part, size_t step,
                                            std::span<const double> point) {
  const Layout layout(grid_case);
  double reserve_mw = -part_reserve_need_mw(grid_case, part, step);
  for (size_t g = 0; g < layout.generators; ++g) {
    if (const Generator& unit = grid_case.generators[g]; grid_case.is_in_part(unit.bus, part)) {
      reserve_mw += unit.max_mw * point[Layout::generator_on(g)];
    }
  }
  for (size_t b = 0; b < layout.storages; ++b) {
    if (const Storage& unit = grid_case.storages[b];
        !unit.grid_forming && grid_case.is_in_part(unit.bus, part)) {
      reserve_mw += point[layout.storage_mw(b)];
    }
  }
  reserve_mw += injected_mw(grid_case, point, [&](const Injection& unit) {
    return unit.counts_in_reserve && grid_case.is_in_part(unit.bus, part);
  });
  return reserve_mw - part_curtailed_mw(grid_case, part, point);
}

/// The share of its level that a storage keeps through one step.
[[nodiscard]] inline double retention(const Storage& unit, double step_hours) {
  return unit.self_discharge_per_hour > 0 ? std::pow(1 - unit.self_discharge_per_hour, step_hours)
                                          : 1;
}

/// By how much one step at this power lowers the level, apart from self-discharge:
///   level after = retention * level before - drawn_mwh
[[nodiscard]] inline double drawn_mwh(const Storage& unit, double power_mw, double step_hours) {
  return power_mw * (power_mw < 0 ? unit.efficiency : 1) * step_hours;
}

/// A storage's level before the first step. That of a cyclic one follows from the first point.
[[nodiscard]] inline double initial_level_mwh(const Case& grid_case, size_t storage,
                                              std::span<const double> schedule) {
  const Storage& unit = grid_case.storages[storage];
  if (!unit.cyclic) {
    return unit.initial_mwh;
  }
  const Layout layout(grid_case);
  return (schedule[layout.storage_mwh(storage)] +
          drawn_mwh(unit, schedule[layout.storage_mw(storage)], grid_case.step_hours)) /
         retention(unit, grid_case.step_hours);
}

/// The highest level at which a storage that is not cyclic may end. The lowest is final_mwh.
[[nodiscard]] inline double highest_final_mwh(const Storage& unit) {
  return unit.max_final_mwh != not_given ? unit.max_final_mwh : unit.final_mwh;
}

/// The hourly cost or fuel that a generator's curve adds to the line through its first piece: the
/// sum of rises[i] max(0, P - bend_mw[i]). `rises` is bend_cost_per_mwh or bend_fuel_per_mwh.
[[nodiscard]] inline double above_bends(const Generator& unit, std::span<const double> rises,
                                        double power_mw) {
  double sum = 0;
  for (size_t bend = 0; bend < rises.size(); ++bend) {
    sum += rises[bend] * std::max(0.0, power_mw - unit.bend_mw[bend]);
  }
  return sum;
}

/// What a generator burns per hour while it runs.
[[nodiscard]] inline double fuel_per_hour(const Generator& unit, double power_mw) {
  return unit.no_load_fuel_per_hour + unit.fuel_per_mwh * power_mw +
         above_bends(unit, unit.bend_fuel_per_mwh, power_mw);
}

/// Whether a generator or a storage has a min_starts or a max_starts.
template <class Unit>
[[nodiscard]] bool limits_starts(const Unit& unit) {
  return unit.min_starts > 0 || unit.max_starts != unlimited_starts;
}

/// A duration in steps, rounded up, and at most one more than the horizon has.
[[nodiscard]] inline int steps_lasting(const Case& grid_case, double minutes) {
  const double steps = std::ceil(minutes / (60 * grid_case.step_hours) - 1e-9);
  return static_cast<int>(std::clamp(steps, 0.0, grid_case.steps + 1.0));
}

/// For how many steps a generator must keep its initial state, because of its minimum up or down
/// time.
[[nodiscard]] inline int initially_held_steps(const Case& grid_case, const Generator& unit) {
  const double least_minutes = unit.initially_on ? unit.min_up_minutes : unit.min_down_minutes;
  return unit.initial_state_minutes == not_given
             ? 0
             : steps_lasting(grid_case, least_minutes - unit.initial_state_minutes);
}

/// A cost by its causes, which add up to it.
struct CostParts {
  double energy = 0;  ///< the generators' cost_per_mwh, and the bends of their curves
  double starts = 0;
  double no_load = 0;
  double wear = 0;
  double curtailment = 0;
  double grid = 0;  ///< purchases less sales
  double peak = 0;  ///< the price on the highest import
};

/// Calls visit(&CostParts::CAUSE, cost_per_hour) for each term of a step's cost: trade, energy,
/// no load, wear and curtailment. Starts and the peak are left out, as they depend on other steps.
/// The point's own grid power is ignored: each part of the network buys or sells for itself.
void each_cost_per_hour(const Case& grid_case, size_t step, std::span<const double> point,
                        auto&& visit) {
  const Layout layout(grid_case);
  const auto trade = [&](double grid_mw) {
    const Series& prices = grid_mw > 0 ? grid_case.grid.buy_price : grid_case.grid.sell_price;
    visit(&CostParts::grid, grid_mw * prices[step]);
  };
  if (grid_case.parts.empty()) {
    trade(import_mw(grid_case, step, point));
  }
  for (size_t part = 0; part < grid_case.parts.size(); ++part) {
    if (grid_case.parts[part].connected) {
      trade(part_import_mw(grid_case, part, step, point));
    }
  }
  for (size_t g = 0; g < layout.generators; ++g) {
    const Generator& unit = grid_case.generators[g];
    visit(&CostParts::energy, unit.cost_per_mwh * point[layout.generator_mw(g)]);
    if (!unit.bend_mw.empty()) {
      visit(&CostParts::energy,
            above_bends(unit, unit.bend_cost_per_mwh, point[layout.generator_mw(g)]));
    }
    visit(&CostParts::no_load, unit.no_load_cost_per_hour * point[Layout::generator_on(g)]);
  }
  for (size_t b = 0; b < layout.storages; ++b) {
    const double discharge_mw = std::max(0.0, point[layout.storage_mw(b)]);
    visit(&CostParts::wear, grid_case.storages[b].wear_cost_per_mwh * discharge_mw);
  }
  layout.each_curtailment(grid_case, [&](const Renewable& unit, size_t column) {
    visit(&CostParts::curtailment, unit.curtailment_cost_per_mwh * point[column]);
  });
}

/// The sum of those terms over the length of the step.
[[nodiscard]] inline double point_cost(const Case& grid_case, size_t step,
                                       std::span<const double> point) {
  double cost_per_hour = 0;
  each_cost_per_hour(grid_case, step, point,
                     [&](double CostParts::* /*cause*/, double term) { cost_per_hour += term; });
  return cost_per_hour * grid_case.step_hours;
}

}  // namespace gridbrace
