/// The setpoints of a schedule, within a bound on their number.
#include "report/postprocessing.hpp"

namespace gridbrace::report {
namespace {

constexpr size_t max_setpoint_steps = 700;
/// Per kind of unit, but for the sums: 100 units with a power and a level, over 100 steps.
constexpr size_t max_unit_setpoints = 20'000;
constexpr int max_idle_names = 12;

bool is_acting(const UnitSetpoints& unit, bool may_be_off) {
  return std::ranges::any_of(unit.mw, [&](double mw) {
    return may_be_off ? !std::isnan(mw) : std::abs(mw) > min_power_mw;
  });
}

/// The units come with all steps, so that none is called idle that acts only later.
FleetSetpoints fleet_of(std::vector<UnitSetpoints> units, size_t steps, bool may_be_off) {
  FleetSetpoints fleet;
  const auto is_idle = [&](const UnitSetpoints& unit) { return !is_acting(unit, may_be_off); };
  fleet.idle_count = static_cast<int>(std::ranges::count_if(units, is_idle));
  for (const UnitSetpoints& unit : units) {
    if (fleet.idle_count <= max_idle_names && is_idle(unit)) {
      fleet.idle_names.push_back(unit.name);
    }
  }
  std::erase_if(units, is_idle);
  if (units.empty()) {
    return fleet;
  }
  const bool has_levels = !units.front().mwh.empty();
  fleet.sum = {"", Values(steps), Values(has_levels ? steps : 0)};
  const size_t unit_steps =
      std::clamp<size_t>(max_unit_setpoints / (units.size() * (has_levels ? 2 : 1)), 1, steps);
  for (UnitSetpoints& unit : units) {
    for (size_t step = 0; step < steps; ++step) {
      fleet.sum.mw[step] += std::isnan(unit.mw[step]) ? 0 : unit.mw[step];
    }
    fleet.sum.mwh = plus(std::move(fleet.sum.mwh), 1, unit.mwh);
    unit.mw.resize(unit_steps);
    unit.mwh.resize(has_levels ? unit_steps : 0);
  }
  fleet.units = std::move(units);
  return fleet;
}

}  // namespace

Setpoints collect_setpoints(const Case& grid_case, const Schedule& schedule) {
  const Layout layout(grid_case);
  const size_t steps = std::min(layout.steps, max_setpoint_steps);
  const auto series = [&](size_t column) {
    Values values;
    for (size_t step = 0; step < layout.steps; ++step) {
      values.push_back(layout.step(schedule, step)[column]);
    }
    return values;
  };
  std::vector<UnitSetpoints> generators;
  for (size_t g = 0; g < layout.generators; ++g) {
    Values mw = series(layout.generator_mw(g));
    std::ranges::transform(mw, series(Layout::generator_on(g)), mw.begin(),
                           [](double power, double on) { return on > 0.5 ? power : unknown; });
    generators.push_back({grid_case.generators[g].name, std::move(mw)});
  }
  std::vector<UnitSetpoints> storages;
  for (size_t b = 0; b < layout.storages; ++b) {
    storages.push_back(
        {grid_case.storages[b].name, series(layout.storage_mw(b)), series(layout.storage_mwh(b))});
  }
  std::vector<UnitSetpoints> plants;
  layout.each_curtailment(grid_case, [&](const Renewable& unit, size_t column) {
    plants.push_back({unit.name, series(column)});
  });
  std::vector<UnitSetpoints> loads;
  for (size_t i = 0; i < layout.injections; ++i) {
    if (const Injection& unit = grid_case.injections[i]; unit.mw_per_unit < 0) {
      loads.push_back(
          {unit.name, plus(Values(layout.steps), -unit.mw_per_unit, series(layout.injection(i)))});
    }
  }
  Values import_mw = series(layout.grid_mw());
  import_mw.resize(steps);
  return {std::move(import_mw), fleet_of(std::move(generators), steps, true),
          fleet_of(std::move(storages), steps, false), fleet_of(std::move(plants), steps, false),
          fleet_of(std::move(loads), steps, false)};
}

}  // namespace gridbrace::report
