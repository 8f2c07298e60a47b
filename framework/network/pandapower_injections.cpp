/// What draws or feeds power at the buses of a pandapower network.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>

#include "network/pandapower_builder.hpp"
#include "support/input_limits.hpp"

namespace gridbrace::pandapower {
namespace {

using Complex = std::complex<double>;
using SourceKind = SourceDetails::Kind;

Bus& bus_of(Builder& builder, const Element& element) {
  return builder.network.buses[builder.bus(element, "bus").index];
}

/// Of three phases together, if the element lists them apart.
Complex scaled_power(const Element& element) {
  Complex power;
  if (element.has_column("p_a_mw")) {
    for (const char phase : {'a', 'b', 'c'}) {
      power += Complex(element.number(fmt::format("p_{}_mw", phase)),
                       element.number(fmt::format("q_{}_mvar", phase)));
    }
  } else {
    power = {element.number("p_mw"), element.number_if_listed("q_mvar", 0)};
  }
  return power * element.number_if_listed("scaling", 1);
}

void add_admittance(Bus& bus, Complex at_1_pu_mva) {
  bus.shunt_mw += at_1_pu_mva.real();
  bus.shunt_mvar -= at_1_pu_mva.imag();
}

/// The shares of constant impedance and of constant current in a load's "p" or "q". Before
/// pandapower 3.1, one pair of columns served both.
std::pair<double, double> zip_shares(const Element& load, const char* power) {
  const auto share = [&](char term) {
    return load.number_or(fmt::format("const_{}_{}_percent", term, power),
                          load.number_or(fmt::format("const_{}_percent", term), 0)) /
           100;
  };
  const double impedance = share('z');
  const double current = share('i');
  if (impedance + current > 1 + 1e-9 ||
      std::max(std::abs(impedance), std::abs(current)) > max_zip_share) {
    throw load.error(fmt::format("is {:g}% constant impedance and {:g}% constant current",
                                 100 * impedance, 100 * current),
                     "Correct its const_z and const_i columns, which may add up to 100 at most.");
  }
  return {impedance, current};
}

void add_load(Builder& builder, const Element& element, Complex power_mva) {
  FileLoad& load = builder.loads.emplace_back();
  load.name = element.name();
  load.key = element.key();
  load.profile = element.text("profile");
  load.bus = builder.bus(element, "bus").index;
  load.p_mw = power_mva.real();
  load.q_mvar = power_mva.imag();
  std::tie(load.p_impedance_share, load.p_current_share) = zip_shares(element, "p");
  std::tie(load.q_impedance_share, load.q_current_share) = zip_shares(element, "q");
  builder.network.buses[load.bus].load_mw += load.p_mw;
  builder.network.buses[load.bus].load_mvar += load.q_mvar;
  if (load.p_impedance_share != 0 || load.p_current_share != 0 || load.q_impedance_share != 0 ||
      load.q_current_share != 0) {
    builder.network.voltage_dependent_loads.push_back(load);
  }
}

void add_loads(Builder& builder) {
  for (const char* table : {"load", "asymmetric_load"}) {
    for (const Element& load : elements_in_service(builder, table)) {
      add_load(builder, load, scaled_power(load));
    }
  }
  for (const Element& motor : elements_in_service(builder, "motor")) {
    const double p_mw = motor.number("pn_mech_mw") *
                        motor.number_if_listed("loading_percent", 100) /
                        motor.positive("efficiency_percent") * motor.number_if_listed("scaling", 1);
    const double tan_phi = std::tan(std::acos(motor.positive("cos_phi")));
    add_load(builder, motor, {p_mw, std::abs(p_mw) * tan_phi});
  }
  for (const char* table : {"ward", "xward"}) {
    for (const Element& ward : elements_in_service(builder, table)) {
      add_load(builder, ward, {ward.number("ps_mw"), ward.number("qs_mvar")});
      add_admittance(bus_of(builder, ward), {ward.number("pz_mw"), ward.number("qz_mvar")});
    }
  }
}

void add_shunts(Builder& builder) {
  std::map<std::pair<double, double>, Element> by_step;
  for (const Element& row : elements(builder.tables, "shunt_characteristic_table")) {
    by_step.emplace(std::pair(row.number("id_characteristic"), row.number("step")), row);
  }
  for (const Element& shunt : elements_in_service(builder, "shunt")) {
    const double step = shunt.number_if_listed("step", 1);
    Complex power;
    if (!shunt.flag("step_dependency_table")) {
      power =
          Complex(shunt.number_if_listed("p_mw", 0), shunt.number_if_listed("q_mvar", 0)) * step;
    } else {
      const auto row = by_step.find({shunt.number("id_characteristic_table"), step});
      if (row == by_step.end()) {
        throw shunt.error("has no row for its step in shunt_characteristic_table",
                          "Add the row, or set step_dependency_table to False.");
      }
      power = {row->second.number_or("p_mw", 0), row->second.number_or("q_mvar", 0)};
    }
    Bus& bus = bus_of(builder, shunt);
    add_admittance(bus, power * std::pow(bus.base_kv / shunt.number_or("vn_kv", bus.base_kv), 2));
  }
}

Source& add_source(Builder& builder, const Element& element, SourceKind kind, Source source) {
  const auto& bus = builder.bus(element, "bus");
  if (!is_power({source.p_mw, source.q_mvar})) {
    throw element.error(
        fmt::format("has a power beyond the limit of {:g}", input_limits::magnitude),
        "Give it in MW and Mvar, and check its scaling.");
  }
  source.name = element.key();
  source.bus = bus.index;
  builder.details.push_back({.kind = kind,
                             .bus_id = bus.id,
                             .min_mw = element.optional("min_p_mw"),
                             .max_mw = element.optional("max_p_mw"),
                             .rating_mva = element.optional("sn_mva"),
                             .capacity_mwh = element.optional("max_e_mwh"),
                             .min_mvar = element.optional("min_q_mvar"),
                             .max_mvar = element.optional("max_q_mvar"),
                             .min_mwh = element.optional("min_e_mwh"),
                             .level_percent = element.optional("soc_percent"),
                             .name = element.name(),
                             .type = tidy_name(element.text("type")),
                             .is_listed_as_renewable = element.text("phys_type") == "RES",
                             .profile = element.text("profile")});
  return builder.network.sources.emplace_back(std::move(source));
}

/// SimBench adds these columns. In spite of its name, it fills the first with a share.
void read_storage_losses(const Element& storage, SourceDetails& details) {
  const auto within = [&](const char* column, double highest) {
    const auto* value = std::get_if<double>(&storage.cell(column));
    return value != nullptr && *value > 0 && *value <= highest ? std::optional(*value)
                                                               : std::nullopt;
  };
  if (const auto efficiency = within("efficiency_percent", 100)) {
    details.efficiency = *efficiency > 1 ? *efficiency / 100 : *efficiency;
  }
  if (const auto percent = within("self-discharge_percent_per_day", 99)) {
    details.self_discharge_per_day = *percent / 100;
  }
}

void add_sources(Builder& builder) {
  for (const Element& grid : elements_in_service(builder, "ext_grid")) {
    add_source(builder, grid, SourceKind::external_grid,
               {.control = SourceControl::reference,
                .vm_pu = grid.positive("vm_pu"),
                .va_deg = grid.number_if_listed("va_degree", 0)});
  }
  for (const Element& unit : elements_in_service(builder, "gen")) {
    add_source(builder, unit, SourceKind::generator,
               {.control = unit.flag("slack") ? SourceControl::reference : SourceControl::voltage,
                .p_mw = scaled_power(unit).real(),
                .vm_pu = unit.positive("vm_pu")});
  }
  for (const std::string_view table : {"sgen", "asymmetric_sgen", "storage"}) {
    for (const Element& unit : elements_in_service(builder, table)) {
      const bool is_storage = table == "storage";  // whose power counts as load
      const Complex power = scaled_power(unit) * (is_storage ? -1.0 : 1.0);
      add_source(builder, unit, is_storage ? SourceKind::storage : SourceKind::static_generator,
                 {.p_mw = power.real(), .q_mvar = power.imag()});
      builder.details.back().unscaled_mw = unit.optional("p_mw");
      if (is_storage) {
        read_storage_losses(unit, builder.details.back());
      }
    }
  }
  // An extended ward holds a voltage behind an impedance.
  for (const Element& ward : elements_in_service(builder, "xward")) {
    const auto& bus = builder.bus(ward, "bus");
    const int inner = builder.add_auxiliary_bus(bus.kv);
    const double base_ohm = bus.kv * bus.kv / builder.network.base_mva;
    builder.add_branch(ward, {.name = ward.key(),
                              .from = bus.index,
                              .to = inner,
                              .r_pu = ward.number("r_ohm") / base_ohm,
                              .x_pu = ward.number("x_ohm") / base_ohm,
                              .kind = BranchKind::impedance,
                              .label = ward.name()});
    add_source(builder, ward, SourceKind::equivalent,
               {.control = SourceControl::voltage, .vm_pu = ward.positive("vm_pu")})
        .bus = inner;
  }
}

}  // namespace

std::vector<Element> elements_in_service(const Builder& builder, std::string_view table) {
  std::vector<Element> result = elements(builder.tables, table);
  std::erase_if(result, [&](const Element& element) {
    return !element.in_service() || builder.bus(element, "bus").index < 0;
  });
  return result;
}

bool is_power(std::initializer_list<double> parts_mva) {
  return std::ranges::all_of(parts_mva,
                             [](double part) { return std::abs(part) <= input_limits::magnitude; });
}

void add_injections(Builder& builder) {
  add_loads(builder);
  add_shunts(builder);
  add_sources(builder);
}

}  // namespace gridbrace::pandapower
