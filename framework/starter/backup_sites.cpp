/// Where a network is fed, and where and how large its backup generators are.
#include <algorithm>
#include <cmath>
#include <gridbrace/loads.hpp>
#include <map>
#include <set>

#include "case/file_units.hpp"
#include "starter/starter_plan.hpp"

namespace gridbrace::starter {
namespace {

/// Beyond this many, one generator at the infeed is the simpler start.
constexpr size_t max_backups_per_part = 4;
constexpr double backup_power_factor = 0.8;
constexpr double backup_min_share = 0.05;
constexpr double trade_margin = 1.25;
constexpr double min_size_mw = 1e-3;

/// Buses that one or more backups supply together.
struct Zone {
  std::vector<bool> holds_bus;
  std::set<int> sites;
};

struct Demand {
  double peak_mw = 0;
  double peak_mva = 0;
  double lightest_mw = 0;
};

Demand demand_of(const Case& grid_case, const std::vector<bool>& holds_bus) {
  Series mw(grid_case.steps);
  Series mvar(grid_case.steps);
  for (const LoadView& load : load_views(grid_case)) {
    for (size_t step = 0; holds_bus[load.bus] && step < mw.size(); ++step) {
      mw[step] += load.mw(step);
      mvar[step] += load.mvar(step);
    }
  }
  double shunt_mw = 0;
  double shunt_mvar = 0;
  for (size_t bus = 0; bus < holds_bus.size(); ++bus) {
    shunt_mw += holds_bus[bus] ? grid_case.network.buses[bus].shunt_mw : 0;
    shunt_mvar += holds_bus[bus] ? grid_case.network.buses[bus].shunt_mvar : 0;
  }
  Demand demand{std::ranges::max(mw) + shunt_mw, 0, std::ranges::min(mw) + shunt_mw};
  for (size_t step = 0; step < mw.size(); ++step) {
    demand.peak_mva =
        std::max(demand.peak_mva, std::hypot(mw[step] + shunt_mw, mvar[step] - shunt_mvar));
  }
  return demand;
}

std::vector<bool> buses_of(const std::vector<int>& components, int component) {
  std::vector<bool> holds(components.size());
  for (size_t bus = 0; bus < holds.size(); ++bus) {
    holds[bus] = components[bus] == component;
  }
  return holds;
}

/// A bus of the file that closed switches join to this one, which the reader may have made.
std::optional<int> listed_bus_at(const Network& network, int bus) {
  const std::vector<int> busbars = busbars_of(network);
  return network.buses[busbars[bus]].auxiliary ? std::nullopt : std::optional(busbars[bus]);
}

/// The zones below the voltage level of a part's infeeds; none if that level has load itself.
std::vector<Zone> zones_behind_transformers(const Case& grid_case, const Zone& part) {
  const Network& network = grid_case.network;
  const auto kv = [&](int bus) { return network.buses[bus].base_kv; };
  const std::vector<int> levels = connected_parts(network, [&](const Branch& branch) {
    constexpr double same_level = 0.9;
    return branch.in_service && std::min(kv(branch.from), kv(branch.to)) >=
                                    same_level * std::max(kv(branch.from), kv(branch.to));
  });
  std::vector<bool> is_upstream(levels.size());
  for (size_t bus = 0; bus < levels.size(); ++bus) {
    is_upstream[bus] =
        std::ranges::any_of(part.sites, [&](int infeed) { return levels[infeed] == levels[bus]; });
  }
  const std::vector<int> below = connected_parts(network, [&](const Branch& branch) {
    return branch.in_service && !is_upstream[branch.from] && !is_upstream[branch.to];
  });
  std::map<int, Zone> zones;
  size_t sites = 0;
  for (const Branch& branch : network.branches) {
    if (branch.in_service && is_upstream[branch.from] != is_upstream[branch.to]) {
      const auto [high, low] = is_upstream[branch.from] ? std::pair(branch.from, branch.to)
                                                        : std::pair(branch.to, branch.from);
      const std::optional<int> site = listed_bus_at(network, low);
      sites += site && zones[below[low]].sites.insert(*site).second ? 1 : 0;
      if (kv(low) > kv(high) || sites > max_backups_per_part) {
        return {};
      }
    }
  }
  std::vector<Zone> all;
  if (demand_of(grid_case, is_upstream).peak_mw <= 0) {
    for (auto& [component, zone] : zones) {
      all.push_back({buses_of(below, component), std::move(zone.sites)});
    }
  }
  return all;
}

/// Each part that has infeeds, with their buses as its sites.
std::map<int, Zone> fed_parts(const std::vector<int>& parts, const std::vector<Infeed>& infeeds) {
  std::map<int, Zone> zones;
  for (const Infeed& infeed : infeeds) {
    Zone& zone = zones[parts[infeed.source.bus]];
    zone.holds_bus = buses_of(parts, parts[infeed.source.bus]);
    zone.sites.insert(infeed.source.bus);
  }
  return zones;
}

Backup sized_backup(const Demand& demand, double share, double margin) {
  Backup backup{.peak_load_mw = share * std::max(demand.peak_mw, 0.0)};
  backup.max_mw = rounded_up(std::max(margin * backup.peak_load_mw, min_size_mw));
  backup.rating_mva =
      rounded_up(std::max(backup.max_mw / backup_power_factor, margin * share * demand.peak_mva));
  // It has to run in every step, so its minimum must stay below the lightest load.
  const double min_mw = std::min(backup_min_share * backup.max_mw, share * demand.lightest_mw / 2);
  backup.min_mw = min_mw > min_size_mw / 100 ? rounded_up(min_mw) : 0;
  return backup;
}

}  // namespace

std::vector<Infeed> find_infeeds(const NetworkFile& file) {
  const Network& network = file.network;
  const std::vector<std::string> names = source_names(file);
  const std::vector<int> parts = connected_parts(network);
  const std::vector<int> busbars = busbars_of(network);
  std::set<int> parts_with_infeed;
  std::set<int> fed_busbars;
  std::vector<Infeed> infeeds;
  for (size_t i = 0; i < network.sources.size(); ++i) {
    const Source& source = network.sources[i];
    if (source.control == SourceControl::reference &&
        (parts_with_infeed.insert(parts[source.bus]).second ||
         file.details[i].kind == SourceDetails::Kind::external_grid) &&
        fed_busbars.insert(busbars[source.bus]).second) {
      infeeds.push_back({names[i], source, file.details[i]});
      infeeds.back().source.vm_pu = std::clamp(source.vm_pu, 0.5, 1.5);
    }
  }
  if (infeeds.empty()) {
    infeeds.push_back({"", {}, {.bus_id = network.buses[0].id}});
  }
  return infeeds;
}

std::vector<int> unsupplied_bus_ids(const Network& network, const std::vector<Infeed>& infeeds) {
  const std::vector<int> parts = connected_parts(network);
  const std::map<int, Zone> fed = fed_parts(parts, infeeds);
  std::vector<int> ids;
  for (size_t bus = 0; bus < parts.size(); ++bus) {
    const Bus& place = network.buses[bus];
    if (!fed.contains(parts[bus]) && (place.load_mw != 0 || place.load_mvar != 0)) {
      ids.push_back(place.id);
    }
  }
  return ids;
}

void size_trade(const Case& grid_case, std::vector<Infeed>& infeeds) {
  const std::vector<int> parts = connected_parts(grid_case.network);
  std::vector<double> intake_mw(parts.size());
  std::vector<double> output_mw(parts.size());
  for (const Storage& unit : grid_case.storages) {
    intake_mw[parts[unit.bus]] += unit.max_charge_mw;
    output_mw[parts[unit.bus]] += unit.max_discharge_mw;
  }
  for (const Generator& unit : grid_case.generators) {
    output_mw[parts[unit.bus]] += unit.max_mw;
  }
  for (const Renewable& unit : grid_case.renewables) {
    output_mw[parts[unit.bus]] += std::ranges::max(unit.output_mw);
  }
  for (Infeed& infeed : infeeds) {
    const int part = parts[infeed.source.bus];
    const double load_mva = demand_of(grid_case, buses_of(parts, part)).peak_mva;
    infeed.trade_mw = rounded_up(
        trade_margin * std::max({load_mva + intake_mw[part], output_mw[part], min_size_mw}));
  }
}

std::vector<Backup> site_backups(const Case& grid_case, const std::vector<Infeed>& infeeds,
                                 Siting siting, double margin, const std::vector<double>& vm_pu) {
  std::vector<Backup> backups;
  for (const auto& [index, part] : fed_parts(connected_parts(grid_case.network), infeeds)) {
    const std::vector<Zone> behind = siting == Siting::behind_transformers
                                         ? zones_behind_transformers(grid_case, part)
                                         : std::vector<Zone>();
    for (const Zone& zone : behind.empty() ? std::vector{part} : behind) {
      const Demand demand = demand_of(grid_case, zone.holds_bus);
      for (const int bus : demand.peak_mva > 0 ? zone.sites : std::set<int>()) {
        Backup& backup = backups.emplace_back(
            sized_backup(demand, 1 / static_cast<double>(zone.sites.size()), margin));
        backup.bus = bus;
        backup.is_behind_transformer = !behind.empty();
        backup.voltage_pu = std::round(vm_pu[bus] * 1000) / 1000;
      }
    }
  }
  return backups;
}

}  // namespace gridbrace::starter
