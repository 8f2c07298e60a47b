#include "case/network_parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <gridbrace/loads.hpp>
#include <gridbrace/naming.hpp>

#include "network/network_file.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

constexpr int dead_bus = -1;

/// The connected parts of the network. A tie line that every outage closes is never judged open, so
/// it counts as in service.
std::vector<int> intact_components(const Case& grid_case) {
  const std::vector<Branch>& branches = grid_case.network.branches;
  std::vector<size_t> closings(branches.size());
  for (const Outage& outage : grid_case.outages) {
    for (const int tie : outage.closed_branches) {
      closings[tie] += outage.first_step == 0 && outage.end_step >= grid_case.steps ? 1 : 0;
    }
  }
  return connected_parts(grid_case.network, [&](const Branch& branch) {
    return branch.in_service || closings[&branch - branches.data()] == grid_case.outages.size();
  });
}

/// By component: whether a connection, a generator or a grid-forming storage can hold its voltage.
std::vector<bool> live_components(const Case& grid_case, const std::vector<int>& component_of) {
  std::vector<bool> live(component_of.size());
  for (const Connection& connection : grid_case.connections) {
    live[component_of[connection.bus]] = true;
  }
  for (const Generator& unit : grid_case.generators) {
    live[component_of[unit.bus]] = true;
  }
  for (const Storage& unit : grid_case.storages) {
    live[component_of[unit.bus]] = live[component_of[unit.bus]] || unit.grid_forming;
  }
  return live;
}

void warn_of_dead_bus(const Location& network, const std::string& bus, std::string_view what,
                      std::string_view consequence) {
  log(LogLevel::warning,
      fmt::format("{}: {} has {}, but no line in service leads from it to a grid connection, "
                  "a generator or a grid-forming storage. {}",
                  network.text(), bus, what, consequence));
}

/// An inverter that follows the grid gives nothing where there is no voltage to follow.
void idle_dead_units(const Location& network, Case& grid_case) {
  const auto idle = [&](const auto& unit, Series& limit) {
    const bool is_dead = grid_case.part_of_bus[unit.bus] == dead_bus;
    if (is_dead) {
      warn_of_dead_bus(network, bus_in_words(grid_case.network, unit.bus), "the unit " + unit.name,
                       "The unit stays idle.");
      limit.assign(grid_case.steps, 0);
    }
    return is_dead;
  };
  for (Storage& unit : grid_case.storages) {
    idle(unit, unit.available);
  }
  for (Injection& unit : grid_case.injections) {
    idle(unit, unit.upper);
  }
  for (Renewable& unit : grid_case.renewables) {
    if (idle(unit, unit.available)) {
      unit.output_mw.assign(grid_case.steps, 0);
    }
  }
}

NetworkPart part_at(const Bus& bus) { return {.name = fmt::format("part of bus {}", bus.id)}; }

/// Critical load at dead buses gets one part without units, which no schedule can balance. Their
/// sheddable load belongs to no part, and so is not bought.
void add_unsupplied_part(Case& grid_case) {
  const std::vector<Bus>& buses = grid_case.network.buses;
  std::vector<bool> has_critical_load(buses.size());
  for (const LoadView& load : load_views(grid_case)) {
    if (load.has_active_power() && !load.sheddable) {
      has_critical_load[load.bus] = true;
    }
  }
  const size_t index = grid_case.parts.size();
  for (size_t bus = 0; bus < buses.size(); ++bus) {
    const bool is_critical = has_critical_load[bus] || buses[bus].shunt_mw > 0;
    if (grid_case.part_of_bus[bus] == dead_bus && is_critical) {
      grid_case.parts.resize(index + 1, part_at(buses[bus]));
      grid_case.part_of_bus[bus] = static_cast<int>(index);
    }
  }
}

void find_parts(const Location& network, Case& grid_case) {
  const std::vector<Bus>& buses = grid_case.network.buses;
  const std::vector<int> component_of = intact_components(grid_case);
  std::vector<bool> live = live_components(grid_case, component_of);
  std::vector<bool> has_load(buses.size());
  for (const LoadView& load : load_views(grid_case)) {
    for (int step = 0; !live[component_of[load.bus]] && step < grid_case.steps; ++step) {
      has_load[load.bus] = has_load[load.bus] || load.mw(step) != 0;
    }
  }
  for (size_t bus = 0; bus < buses.size(); ++bus) {
    if (!live[component_of[bus]] && (has_load[bus] || buses[bus].shunt_mw > 0)) {
      warn_of_dead_bus(network, bus_in_words(grid_case.network, bus), "load",
                       "No schedule can supply it.");
      break;
    }
  }
  // A case without any such source can still be dispatched without an oracle.
  if (std::ranges::count(live, true) == 0) {
    live[0] = true;
    const auto revive = [&](const auto& unit) { live[component_of[unit.bus]] = true; };
    std::ranges::for_each(grid_case.storages, revive);
    std::ranges::for_each(grid_case.renewables, revive);
    std::ranges::for_each(grid_case.injections, revive);
  }
  grid_case.part_of_bus.assign(buses.size(), dead_bus);
  for (int bus = 0; bus < std::ssize(buses); ++bus) {
    if (component_of[bus] != bus) {
      grid_case.part_of_bus[bus] = grid_case.part_of_bus[component_of[bus]];
    } else if (live[bus]) {
      grid_case.part_of_bus[bus] = static_cast<int>(grid_case.parts.size());
      grid_case.parts.push_back(part_at(buses[bus]));
    }
  }
  idle_dead_units(network, grid_case);
  add_unsupplied_part(grid_case);
  for (const Connection& connection : grid_case.connections) {
    NetworkPart& part = grid_case.parts[grid_case.part_of_bus[connection.bus]];
    part.connected = true;
    part.max_buy_mw += connection.max_buy_mw;
    part.max_sell_mw += connection.max_sell_mw;
  }
}

void add_scaled(Series& total, double factor, const Series& values) {
  total.resize(std::max(total.size(), values.size()));
  for (size_t step = 0; step < values.size(); ++step) {
    total[step] += factor * values[step];
  }
}

/// A shunt follows no profile and cannot be shed, since the power flow holds its admittance.
void sum_loads(Case& grid_case, size_t index) {
  const std::vector<Bus>& buses = grid_case.network.buses;
  NetworkPart& part = grid_case.parts[index];
  std::vector<bool> grouped(buses.size(), !grid_case.individual_loads.empty());
  const auto add = [&](double factor, const Series& values, bool sheddable) {
    add_scaled(part.load_mw, factor, values);
    if (sheddable) {
      add_scaled(part.sheddable_mw, factor, values);
    }
  };
  for (const IndividualLoad& load : grid_case.individual_loads) {
    if (grid_case.is_in_part(load.bus, index)) {
      add(1, load.p_mw, load.sheddable);
    } else if (load.sheddable) {
      part.sheddable_mw.resize(load.p_mw.size());  // every part has this series, or none has
    }
  }
  if (grid_case.individual_loads.empty()) {
    for (const LoadGroup& group : grid_case.loads) {
      double nominal_mw = 0;
      for (const int bus : group.buses) {
        nominal_mw += grid_case.is_in_part(bus, index) ? buses[bus].load_mw : 0;
        grouped[bus] = true;
      }
      add(nominal_mw, group.profile, group.sheddable);
    }
  }
  double constant_mw = 0;
  for (int bus = 0; bus < std::ssize(buses); ++bus) {
    if (grid_case.is_in_part(bus, index)) {
      constant_mw += (grouped[bus] ? 0 : buses[bus].load_mw) + buses[bus].shunt_mw;
    }
  }
  add_scaled(part.load_mw, constant_mw, Series(grid_case.steps, 1));
}

}  // namespace

void divide_into_parts(const Location& network, Case& grid_case) {
  find_parts(network, grid_case);
  for (size_t index = 0; index < grid_case.parts.size(); ++index) {
    sum_loads(grid_case, index);
    add_scaled(grid_case.load_mw, 1, grid_case.parts[index].load_mw);
    add_scaled(grid_case.sheddable_mw, 1, grid_case.parts[index].sheddable_mw);
  }
  grid_case.renewables_mw.assign(grid_case.steps, 0);
  for (const Renewable& unit : grid_case.renewables) {
    add_scaled(grid_case.renewables_mw, 1, unit.output_mw);
  }
  if (grid_case.parts.size() == 1) {
    grid_case.parts.clear();
    grid_case.part_of_bus.clear();
  }
}

}  // namespace gridbrace
