#include "study.hpp"

#include <fmt/core.h>

namespace gridbrace::acpf {
namespace {

/// "buses 3, 5 and 26 to 33"
std::string name_buses(std::vector<int> ids) {
  std::ranges::sort(ids);
  std::vector<std::string> ranges;
  for (size_t first = 0; first < ids.size();) {
    size_t last = first;
    while (last + 1 < ids.size() && ids[last + 1] == ids[last] + 1) {
      ++last;
    }
    last = last == first + 1 ? first : last;
    ranges.push_back(last == first ? std::to_string(ids[first])
                                   : fmt::format("{} to {}", ids[first], ids[last]));
    first = last + 1;
  }
  std::string text = ids.size() == 1 ? "bus " : "buses ";
  for (size_t i = 0; i < ranges.size(); ++i) {
    text += (i == 0 ? "" : i + 1 == ranges.size() ? " and " : ", ") + ranges[i];
  }
  return text;
}

int bus_id(const Case& data, const Part& part, int node) {
  return data.network.buses[part.circuit.nodes[node].bus].id;
}

std::string name_part(const Case& data, const Part& part) {
  if (!part.circuit.island) {
    return "grid-connected part";
  }
  return part.limited_nodes.empty()
             ? "island"
             : fmt::format("island of bus {}", bus_id(data, part, part.limited_nodes.front()));
}

/// Whether nothing in the part's network can yield active power.
bool is_passive(const Network& network, const Part& part) {
  std::vector<bool> inside(network.buses.size());
  for (const Circuit::Node& node : part.circuit.nodes) {
    inside[node.bus] = true;
    if (network.buses[node.bus].shunt_mw < 0) {
      return false;
    }
  }
  return std::ranges::none_of(network.branches, [&](const Branch& branch) {
    return inside[branch.from] && (branch.r_pu < 0 || branch.g_from_pu < 0 || branch.g_to_pu < 0 ||
                                   branch.extra_r_pu != 0 || branch.extra_x_pu != 0);
  });
}

/// Why the part fails in this situation whatever is scheduled, or "".
std::string obstacle_at(const Study& study, const Part& part, const Situation& situation,
                        bool passive) {
  const Case& data = study.data;
  const bool island = part.circuit.island;
  // An island that nothing has to keep alive may simply be left dead.
  if (island && (data.min_voltage_pu <= GB_TOLERANCE ||
                 std::ranges::none_of(part.limited_nodes, [&](int node) {
                   return study.has_load(part.loads[node], situation);
                 }))) {
    return "";
  }
  const auto when = [&] {
    return fmt::format("at step {} under deviation {}", situation.step,
                       data.deviations[situation.deviation].name);
  };
  const double base_mva = data.network.base_mva;
  bool has_generator = false;
  bool has_droop = false;
  double supply = 0;
  for (const Plant* plant : part.plants) {
    has_generator |= plant->kind == Plant::Kind::generator;
    has_droop |= plant->gain > 0;
    const double most = plant->rating * (1 + GB_TOLERANCE);
    const double power = plant->mw_column >= 0 ? most : study.scheduled_power(*plant, situation);
    supply += power;
    if (std::abs(power) > most) {
      return fmt::format("{} gives {:.6g} MW {}, but its inverter is rated {:.6g} MVA", plant->name,
                         power * base_mva, when(), plant->rating * base_mva);
    }
  }
  double demand = 0;
  for (const Part::Load& load : part.loads) {
    demand += load.nominal.real() * study.load_factor(load.group, situation);
  }
  if (!island || (has_droop && (!passive || demand <= supply))) {
    return "";
  }
  std::vector<int> ids;
  for (const int node : part.limited_nodes) {
    ids.push_back(bus_id(data, part, node));
  }
  const std::string cut =
      fmt::format("outage {} cuts off {}, which {}", data.outages[part.outage].name,
                  name_buses(ids), ids.size() == 1 ? "has" : "have");
  if (!has_droop) {
    return cut + " load and no generator" + (has_generator ? " with frequency droop" : "");
  }
  return fmt::format("{} {:.6g} MW of load {} and units for at most {:.6g} MW", cut,
                     demand * base_mva, when(), supply * base_mva);
}

}  // namespace

Study::Study(Case grid_case)
    : data(std::move(grid_case)), layout(data), per_mw(1 / data.network.base_mva) {
  add_plants();
  std::vector<size_t> group_of_bus(data.network.buses.size(), data.loads.size());
  for (size_t group = 0; group < data.loads.size(); ++group) {
    for (const int bus : data.loads[group].buses) {
      group_of_bus[bus] = group;
    }
  }
  for (size_t outage = 0; outage < data.outages.size(); ++outage) {
    int number = 0;
    for (const Component& component : split(data.network, data.outages[outage].branches)) {
      add_part(outage, number++, component, group_of_bus);
    }
  }
}

void Study::add_plants() {
  // Ratings round exactly as scheduled powers do, so that full power leaves no reactive power.
  const auto add = [&](Plant::Kind kind, size_t index, const auto& unit, double full_mvar,
                       double gain_mw_per_hz, int mw_column) {
    plants.push_back({kind, index, unit.name, unit.bus, unit.rating_mva * per_mw,
                      gain_mw_per_hz * per_mw, mw_column,
                      DroopCurve(unit.droop_pu, unit.droop_share, full_mvar * per_mw)});
  };
  for (size_t i = 0; i < data.generators.size(); ++i) {
    const Generator& unit = data.generators[i];
    add(Plant::Kind::generator, i, unit, unit.max_mvar, unit.droop_mw_per_hz,
        static_cast<int>(layout.generator_mw(i)));
  }
  for (size_t i = 0; i < data.storages.size(); ++i) {
    const Storage& unit = data.storages[i];
    add(Plant::Kind::storage, i, unit, unit.rating_mva, 0, static_cast<int>(layout.storage_mw(i)));
  }
  for (size_t i = 0; i < data.renewables.size(); ++i) {
    add(Plant::Kind::renewable, i, data.renewables[i], data.renewables[i].rating_mva, 0, -1);
  }
}

void Study::add_part(size_t outage, int number, const Component& component,
                     std::span<const size_t> group_of_bus) {
  const auto holds = [&](int bus) { return std::ranges::binary_search(component.buses, bus); };
  Part part{.outage = outage, .number = number};
  const bool island = data.outages[outage].grid || !holds(data.grid.bus);
  Setpoint reference{component.buses.front(), Control::reference};
  double largest_gain = 0;
  for (const Plant& plant : plants) {
    if (holds(plant.bus)) {
      part.plants.push_back(&plant);
      if (plant.gain > largest_gain) {
        largest_gain = plant.gain;
        reference.bus = plant.bus;
      }
    }
  }
  if (!island) {
    reference = {data.grid.bus, Control::reference, data.grid.voltage_pu};
  }
  Circuit& circuit = part.circuit = make_circuit(data.network, component, {&reference, 1});
  circuit.island = island;

  std::vector<int> node_of(data.network.buses.size());
  for (const Circuit::Node& node : circuit.nodes) {
    const Bus& bus = data.network.buses[node.bus];
    node_of[node.bus] = static_cast<int>(part.loads.size());
    part.loads.push_back(
        {Complex(bus.load_mw, bus.load_mvar) / data.network.base_mva, group_of_bus[node.bus]});
  }
  for (const int bus : component.buses) {
    part.nodes_by_group.push_back(node_of[bus]);
    if (!data.network.buses[bus].auxiliary) {
      part.limited_nodes.push_back(node_of[bus]);
    }
  }
  for (const Plant* plant : part.plants) {
    if (plant->mw_column >= 0) {
      part.scheduled_units.push_back(static_cast<int>(circuit.units.size()));
    }
    circuit.units.push_back({node_of[plant->bus], plant->curve});
  }

  std::ranges::sort(part.nodes_by_group, {},
                    [&](int node) { return std::pair(part.loads[node].group, node); });

  part.first_line = part_of_constraint.size();
  part.first_unit = part.first_line + circuit.lines.size();
  part.first_overvoltage = part.first_unit + circuit.units.size();
  part.first_undervoltage = part.first_overvoltage + part.limited_nodes.size();
  part.no_solution = part.first_undervoltage + part.limited_nodes.size();
  part_of_constraint.resize(part.no_solution + 1, static_cast<uint32_t>(parts.size()));
  parts.push_back(std::move(part));
}

std::vector<sdk::Constraint> Study::constraints() const {
  std::vector<sdk::Constraint> list;
  list.reserve(constraint_count());
  for (const Deviation& deviation : data.deviations) {
    for (const Part& part : parts) {
      const std::string scenario = deviation.name + "/" + data.outages[part.outage].name;
      for (const Circuit::Line& line : part.circuit.lines) {
        list.push_back({"line", "line " + data.network.branches[line.branch].name, scenario});
      }
      for (const Plant* plant : part.plants) {
        list.push_back({plant->kind == Plant::Kind::generator ? "generator" : "inverter",
                        plant->name, scenario});
      }
      for (const char* kind : {"overvoltage", "undervoltage"}) {
        for (const int node : part.limited_nodes) {
          list.push_back({kind, fmt::format("bus {}", bus_id(data, part, node)), scenario});
        }
      }
      list.push_back(
          {"no solution", name_part(data, part), scenario, GB_NO_STEP, GB_CONSTRAINT_INDICATOR});
    }
  }
  return list;
}

std::vector<std::string> Study::obstacles() const {
  std::vector<std::string> reasons;
  const double grid_pu = data.grid.voltage_pu;
  if (std::max(grid_pu - data.max_voltage_pu, data.min_voltage_pu - grid_pu) > GB_TOLERANCE &&
      std::ranges::any_of(data.outages, [](const Outage& outage) { return !outage.grid; })) {
    reasons.push_back(fmt::format("the grid holds bus {} at {} pu, outside the limits {} to {} pu",
                                  data.network.buses[data.grid.bus].id, grid_pu,
                                  data.min_voltage_pu, data.max_voltage_pu));
  }
  for (const Part& part : parts) {
    const bool passive = is_passive(data.network, part);
    std::string reason;
    for (int step = 0; step < data.steps && reason.empty(); ++step) {
      for (size_t index = 0; index < data.deviations.size() && reason.empty(); ++index) {
        reason = obstacle_at(*this, part, {step, index, nullptr}, passive);
      }
    }
    if (!reason.empty() && std::ranges::find(reasons, reason) == reasons.end()) {
      reasons.push_back(reason);
    }
  }
  return reasons;
}

}  // namespace gridbrace::acpf
