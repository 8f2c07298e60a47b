/// The fuel that the islands of an outage burn while they wait for the main grid.
///
/// It follows from the load that they serve, and not from the schedule, which no longer holds once
/// the outage has struck. Generators follow load-dependent start and stop, as under a genset
/// controller: the cheapest at full load start first, until they cover the load, and they share it
/// in proportion to their sizes.
#include <gridbrace/loads.hpp>
#include <numeric>
#include <set>

#include "equipment/fuels.hpp"
#include "network/network_file.hpp"

namespace gridbrace {
namespace {

struct FuelIsland {
  Series load_mw;  ///< that a deviation scales
  Series renewables_mw;
  Series other_load_mw;
  std::vector<const Generator*> generators = {};  ///< in the order in which they start
  std::vector<const Storage*> forming_storages = {};
};

bool is_listed(const std::vector<int>& indices, size_t index) {
  return std::ranges::count(indices, static_cast<int>(index)) > 0;
}

double full_load_cost_per_mwh(const Generator& unit) {
  return unit.cost_per_mwh +
         (unit.no_load_cost_per_hour + above_bends(unit, unit.bend_cost_per_mwh, unit.max_mw)) /
             unit.max_mw;
}

void add_island_loads(const Case& grid_case, const Outage& outage, auto&& holds,
                      FuelIsland& island) {
  const auto add = [](Series& sum_mw, auto&& mw_at) {
    for (size_t step = 0; step < sum_mw.size(); ++step) {
      sum_mw[step] += mw_at(step);
    }
  };
  for (const LoadView& load : load_views(grid_case)) {
    if (holds(load.bus) && !(load.sheddable && outage.shedding)) {
      add(island.load_mw, [&](size_t step) { return load.mw(step); });
    }
  }
  for (const Renewable& unit : grid_case.renewables) {
    if (holds(unit.bus)) {
      add(island.renewables_mw, [&](size_t step) { return unit.output_mw[step]; });
    }
  }
  double shunts_mw = 0;
  for (int bus = 0; bus < std::ssize(grid_case.network.buses); ++bus) {
    shunts_mw += holds(bus) ? grid_case.network.buses[bus].shunt_mw : 0;
  }
  add(island.other_load_mw, [&](size_t /*step*/) { return shunts_mw; });
  for (size_t i = 0; const Injection& unit : grid_case.injections) {
    if (!is_listed(outage.injections, i++) && holds(unit.bus) && unit.mw_per_unit < 0) {
      add(island.other_load_mw, [&](size_t step) { return -unit.mw_per_unit * unit.upper[step]; });
    }
  }
}

/// Nothing for a part that keeps a connection.
std::optional<FuelIsland> fuel_island_of(const Case& grid_case, const Outage& outage,
                                         std::span<const int> part_of_bus, int part) {
  const auto holds = [&](int bus) { return part_of_bus[bus] == part; };
  for (size_t c = 0; const Connection& connection : connections_of(grid_case)) {
    if (!is_listed(outage.connections, c++) && !outage.grid && holds(connection.bus)) {
      return std::nullopt;
    }
  }
  const Series zeros(grid_case.steps);
  FuelIsland island{zeros, zeros, zeros};
  for (size_t g = 0; const Generator& unit : grid_case.generators) {
    if (!is_listed(outage.generators, g++) && holds(unit.bus) && unit.max_mw > 0) {
      island.generators.push_back(&unit);
    }
  }
  std::ranges::stable_sort(island.generators, {},
                           [](const Generator* unit) { return full_load_cost_per_mwh(*unit); });
  for (size_t b = 0; const Storage& unit : grid_case.storages) {
    if (!is_listed(outage.storages, b++) && holds(unit.bus) && unit.grid_forming) {
      island.forming_storages.push_back(&unit);
    }
  }
  add_island_loads(grid_case, outage, holds, island);
  return island;
}

/// Adds what an island burns per hour in one step to `rates`, which are by fuel and step. What
/// exceeds all its generators comes from storage, and is made up for at their full-load rate.
void add_island_burn(const FuelIsland& island, const Deviation& deviation, size_t step,
                     std::vector<Series>& rates) {
  const double load_mw = deviation.load * island.load_mw[step] + island.other_load_mw[step] -
                         deviation.renewables * island.renewables_mw[step];
  const auto size_mw = [&](const Generator* unit) {
    return std::min(unit->max_mw, unit->max_output_mw[step]);
  };
  bool is_held = std::ranges::any_of(
      island.forming_storages, [&](const Storage* unit) { return is_available(*unit, step); });
  double capacity_mw = 0;
  size_t started = 0;
  for (; started < island.generators.size() && (capacity_mw < load_mw || !is_held); ++started) {
    const Generator* unit = island.generators[started];
    capacity_mw += size_mw(unit);
    is_held = is_held || (size_mw(unit) > 0 && unit->droop_mw_per_hz > 0);
  }
  for (const Generator* unit : std::span(island.generators).first(started)) {
    if (unit->fuel >= 0 && size_mw(unit) > 0) {
      const double share = load_mw / capacity_mw;
      const double output_mw = std::max(unit->min_mw, std::min(share, 1.0) * size_mw(unit));
      rates[unit->fuel][step] += std::max(share, 1.0) * fuel_per_hour(*unit, output_mw);
    }
  }
}

/// The forecasts repeat after the horizon's end.
void raise_island_needs(const Case& grid_case, const Outage& outage, const Series& rates,
                        Fuel& fuel) {
  Series sums{0};
  std::partial_sum(rates.begin(), rates.end(), std::back_inserter(sums));
  const auto burned_until = [&](double steps) {
    const double rest = std::fmod(steps, grid_case.steps);
    const auto whole = static_cast<size_t>(rest);
    return grid_case.step_hours * (std::round((steps - rest) / grid_case.steps) * sums.back() +
                                   sums[whole] + (rest - std::floor(rest)) * rates[whole]);
  };
  const auto need_from = [&](int step) {
    return burned_until(step + fuel.island_hours / grid_case.step_hours) - burned_until(step);
  };
  for (int step = 0; step < grid_case.steps; ++step) {
    if (outage.threatens(step)) {
      fuel.island_need_before[step] = std::max(fuel.island_need_before[step], need_from(step));
      fuel.island_need_after[step] = std::max(fuel.island_need_after[step], need_from(step + 1));
    }
  }
}

void raise_needs_for(const Outage& outage, Case& grid_case) {
  std::vector<FuelIsland> islands;
  const std::vector<int> part_of_bus =
      connected_parts(grid_case.network, [&](const Branch& branch) {
        const auto index = static_cast<size_t>(&branch - grid_case.network.branches.data());
        return branch.in_service ? !is_listed(outage.branches, index)
                                 : is_listed(outage.closed_branches, index);
      });
  std::set<int> burning_parts;
  for (const Generator& unit : grid_case.generators) {
    if (unit.fuel >= 0) {
      burning_parts.insert(part_of_bus[unit.bus]);
    }
  }
  for (const int part : burning_parts) {
    if (std::optional<FuelIsland> island = fuel_island_of(grid_case, outage, part_of_bus, part)) {
      islands.push_back(std::move(*island));
    }
  }
  for (size_t d = 0; d < grid_case.deviations.size() && !islands.empty(); ++d) {
    std::vector<Series> rates(grid_case.fuels.size(), Series(grid_case.steps));
    for (const FuelIsland& island : islands) {
      for (int step = 0; step < grid_case.steps; ++step) {
        add_island_burn(island, grid_case.deviations[d], step, rates);
      }
    }
    for (size_t f = 0; f < rates.size(); ++f) {
      if (grid_case.fuels[f].island_hours > 0) {
        raise_island_needs(grid_case, outage, rates[f], grid_case.fuels[f]);
      }
    }
  }
}

}  // namespace

void find_island_needs(Case& grid_case) {
  bool is_asked = false;
  for (Fuel& fuel : grid_case.fuels) {
    if (fuel.island_hours > 0) {
      fuel.island_need_before = fuel.island_need_after = Series(grid_case.steps);
      is_asked = true;
    }
  }
  for (size_t o = 0; o < grid_case.outages.size() && is_asked; ++o) {
    raise_needs_for(grid_case.outages[o], grid_case);
  }
}

}  // namespace gridbrace
