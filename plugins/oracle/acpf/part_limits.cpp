#include "part_limits.hpp"

#include <gridbrace/balance.hpp>

namespace gridbrace::acpf {

LinearLimit linear_form(const Flow& flow, const Part::Limit& limit) {
  using enum Part::Limit::Kind;
  const Case& data = flow.study.data;
  if (limit.kind <= underfrequency) {
    const double limit_hz = data.max_df_hz != not_given ? data.max_df_hz : standstill_df_hz;
    return {.constant = -limit_hz, .by_df = limit.kind == overfrequency ? 1.0 : -1.0};
  }
  const Plant& plant = *flow.part.plants[limit.element];
  if (!Study::runs(plant, flow.operating)) {
    return {};
  }
  const auto bound = [&](double sign, double limit_mw) {
    const double by_power = sign / plant.positive_rating();
    return LinearLimit{.constant = -by_power * limit_mw * flow.study.per_mw, .by_power = by_power};
  };
  if (plant.kind == Plant::Kind::generator) {
    const Generator& unit = data.generators[plant.index];
    return limit.kind == min_output ? bound(-1, island_floor_mw(data, unit))
                                    : bound(1, unit.max_mw);
  }
  const Storage& unit = data.storages[plant.index];
  if (!limit.reads_level()) {
    return limit.kind == discharge ? bound(1, unit.max_discharge_mw)
                                   : bound(-1, -unit.max_charge_mw);
  }
  const double per_mwh = unit.capacity_mwh > 0 ? 1 / unit.capacity_mwh : 1;
  const double by_power_per_minute = per_mwh / 60 / flow.study.per_mw;
  if (limit.kind == backup) {
    return {
        .constant = 0, .by_power = unit.backup_minutes * by_power_per_minute, .by_level = -per_mwh};
  }
  return {.constant = -unit.capacity_mwh * per_mwh,
          .by_power = -unit.efficiency * unit.absorb_minutes * by_power_per_minute,
          .by_level = per_mwh};
}

Level critical_level(const Flow& flow, const Part::Limit& limit) {
  const Study& study = flow.study;
  const Plant& plant = *flow.part.plants[limit.element];
  const Storage& unit = study.data.storages[plant.index];
  const double hours = study.data.step_hours;
  const double power_mw = flow.operating.point[plant.mw_column];
  const Level after{flow.operating.point[study.layout.storage_mwh(plant.index)]};
  const double kept = retention(unit, hours);
  if (kept <= 0) {
    return after;
  }
  const Level before{(after.mwh + drawn_mwh(unit, power_mw, hours)) / kept, 1 / kept,
                     (power_mw < 0 ? unit.efficiency : 1) * hours / kept};
  const bool before_is_nearer = limit.kind == Part::Limit::Kind::backup
                                    ? power_mw < 0 && before.mwh < after.mwh
                                    : before.mwh > after.mwh;
  return before_is_nearer ? before : after;
}

double limit_value(const Flow& flow, const Part::Limit& limit) {
  if (limit.kind == Part::Limit::Kind::exchange) {
    const Part::Infeed& infeed = flow.part.infeeds[limit.element];
    return std::sqrt(std::norm(infeed_power(flow, infeed.node))) / infeed.rating - 1;
  }
  const LinearLimit form = linear_form(flow, limit);
  const double df_hz = flow.block.df_hz[flow.lane];
  double value = form.constant + form.by_df * df_hz;
  if (form.by_power != 0) {
    const UnitLanes& machine = flow.block.units[limit.element];
    value += form.by_power * (machine.p[flow.lane] - machine.gain[flow.lane] * df_hz);
  }
  if (form.by_level != 0) {
    value += form.by_level * critical_level(flow, limit).mwh;
  }
  return value;
}

Complex infeed_power(const Flow& flow, int node) {
  const Circuit& circuit = flow.part.circuit;
  const Complex voltage = flow.block.voltage[node][flow.lane];
  Complex current = circuit.nodes[node].shunt * voltage;
  for (const Circuit::Link& link : circuit.links_of(node)) {
    current += link.admittance * (flow.block.voltage[link.node][flow.lane] - voltage);
  }
  Complex power =
      voltage * std::conj(current) - flow.block.solved_injection(circuit, node, flow.lane);
  for (size_t unit = 0; unit < circuit.units.size(); ++unit) {
    if (circuit.units[unit].node == node) {
      power -= flow.output(unit).power;
    }
  }
  return power;
}

Complex infeed_slope(const Flow& flow, int node, size_t column) {
  const Circuit& circuit = flow.part.circuit;
  const Block& block = flow.block;
  Complex current = 0;
  for (const Circuit::Link& link : circuit.links_of(node)) {
    current += link.admittance * block.voltage[link.node][flow.lane] *
               block.voltage_slopes[column * circuit.size() + link.node][flow.lane];
  }
  const Complex into_network = block.voltage[node][flow.lane] * std::conj(current);
  if (column < block.varied_units.size()) {
    const int unit = block.varied_units[column];
    return into_network - (circuit.units[unit].node == node ? flow.output(unit).by_p : 0);
  }
  Complex relief = 0;
  for (const int load : block.varied_loads[column - block.varied_units.size()]) {
    relief += circuit.loads[load].node == node ? block.solved_relief(circuit, load, flow.lane) : 0;
  }
  return into_network - relief;
}

}  // namespace gridbrace::acpf
