#include "study.hpp"

#include <fmt/core.h>

#include <array>
#include <map>

namespace gridbrace::acpf {
namespace {

std::string name_part(const Study& study, const Part& part) {
  if (!part.circuit.island) {
    return study.connections.size() == 1
               ? "grid-connected part"
               : "part fed by " + study.connections[part.infeeds.front().connection].name;
  }
  return part.limited_nodes.empty()
             ? "island"
             : fmt::format("island of bus {}", study.bus_id(part, part.limited_nodes.front()));
}

/// A line is named by its buses alone, whereas a switch's name already says what it is.
std::string name_branch(const Branch& branch) {
  return branch.name.starts_with("switch ") ? branch.name : "line " + branch.name;
}

/// In the order of Part::Limit::Kind.
constexpr std::array limit_names{"overfrequency",  "underfrequency",    "minimum output",
                                 "maximum output", "storage discharge", "storage charge",
                                 "backup energy",  "room to charge",    "grid connection"};

std::string name_limited(const Study& study, const Part& part, const Part::Limit& limit) {
  using enum Part::Limit::Kind;
  return limit.kind <= underfrequency ? name_part(study, part)
         : limit.kind == exchange ? study.connections[part.infeeds[limit.element].connection].name
                                  : part.plants[limit.element]->name;
}

bool is_lost(const Plant& plant, const Outage& outage) {
  const auto lists = [&](const std::vector<int>& lost) {
    return std::ranges::count(lost, static_cast<int>(plant.index)) > 0;
  };
  return (plant.kind == Plant::Kind::generator && lists(outage.generators)) ||
         (plant.kind == Plant::Kind::storage && lists(outage.storages)) ||
         (plant.kind == Plant::Kind::injection && lists(outage.injections));
}

/// Most nodes have one load of constant power, which is quicker to set than to sum.
void find_lone_loads(Part& part) {
  const std::vector<Circuit::Load>& loads = part.circuit.loads;
  std::vector<int> terms(part.circuit.size());
  for (const Circuit::Load& load : loads) {
    terms[load.node] += load.is_constant() ? 1 : 3;  // a ZIP load has three terms
  }
  for (size_t index = 0; index < loads.size(); ++index) {
    part.loads[index].is_alone = terms[loads[index].node] == 1;
  }
  for (int node = 0; node < std::ssize(terms); ++node) {
    if (terms[node] != 1) {
      part.summed_nodes.push_back(node);
    }
  }
}

}  // namespace

Study::Study(Case grid_case)
    : data(std::move(grid_case)),
      layout(data),
      per_mw(1 / data.network.base_mva),
      connections(connections_of(data)),
      flat_profile_(data.steps, 1) {
  add_plants();
  add_injections();
  for (const Branch& branch : data.network.branches) {
    branch_ends.push_back(ends_of(branch));
  }
  std::vector<LoadView> loads = load_views(data);
  std::ranges::stable_sort(loads, {}, &LoadView::profile);
  for (size_t outage = 0; outage < data.outages.size(); ++outage) {
    int number = 0;
    for (const Component& component :
         split(data.network, data.outages[outage].branches, data.outages[outage].closed_branches)) {
      add_part(outage, number++, component, loads);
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
    Plant& plant = plants.back();
    for (int step = 0; step < data.steps; ++step) {
      plant.available.push_back(is_available(unit, step) ? 1 : 0);
    }
    if constexpr (requires { unit.frequency_droop_hz; }) {
      if (!unit.frequency_droop_hz.empty() && gain_mw_per_hz == 0) {
        plant.frequency_droop.emplace(unit.frequency_droop_hz, unit.frequency_droop_share, 1);
      }
      plant.holds_q = !unit.q_mvar.empty() || unit.mvar_per_mw != 0;
      plant.q_per_p = unit.mvar_per_mw;
      for (int step = 0; step < data.steps && plant.holds_q; ++step) {
        plant.fixed_q.push_back(unit.q_mvar.empty() ? 0 : unit.q_mvar[step] * per_mw);
      }
    }
  };
  for (size_t i = 0; i < data.generators.size(); ++i) {
    const Generator& unit = data.generators[i];
    add(Plant::Kind::generator, i, unit, unit.max_mvar, unit.droop_mw_per_hz,
        static_cast<int>(layout.generator_mw(i)));
  }
  for (size_t i = 0; i < data.storages.size(); ++i) {
    const Storage& unit = data.storages[i];
    add(Plant::Kind::storage, i, unit, unit.rating_mva,
        unit.grid_forming ? unit.droop_mw_per_hz : 0, static_cast<int>(layout.storage_mw(i)));
    plants.back().grid_forming = unit.grid_forming;
  }
  const size_t first_renewable = plants.size();
  for (size_t i = 0; i < data.renewables.size(); ++i) {
    add(Plant::Kind::renewable, i, data.renewables[i], data.renewables[i].rating_mva, 0, -1);
  }
  layout.each_curtailment(data, [&](const Renewable& unit, size_t column) {
    plants[first_renewable + (&unit - data.renewables.data())].mw_column = static_cast<int>(column);
  });
}

void Study::add_injections() {
  constexpr double headroom = 1.001;  // an injection has no rating, so this one must never bind
  for (size_t i = 0; i < data.injections.size(); ++i) {
    const Injection& unit = data.injections[i];
    const double full_mva =
        std::ranges::max(unit.upper) * std::hypot(unit.mw_per_unit, unit.mvar_per_unit);
    plants.push_back({.kind = Plant::Kind::injection,
                      .index = i,
                      .name = unit.name,
                      .bus = unit.bus,
                      .rating = (headroom * full_mva + 2 * GB_TOLERANCE) * per_mw,
                      .gain = 0,
                      .mw_column = static_cast<int>(layout.injection(i)),
                      .available = std::vector<uint8_t>(data.steps, 1),
                      .holds_q = true,
                      .fixed_q = Series(data.steps),
                      .q_per_p = unit.mvar_per_unit / unit.mw_per_unit});
  }
}

/// `node_of` is -1 for the buses of other parts.
void Study::add_loads(Part& part, std::span<const LoadView> loads,
                      std::span<const int> node_of) const {
  std::vector<int> place_of(part.circuit.size(), -1);
  for (int place = 0; place < std::ssize(part.limited_nodes); ++place) {
    const int node = part.limited_nodes[place];
    place_of[node] = place;
    if (data.network.buses[part.circuit.nodes[node].bus].shunt_mw > 0) {
      part.shunt_load_places.push_back(place);
    }
  }
  std::map<int, std::vector<int>> loads_by_priority;
  for (const LoadView& load : loads) {
    const int node = node_of[load.bus];
    if (node < 0) {
      continue;
    }
    if (load.sheddable && data.outages[part.outage].shedding) {
      loads_by_priority[load.priority].push_back(static_cast<int>(part.loads.size()));
    }
    if (const IndividualLoad* own = load.individual) {
      part.circuit.add_load(zip_load(node, *own));
      part.loads.push_back({{per_mw, per_mw},
                            own->p_mw.data(),
                            own->q_mvar.data(),
                            place_of[node],
                            static_cast<int>(own - data.individual_loads.data())});
    } else {
      const double* profile = (load.profile != nullptr ? *load.profile : flat_profile_).data();
      const Complex nominal_mva(load.nominal->load_mw, load.nominal->load_mvar);
      part.circuit.add_load({node});
      part.loads.push_back(
          {nominal_mva / data.network.base_mva, profile, profile, place_of[node], -1});
    }
  }
  for (auto& [priority, tier] : loads_by_priority) {
    for (const int load : tier) {
      part.loads[load].tier = static_cast<int>(part.tiers.size());
    }
    part.tiers.push_back(std::move(tier));
  }
}

void Study::add_units(Part& part, std::span<const int> node_of) const {
  Circuit& circuit = part.circuit;
  for (const Plant* plant : part.plants) {
    if (plant->mw_column >= 0) {
      part.scheduled_units.push_back(static_cast<int>(circuit.units.size()));
    }
    // A storage that forms an island has to hold its voltage.
    const bool holds_q = plant->holds_q && !part.is_machine(*plant);
    circuit.units.push_back({node_of[plant->bus], holds_q ? DroopCurve() : plant->voltage_droop,
                             circuit.island ? plant->frequency_droop : std::nullopt, plant->rating,
                             holds_q, holds_q ? plant->q_per_p : 0});
    circuit.has_frequency_droop |= circuit.units.back().frequency_droop.has_value();
  }
}

/// Whether a unit's droop is so weak that its range of power lasts until the frequency is 0.
bool Study::can_reach_standstill(const Plant& plant) const {
  if (plant.gain <= 0) {
    return false;
  }
  const double range_mw =
      plant.grid_forming
          ? data.storages[plant.index].max_charge_mw + data.storages[plant.index].max_discharge_mw
          : data.generators[plant.index].max_mw -
                std::min(0.0, data.generators[plant.index].min_mw);
  return range_mw * per_mw > plant.gain * standstill_df_hz;
}

void Study::add_limits(Part& part) const {
  using enum Part::Limit::Kind;
  if (!part.circuit.island) {
    for (size_t infeed = 0; infeed < part.infeeds.size(); ++infeed) {
      if (part.infeeds[infeed].rating > 0) {
        part.limits.push_back({exchange, infeed});
      }
    }
    return;
  }
  if (data.max_df_hz != not_given) {
    part.limits = {{overfrequency}, {underfrequency}};
  } else if (std::ranges::any_of(
                 part.plants, [&](const Plant* plant) { return can_reach_standstill(*plant); })) {
    part.limits = {{underfrequency}};
  }
  for (size_t unit = 0; unit < part.plants.size(); ++unit) {
    const Plant& plant = *part.plants[unit];
    // A generator without droop keeps its scheduled power, which the linear constraints bound.
    if (plant.kind == Plant::Kind::generator && plant.gain > 0) {
      part.limits.insert(part.limits.end(), {{min_output, unit}, {max_output, unit}});
    } else if (plant.grid_forming) {
      part.limits.insert(part.limits.end(), {{discharge, unit}, {charge, unit}});
      if (data.storages[plant.index].backup_minutes > 0) {
        part.limits.push_back({backup, unit});
      }
      if (data.storages[plant.index].absorb_minutes > 0) {
        part.limits.push_back({absorb, unit});
      }
    }
  }
}

/// Finds the part's units and infeeds, and makes its circuit around its reference buses: those of
/// the infeeds, or in an island that of the unit with the strongest droop.
void Study::add_circuit(Part& part, const Component& component) const {
  const Outage& outage = data.outages[part.outage];
  const auto holds = [&](int bus) { return std::ranges::binary_search(component.buses, bus); };
  Setpoint strongest{component.buses.front(), Control::reference};
  double largest_gain = 0;
  for (const Plant& plant : plants) {
    if (holds(plant.bus) && !is_lost(plant, outage)) {
      part.plants.push_back(&plant);
      if (plant.gain > largest_gain) {
        largest_gain = plant.gain;
        strongest.bus = plant.bus;
      }
    }
  }
  std::vector<Setpoint> references;
  for (size_t index = 0; index < connections.size() && !outage.grid; ++index) {
    const Connection& connection = connections[index];
    if (holds(connection.bus) &&
        std::ranges::count(outage.connections, static_cast<int>(index)) == 0) {
      part.infeeds.push_back({.connection = index, .rating = connection.rating_mva * per_mw});
      references.push_back(
          {connection.bus, Control::reference, connection.voltage_pu, connection.angle_deg});
    }
  }
  if (references.empty()) {
    references.push_back(strongest);
  }
  part.circuit = make_circuit(data.network, component, references);
  part.circuit.island = part.infeeds.empty();
}

void Study::add_part(size_t outage, int number, const Component& component,
                     std::span<const LoadView> loads) {
  Part part{.outage = outage, .number = number, .branches = component.branches};
  add_circuit(part, component);
  const Circuit& circuit = part.circuit;

  std::vector<int> node_of(data.network.buses.size(), -1);
  for (int node = 0; node < std::ssize(circuit.nodes); ++node) {
    node_of[circuit.nodes[node].bus] = node;
  }
  for (Part::Infeed& infeed : part.infeeds) {
    infeed.node = node_of[connections[infeed.connection].bus];
  }
  for (const int bus : component.buses) {
    if (!data.network.buses[bus].auxiliary) {
      part.limited_nodes.push_back(node_of[bus]);
      part.voltage_bands.push_back({data.min_voltage_pu_at(bus), data.max_voltage_pu_at(bus)});
    }
  }
  add_loads(part, loads, node_of);
  find_lone_loads(part);
  add_units(part, node_of);
  add_limits(part);

  part.first_line = part_of_constraint.size();
  part.first_unit = part.first_line + circuit.lines.size();
  part.first_overvoltage = part.first_unit + circuit.units.size();
  part.first_undervoltage = part.first_overvoltage + part.limited_nodes.size();
  part.first_limit = part.first_undervoltage + part.limited_nodes.size();
  part.no_solution = part.first_limit + part.limits.size();
  part_of_constraint.resize(part.no_solution + 1, static_cast<uint32_t>(parts.size()));
  parts.push_back(std::move(part));
}

std::vector<sdk::Constraint> Study::constraints() const {
  std::vector<sdk::Constraint> list;
  list.reserve(constraint_count());
  for (size_t deviation = 0; deviation < data.deviations.size(); ++deviation) {
    for (const Part& part : parts) {
      const std::string scenario = scenario_name(part, deviation);
      for (const Circuit::Line& line : part.circuit.lines) {
        list.push_back({"line", name_branch(data.network.branches[line.branch]), scenario});
      }
      for (const Plant* plant : part.plants) {
        list.push_back({plant->kind == Plant::Kind::generator   ? "generator"
                        : plant->kind == Plant::Kind::injection ? "supply"
                                                                : "inverter",
                        plant->name, scenario});
      }
      for (const char* kind : {"overvoltage", "undervoltage"}) {
        for (const int node : part.limited_nodes) {
          list.push_back({kind, fmt::format("bus {}", bus_id(part, node)), scenario});
        }
      }
      for (const Part::Limit& limit : part.limits) {
        list.push_back({limit_names[static_cast<size_t>(limit.kind)],
                        name_limited(*this, part, limit), scenario});
      }
      list.push_back(
          {"no solution", name_part(*this, part), scenario, GB_NO_STEP, GB_CONSTRAINT_INDICATOR});
    }
  }
  return list;
}

}  // namespace gridbrace::acpf
