#include "power_bounds.hpp"

namespace gridbrace::acpf {
namespace {

/// Covers the tolerance with which a schedule may miss a limit.
constexpr double slack = 2 * GB_TOLERANCE;

Passivity passivity_of(const Network& network, const Part& part) {
  Passivity passive;
  std::vector<bool> inside(network.buses.size());
  for (const Circuit::Node& node : part.circuit.nodes) {
    inside[node.bus] = true;
    passive.active &= network.buses[node.bus].shunt_mw >= 0;
    passive.reactive &= network.buses[node.bus].shunt_mvar <= 0;
  }
  for (const Branch& branch : network.branches) {
    if (inside[branch.from]) {
      const bool even = branch.extra_r_pu == 0 && branch.extra_x_pu == 0;
      passive.active &= even && branch.r_pu >= 0 && branch.g_from_pu >= 0 && branch.g_to_pu >= 0;
      passive.reactive &= even && branch.x_pu >= 0 && branch.b_from_pu <= 0 && branch.b_to_pu <= 0;
    }
  }
  return passive;
}

/// The most active power that a part's branches and shunts can take while all its lines and
/// voltages hold, in MW. A branch loses r |I|^2 in its series impedance and g |V|^2 at each end,
/// and that current is at most the rated one of its to end plus what the shunt there takes.
double max_losses_mw(const Case& data, const Part& part) {
  const Network& network = data.network;
  // An auxiliary bus has no limits, so any admittance there may take any power.
  const auto at_max_voltage = [&](double admittance, int bus, int exponent) {
    return admittance <= 0 ? 0
           : network.buses[bus].auxiliary
               ? unbounded
               : admittance * std::pow(data.max_voltage_pu_at(bus) + slack, exponent);
  };
  double losses_pu = 0;
  for (const Circuit::Node& node : part.circuit.nodes) {
    losses_pu += at_max_voltage(network.buses[node.bus].shunt_mw / network.base_mva, node.bus, 2);
  }
  for (const int index : part.branches) {
    const Branch& branch = network.branches[index];
    const double rating_mva = branch.rating_mva > 0 ? branch.rating_at_to_mva() : 0;
    if (branch.extra_r_pu != 0 || branch.extra_x_pu != 0 || (branch.r_pu > 0 && rating_mva <= 0)) {
      return unbounded;
    }
    const double current_pu =
        rating_mva * (1 + slack) / network.base_mva +
        at_max_voltage(std::hypot(branch.g_to_pu, branch.b_to_pu), branch.to, 1);
    losses_pu += (branch.r_pu > 0 ? branch.r_pu * current_pu * current_pu : 0) +
                 at_max_voltage(branch.g_from_pu / (branch.tap * branch.tap), branch.from, 2) +
                 at_max_voltage(branch.g_to_pu, branch.to, 2);
  }
  return losses_pu * network.base_mva;
}

OutputRange renewable_range(const Case& data, const Renewable& unit,
                            const OperatingPoint& operating, double min_share) {
  const double factor = data.deviations[operating.deviation].renewables;
  const double forecast_mw = unit.output_mw[operating.step];
  if (unit.curtailable) {
    return {factor * (std::min(0.0, forecast_mw) - slack),
            factor * (std::max(0.0, forecast_mw) + slack)};
  }
  return {factor * forecast_mw * (forecast_mw > 0 ? min_share : 1), factor * forecast_mw};
}

OutputRange generator_range(const Case& data, const Generator& unit, int step, bool island) {
  const double margin_mw = slack * std::max(1.0, unit.rating_mva);
  OutputRange range{std::min(0.0, unit.min_mw) - margin_mw, unit.max_mw + margin_mw};
  const double gain = island ? unit.droop_mw_per_hz : 0;
  if (!unit.max_output_mw.empty() && (gain == 0 || data.max_df_hz != not_given)) {
    range.max_mw =
        std::min(range.max_mw, unit.max_output_mw[step] + slack + gain * (data.max_df_hz + slack));
  }
  return range;
}

OutputRange storage_range(const Storage& unit, int step, bool island) {
  const double margin_mw = slack * std::max(1.0, unit.rating_mva);
  OutputRange range{-unit.max_charge_mw - margin_mw, unit.max_discharge_mw + margin_mw};
  const double margin_mwh = slack * (1 + unit.capacity_mwh);
  if (island && unit.grid_forming && unit.backup_minutes > 0) {
    const double level_mwh = step == 0 && !unit.cyclic ? unit.initial_mwh : unit.capacity_mwh;
    range.max_mw = std::min(range.max_mw, (level_mwh + margin_mwh) * 60 / unit.backup_minutes);
  }
  if (island && unit.grid_forming && unit.absorb_minutes > 0) {
    // With full self-discharge, the level before the step does not count.
    const bool starts_known = step == 0 && !unit.cyclic && unit.self_discharge_per_hour < 1;
    const double room_mwh = unit.capacity_mwh - (starts_known ? unit.initial_mwh : 0);
    range.min_mw = std::max(range.min_mw,
                            -(room_mwh + margin_mwh) * 60 / unit.absorb_minutes / unit.efficiency);
  }
  return range;
}

}  // namespace

NetworkBounds network_bounds(const Study& study, const Part& part) {
  const Case& data = study.data;
  NetworkBounds bounds{.passive = passivity_of(data.network, part),
                       .max_losses_mw = max_losses_mw(data, part)};
  for (size_t i = 0; i < part.limited_nodes.size(); ++i) {
    const double min_pu = std::max(0.0, part.voltage_bands[i].min_pu - slack);
    const Bus& bus = data.network.buses[part.circuit.nodes[part.limited_nodes[i]].bus];
    bounds.min_shunt_load_mw += bus.shunt_mw * min_pu * min_pu;
  }
  for (const Part::Infeed& infeed : part.infeeds) {
    bounds.max_exchange_mva +=
        infeed.rating > 0 ? infeed.rating / study.per_mw * (1 + slack) : unbounded;
  }
  return bounds;
}

bool can_run(const Case& data, const Plant& plant, int step) {
  if (plant.available[step] == 0 || plant.kind != Plant::Kind::generator) {
    return plant.available[step] != 0;
  }
  const Generator& unit = data.generators[plant.index];
  return unit.max_output_mw.empty() || unit.max_output_mw[step] + slack >= unit.min_mw;
}

OutputRange output_range(const Case& data, const Part& part, const Plant& plant,
                         const OperatingPoint& operating) {
  const bool island = part.circuit.island;
  if (!can_run(data, plant, operating.step)) {
    return {0, 0};
  }
  if (plant.kind == Plant::Kind::injection) {
    const Injection& unit = data.injections[plant.index];
    const double full_mw = unit.mw_per_unit * unit.upper[operating.step];
    const double margin_mw = slack * std::abs(unit.mw_per_unit);
    return {std::min(0.0, full_mw) - margin_mw, std::max(0.0, full_mw) + margin_mw};
  }
  if (plant.kind == Plant::Kind::renewable) {
    return renewable_range(data, data.renewables[plant.index], operating,
                           island && plant.frequency_droop ? plant.frequency_droop->min_value : 1);
  }
  return plant.kind == Plant::Kind::generator
             ? generator_range(data, data.generators[plant.index], operating.step, island)
             : storage_range(data.storages[plant.index], operating.step, island);
}

Complex min_inverter_power(const Study& study, const Plant& plant,
                           const OperatingPoint& operating) {
  const double fixed_q = plant.holds_q ? plant.fixed_q[operating.step] : 0;
  const double p = plant.mw_column < 0
                       ? study.scheduled_power(plant, operating)
                       : -plant.q_per_p * fixed_q / (1 + plant.q_per_p * plant.q_per_p);
  return {p, fixed_q + plant.q_per_p * p};
}

DemandRange demand_range(const Study& study, const Part& part, size_t index,
                         const OperatingPoint& operating) {
  const Part::Load& load = part.loads[index];
  const Circuit::Load& zip = part.circuit.loads[index];
  const Part::VoltageBand band =
      load.place >= 0 ? part.voltage_bands[load.place] : Part::VoltageBand{0, unbounded};
  const auto range = [&](const ZipShares& shares, double nominal) {
    return shares.range(nominal / study.per_mw, std::max(0.0, band.min_pu - slack),
                        band.max_pu + slack);
  };
  const Complex nominal = study.demand(load, operating);
  const auto [min_mw, max_mw] = range(zip.p, nominal.real());
  const double min_mvar = range(zip.q, nominal.imag()).first;
  return load.tier < 0
             ? DemandRange{min_mw, max_mw, min_mvar}
             : DemandRange{std::min(0.0, min_mw), std::max(0.0, max_mw), std::min(0.0, min_mvar)};
}

}  // namespace gridbrace::acpf
