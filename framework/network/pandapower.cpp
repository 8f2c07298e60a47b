/// Turns a pandapower network into a Network, starting with its buses.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "network/pandapower_builder.hpp"
#include "support/input_limits.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace pandapower {
namespace {

void check_version(const Element& net) {
  const auto* number = std::get_if<double>(&net.cell("version"));
  const std::string version = number != nullptr ? fmt::format("{}.", *number) : net.text("version");
  if (!version.empty() && !version.starts_with("2.") && !version.starts_with("3.")) {
    throw net.error(fmt::format("is from pandapower {}, but only versions 2 and 3 are read",
                                in_quotes(version)),
                    "Load it with pandapower 3, and save it again with to_json.");
  }
}

constexpr std::array<std::string_view, 17> element_tables = {"bus",
                                                             "switch",
                                                             "line",
                                                             "trafo",
                                                             "trafo3w",
                                                             "impedance",
                                                             "ext_grid",
                                                             "gen",
                                                             "sgen",
                                                             "load",
                                                             "motor",
                                                             "storage",
                                                             "shunt",
                                                             "ward",
                                                             "xward",
                                                             "asymmetric_load",
                                                             "asymmetric_sgen"};

/// A table that is not recognised as one would otherwise count as empty.
void refuse_damaged_tables(const Tables& tables, const Element& net) {
  for (const std::string_view name : element_tables) {
    if (net.has_column(name) && !tables.contains(name)) {
      throw net.error(fmt::format("has an entry \"{}\" that is not a DataFrame", name),
                      "Save the network again with pandapower.to_json.");
    }
  }
}

/// Any table that connects to buses and is not read here would change the flow.
void refuse_other_elements(const Tables& tables) {
  for (const auto& [name, table] : tables) {
    const bool connects =
        std::any_of(table.columns.begin(), table.columns.end(), [](const auto& column) {
          const std::string& key = column.first;
          return key == "bus" || key.ends_with("_bus") || key.find("bus_dc") != std::string::npos;
        });
    if (!connects || !table.columns.contains("in_service") ||
        std::ranges::count(element_tables, name) > 0) {
      continue;
    }
    for (const Element& element : elements(tables, name)) {
      if (element.in_service()) {
        throw element.error("is an element that gridbrace cannot model",
                            "Take it out of service, or replace it by loads and generators.");
      }
    }
  }
}

void warn_of_unused_settings(const Tables& tables) {
  const auto controllers = elements(tables, "controller");
  const auto active = std::find_if(controllers.begin(), controllers.end(),
                                   [](const Element& element) { return element.in_service(); });
  if (active != controllers.end()) {
    active->warn("is not run, nor is any other: taps and setpoints stay as they were saved");
  }
  const Element options = elements(tables, "user_pf_options").at(0);
  for (const char* option :
       {"enforce_q_lims", "enforce_p_lims", "distributed_slack", "tdpf",
        "consider_line_temperature", "neglect_open_switch_branches", "run_control"}) {
    if (options.flag(option)) {
      options.warn(fmt::format("sets {}, which is not applied", option));
    }
  }
  if (!options.text("trafo3w_losses").empty() && options.text("trafo3w_losses") != "hv") {
    options.warn("sets trafo3w_losses, which is not applied");
  }
  if (const auto* angles = std::get_if<double>(&options.cell("calculate_voltage_angles"));
      angles != nullptr && *angles == 0) {
    options.warn("turns calculate_voltage_angles off, but phase shifts are applied");
  }
}

/// Buses that closed switches without impedance join become one.
void add_buses(Builder& builder) {
  Network unfused;
  const auto rows = elements(builder.tables, "bus");
  for (const Element& row : rows) {
    const int index = row.in_service() ? static_cast<int>(unfused.buses.size()) : -1;
    const Builder::FileBus bus{row.id(), index, row.positive("vn_kv"), row.name()};
    if (!builder.buses.emplace(bus.id, bus).second) {
      throw row.error("is listed twice", "Give each bus its own index.");
    }
    if (index >= 0) {
      unfused.buses.push_back({.id = bus.id, .base_kv = bus.kv});
    }
  }
  for (const Element& element : elements(builder.tables, "switch")) {
    if (element.text("et") != "b" || element.number("closed") == 0 ||
        element.number_or("z_ohm", 0) > 0) {
      continue;
    }
    const auto& from = builder.bus(element, "bus");
    const auto& to = builder.bus(element, "element");
    if (from.index < 0 || to.index < 0) {
      continue;
    }
    if (!have_one_voltage(from, to)) {
      throw element.error(fmt::format("joins buses of {} kV and {} kV", from.kv, to.kv),
                          "Open it, or give both buses one nominal voltage.");
    }
    if (builder.fuses(element)) {
      unfused.branches.push_back({.from = from.index, .to = to.index});
    }
  }
  Network& network = builder.network;
  std::vector<int> fused = connected_parts(unfused);
  for (size_t i = 0; i < fused.size(); ++i) {
    if (fused[i] == static_cast<int>(i)) {
      fused[i] = static_cast<int>(network.buses.size());
      network.buses.push_back(unfused.buses[i]);
    } else {
      fused[i] = fused[fused[i]];
    }
  }
  for (const Element& row : rows) {
    int& index = builder.buses.at(row.id()).index;
    index = index >= 0 ? fused[index] : -1;
    network.labels.push_back({.id = row.id(), .bus = index, .name = row.name()});
  }
}

/// Joined buses get the tightest of their limits. pandapower fills in 0 and 2 pu for none.
std::vector<VoltageLimits> read_voltage_limits(const Builder& builder) {
  std::vector<VoltageLimits> all(builder.network.buses.size());
  for (const Element& row : elements(builder.tables, "bus")) {
    if (const int index = builder.buses.at(row.id()).index; index >= 0) {
      VoltageLimits& limits = all[index];
      if (const double min_pu = row.number_or("min_vm_pu", 0); min_pu > limits.min_pu.value_or(0)) {
        limits.min_pu = min_pu;
      }
      if (const double max_pu = row.number_or("max_vm_pu", 0);
          max_pu > 0 && max_pu < limits.max_pu.value_or(2)) {
        limits.max_pu = max_pu;
      }
    }
  }
  return all;
}

void check_buses(const Builder& builder, const std::string& file) {
  const Network& network = builder.network;
  if (network.buses.empty()) {
    throw InputError({file}, "the network has no bus in service.", "Add one.");
  }
  check_network_size(network.buses.size(), network.branches.size(), file);
  for (const Bus& bus : network.buses) {
    if (!is_power({bus.load_mw, bus.load_mvar, bus.shunt_mw, bus.shunt_mvar})) {
      throw InputError({file},
                       fmt::format("the power drawn at bus {} is not within the limit of {:g}.",
                                   bus.id, input_limits::magnitude),
                       "Check the loads, motors and shunts there.");
    }
  }
  std::vector<const Source*> holders(network.buses.size());
  for (const Source& source : network.sources) {
    const Source*& holder = holders[source.bus];
    if (source.control == SourceControl::fixed_power) {
      continue;
    }
    if (holder != nullptr && std::abs(holder->vm_pu - source.vm_pu) > 1e-5) {
      throw InputError(
          {file},
          fmt::format("{} and {} hold one bus at different voltages.", holder->name, source.name),
          "Give them the same vm_pu.");
    }
    holder = &source;
  }
}

}  // namespace

const Builder::FileBus& Builder::bus(const Element& element, std::string_view column) const {
  const auto found = buses.find(element.whole(column));
  if (found == buses.end()) {
    throw element.error(
        fmt::format("has {} {}, which is not in the bus table", column, element.whole(column)),
        "Correct it, or drop the element.");
  }
  return found->second;
}

bool Builder::fuses(const Element& bus_switch) const {
  const int from = bus_switch.whole("bus");
  const int to = bus_switch.whole("element");
  const auto spellings = [&](int id) {
    const auto found = buses.find(id);
    return std::array{std::to_string(id), found != buses.end() ? found->second.name : ""};
  };
  bool is_kept = (kept.rated && bus_switch.number_or("in_ka", 0) != 0) ||
                 kept.between.contains(std::minmax(from, to)) || keeps_by_name(bus_switch);
  for (const std::string& one : spellings(from)) {
    for (const std::string& other : spellings(to)) {
      is_kept |=
          kept.between_named.contains({one, other}) || kept.between_named.contains({other, one});
    }
  }
  return bus_switch.flag("closed") && bus_switch.number_or("z_ohm", 0) <= 0 && !is_kept;
}

bool Builder::keeps_by_name(const Element& any_switch) const {
  const std::string name = any_switch.name();
  return !name.empty() && (kept.named.contains(name) || kept.named.contains("switch " + name));
}

int Builder::add_auxiliary_bus(double kv) {
  network.buses.push_back({.id = -1, .auxiliary = true, .base_kv = kv});
  return static_cast<int>(network.buses.size()) - 1;
}

}  // namespace pandapower

NetworkFile parse_pandapower(std::string_view text, const std::string& file,
                             const KeptSwitches& kept, WithProfiles with_profiles) {
  using namespace pandapower;
  auto profiles = std::make_shared<ProfileTables>();
  const Tables tables =
      parse_tables(text, file, with_profiles == WithProfiles::yes ? profiles.get() : nullptr);
  const Element net = elements(tables, "net").at(0);
  check_version(net);
  refuse_damaged_tables(tables, net);
  refuse_other_elements(tables);
  Builder builder{tables, kept};
  builder.network.base_mva = net.has_column("sn_mva") ? net.positive("sn_mva") : 1;
  add_buses(builder);
  add_branches(builder);
  add_injections(builder);
  check_buses(builder, file);
  number_parallel_branches(builder.network.branches);
  warn_of_unused_settings(tables);
  std::vector<VoltageLimits> voltage_limits = read_voltage_limits(builder);
  return {std::move(builder.network), std::move(builder.details), std::move(voltage_limits),
          std::move(builder.loads), profiles->empty() ? nullptr : profiles};
}

}  // namespace gridbrace
