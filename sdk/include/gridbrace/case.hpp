/// A resolved case: defaults are filled in, buses are indices into Network::buses, and every series
/// has one value per step. Each `fields` list names the struct's entries in a gb_table.
/// The units are in units.hpp, the network in network.hpp, and fuels and the user's constraints in
/// case_rules.hpp.
#pragma once

#include <gridbrace/case_rules.hpp>
#include <gridbrace/network.hpp>
#include <gridbrace/units.hpp>

#include <algorithm>
#include <any>
#include <limits>
#include <string>
#include <vector>

namespace gridbrace {

/// One place where the microgrid meets the main grid.
struct Connection {
  std::string name;
  int bus = 0;
  double voltage_pu = 1;
  double max_buy_mw = 0;  ///< limits on the schedule
  double max_sell_mw = 0;
  double rating_mva = not_given;  ///< limits the exchange in every scenario
  double angle_deg = 0;           ///< matters only where one part has several connections

  static void fields(auto&& field) {
    field("name", &Connection::name);
    field("bus", &Connection::bus);
    field("voltage_pu", &Connection::voltage_pu);
    field("max_buy_mw", &Connection::max_buy_mw);
    field("max_sell_mw", &Connection::max_sell_mw);
    field("rating_mva", &Connection::rating_mva);
    field("angle_deg", &Connection::angle_deg);
  }
};

/// The main grid. With several connections, the bus and the voltage are those of the first, and
/// the limits are the sums of all.
struct Grid {
  int bus = 0;
  double voltage_pu = 1;
  double max_buy_mw = 0;
  double max_sell_mw = 0;
  Series buy_price;  ///< per MWh
  Series sell_price;
  /// Without a connection the limits and prices are 0, and every part of the network is an island.
  bool connected = true;
  /// A demand charge. It is paid once, on the amount by which the highest import of the horizon
  /// exceeds initial_peak_mw.
  double peak_price_per_mw = 0;
  double initial_peak_mw = 0;
  Series peak_applies = {};  ///< 1 in the steps whose import counts, else 0; empty for all

  static void fields(auto&& field) {
    field("bus", &Grid::bus);
    field("voltage_pu", &Grid::voltage_pu);
    field("max_buy_mw", &Grid::max_buy_mw);
    field("max_sell_mw", &Grid::max_sell_mw);
    field("buy_price", &Grid::buy_price);
    field("sell_price", &Grid::sell_price);
    field("connected", &Grid::connected);
    field("peak_price_per_mw", &Grid::peak_price_per_mw);
    field("initial_peak_mw", &Grid::initial_peak_mw);
    field("peak_applies", &Grid::peak_applies);
  }
};

/// Buses whose nominal P and Q follow one profile. A bus in no group keeps its nominal load.
struct LoadGroup {
  std::string name;
  std::vector<int> buses;
  Series profile;
  bool sheddable = false;  ///< in outages that allow it
  int priority = 0;        ///< the lowest is shed first

  static void fields(auto&& field) {
    field("name", &LoadGroup::name);
    field("buses", &LoadGroup::buses);
    field("profile", &LoadGroup::profile);
    field("sheddable", &LoadGroup::sheddable);
    field("priority", &LoadGroup::priority);
  }
};

/// A load with series of its own. At a voltage of v per unit it draws, by the ZIP model,
///   P = p_mw (z v^2 + i v + 1 - z - i), with z = p_impedance_share and i = p_current_share,
/// and Q likewise.
struct IndividualLoad {
  std::string name;  ///< empty for a bus's nominal load, which follows the profile of its group
  int bus = 0;
  Series p_mw;  ///< at 1 pu
  Series q_mvar;
  std::string group = {};  ///< the name of its load group in the case file; empty for none
  bool sheddable = false;  ///< as in LoadGroup
  int priority = 0;
  double p_impedance_share = 0;
  double p_current_share = 0;
  double q_impedance_share = 0;
  double q_current_share = 0;

  static void fields(auto&& field) {
    field("name", &IndividualLoad::name);
    field("bus", &IndividualLoad::bus);
    field("p_mw", &IndividualLoad::p_mw);
    field("q_mvar", &IndividualLoad::q_mvar);
    field("group", &IndividualLoad::group);
    field("sheddable", &IndividualLoad::sheddable);
    field("priority", &IndividualLoad::priority);
    field("p_impedance_share", &IndividualLoad::p_impedance_share);
    field("p_current_share", &IndividualLoad::p_current_share);
    field("q_impedance_share", &IndividualLoad::q_impedance_share);
    field("q_current_share", &IndividualLoad::q_current_share);
  }
};

/// A forecast scenario, as factors on all loads (P and Q) and all renewables.
struct Deviation {
  std::string name;
  double load = 1;
  double renewables = 1;

  static void fields(auto&& field) {
    field("name", &Deviation::name);
    field("load", &Deviation::load);
    field("renewables", &Deviation::renewables);
  }
};

/// A contingency that a schedule must survive, under every deviation.
struct Outage {
  std::string name;
  bool grid = false;                      ///< the main grid is lost, at every connection
  std::vector<int> branches;              ///< indices of the branches that open
  std::vector<int> closed_branches = {};  ///< indices of the tie lines that close
  std::vector<int> generators = {};       ///< indices of the units that are lost
  std::vector<int> storages = {};
  bool shedding = false;                           ///< sheddable loads may be shed
  int first_step = 0;                              ///< the first in which it may strike
  int end_step = std::numeric_limits<int>::max();  ///< one past the last such step
  std::vector<int> connections = {};   ///< indices of single grid connections that are lost
  std::vector<int> waived_steps = {};  ///< ascending; steps in which it need not be survived
  std::vector<int> injections = {};    ///< indices of those that stop; all others need supply

  /// Whether a schedule must survive it in this step.
  [[nodiscard]] bool threatens(int step) const {
    return step >= first_step && step < end_step &&
           !std::binary_search(waived_steps.begin(), waived_steps.end(), step);
  }

  static void fields(auto&& field) {
    field("name", &Outage::name);
    field("grid", &Outage::grid);
    field("branches", &Outage::branches);
    field("closed_branches", &Outage::closed_branches);
    field("generators", &Outage::generators);
    field("storages", &Outage::storages);
    field("shedding", &Outage::shedding);
    field("first_step", &Outage::first_step);
    field("end_step", &Outage::end_step);
    field("connections", &Outage::connections);
    field("waived_steps", &Outage::waived_steps);
    field("injections", &Outage::injections);
  }
};

/// A connected component of the intact network. Each has a power balance of its own.
struct NetworkPart {
  std::string name;  ///< for messages: "part of bus 7"
  Series load_mw;
  Series sheddable_mw;     ///< the part of load_mw that may be shed; empty for none
  bool connected = false;  ///< to the main grid
  double max_buy_mw = 0;   ///< the sums over its connections
  double max_sell_mw = 0;

  static void fields(auto&& field) {
    field("name", &NetworkPart::name);
    field("load_mw", &NetworkPart::load_mw);
    field("sheddable_mw", &NetworkPart::sheddable_mw);
    field("connected", &NetworkPart::connected);
    field("max_buy_mw", &NetworkPart::max_buy_mw);
    field("max_sell_mw", &NetworkPart::max_sell_mw);
  }
};

struct Case {
  std::string name;
  std::string currency;
  int steps = 0;
  double step_hours = 1;
  double min_voltage_pu = 0.95;
  double max_voltage_pu = 1.05;
  Series load_mw;         ///< forecast of all loads together, with shunts at 1 pu
  Series renewables_mw;   ///< forecast of all renewables together
  Series min_reserve_mw;  ///< bounds on the spinning reserve; empty for none
  Series max_reserve_mw;
  Series sheddable_mw;             ///< the part of load_mw that may be shed; empty for none
  double max_df_hz = not_given;    ///< limits an island's frequency deviation, up and down
  bool island_min_output = false;  ///< generators keep their min_mw in an island
  Network network;
  Grid grid;
  std::vector<LoadGroup> loads;
  std::vector<Generator> generators;
  std::vector<Storage> storages;
  std::vector<Renewable> renewables;
  std::vector<Deviation> deviations;  ///< each pair of a deviation and an outage is a scenario
  std::vector<Outage> outages;
  /// Read them through connections_of, since a case built in code may state only `grid`.
  std::vector<Connection> connections = {};
  /// Voltage limits by bus, in place of the band above; empty if all buses have that band.
  std::vector<double> bus_min_voltage_pu = {};
  std::vector<double> bus_max_voltage_pu = {};
  /// Both are empty if all load and units are in one part; parts_of serves either kind of case.
  std::vector<NetworkPart> parts = {};
  std::vector<int> part_of_bus = {};  ///< -1 for a dead bus that no part needs to supply
  /// If this is not empty, it holds all the load of the case, and `loads` and the buses' nominal
  /// loads are only a summary of it. load_views in loads.hpp reads either kind of case.
  std::vector<IndividualLoad> individual_loads = {};
  /// The start of each step: "2024-01-31 14:00+01:00", or the time since the first, "14:00", if the
  /// horizon has no date. A case that was built in code may have none.
  std::vector<std::string> step_times = {};
  std::vector<Fuel> fuels = {};
  std::vector<UserConstraint> constraints = {};
  std::vector<ConstraintTerm> constraint_terms = {};
  std::vector<Injection> injections = {};
  /// The host's private data on kinds of unit, at most one value per type. Empty in a plugin.
  std::vector<std::any> host_data = {};

  /// `part` is an index into parts_of(*this).
  [[nodiscard]] bool is_in_part(int bus, size_t part) const {
    return part_of_bus.empty() || part_of_bus[static_cast<size_t>(bus)] == static_cast<int>(part);
  }
  [[nodiscard]] double min_voltage_pu_at(size_t bus) const {
    return bus_min_voltage_pu.empty() ? min_voltage_pu : bus_min_voltage_pu[bus];
  }
  [[nodiscard]] double max_voltage_pu_at(size_t bus) const {
    return bus_max_voltage_pu.empty() ? max_voltage_pu : bus_max_voltage_pu[bus];
  }

  static void fields(auto&& field) {
    field("name", &Case::name);
    field("currency", &Case::currency);
    field("steps", &Case::steps);
    field("step_hours", &Case::step_hours);
    field("min_voltage_pu", &Case::min_voltage_pu);
    field("max_voltage_pu", &Case::max_voltage_pu);
    field("load_mw", &Case::load_mw);
    field("renewables_mw", &Case::renewables_mw);
    field("min_reserve_mw", &Case::min_reserve_mw);
    field("max_reserve_mw", &Case::max_reserve_mw);
    field("sheddable_mw", &Case::sheddable_mw);
    field("max_df_hz", &Case::max_df_hz);
    field("island_min_output", &Case::island_min_output);
    field("bus_min_voltage_pu", &Case::bus_min_voltage_pu);
    field("bus_max_voltage_pu", &Case::bus_max_voltage_pu);
    field("part_of_bus", &Case::part_of_bus);
  }
  static void groups(auto&& group) {
    group("loads", &Case::loads);
    group("generators", &Case::generators);
    group("storages", &Case::storages);
    group("renewables", &Case::renewables);
    group("deviations", &Case::deviations);
    group("outages", &Case::outages);
    group("connections", &Case::connections);
    group("parts", &Case::parts);
    group("individual_loads", &Case::individual_loads);
    group("fuels", &Case::fuels);
    group("constraints", &Case::constraints);
    group("constraint_terms", &Case::constraint_terms);
    group("injections", &Case::injections);
  }
};

/// Every connection to the main grid; none for a microgrid without one.
[[nodiscard]] inline std::vector<Connection> connections_of(const Case& grid_case) {
  const Grid& grid = grid_case.grid;
  if (!grid.connected || !grid_case.connections.empty()) {
    return grid.connected ? grid_case.connections : std::vector<Connection>{};
  }
  return {{"grid", grid.bus, grid.voltage_pu, grid.max_buy_mw, grid.max_sell_mw}};
}

/// The parts that balance alone: at least one, which is then the whole microgrid.
[[nodiscard]] inline std::vector<NetworkPart> parts_of(const Case& grid_case) {
  if (!grid_case.parts.empty()) {
    return grid_case.parts;
  }
  const Grid& grid = grid_case.grid;
  return {{"microgrid", grid_case.load_mw, grid_case.sheddable_mw, grid.connected, grid.max_buy_mw,
           grid.max_sell_mw}};
}

}  // namespace gridbrace
