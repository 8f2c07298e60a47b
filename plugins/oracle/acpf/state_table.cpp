#include "state_table.hpp"

#include <numbers>

#include "part_limits.hpp"

namespace gridbrace::acpf {
namespace {

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

}  // namespace

StateTable::StateTable(const Study& study, int step)
    : study_(study), data_(study.data), step_(step), voltage_of_bus_(data_.network.buses.size()) {
  vm_pu_ = va_deg_ = df_hz_ = island_ = shed_mw_ = blank_rows(data_.network.buses.size());
  shed_share_ = blank_rows(data_.individual_loads.size());
  loading_ = blank_rows(data_.network.branches.size());
  into_from_ = into_to_ = {loading_, loading_};
  units_.mw = units_.mvar = blank_rows(study.plants.size());
  connections_.mw = connections_.mvar = blank_rows(study.connections.size());
}

StateTable::Rows StateTable::blank_rows(size_t width) const {
  Rows rows{width};
  rows.numbers.reserve(data_.deviations.size() * data_.outages.size() * width);
  for (size_t deviation = 0; deviation < data_.deviations.size(); ++deviation) {
    for (const Outage& outage : data_.outages) {
      rows.numbers.insert(rows.numbers.end(), width, outage.threatens(step_) ? 0 : unknown);
    }
  }
  return rows;
}

void StateTable::add_part(const Part& part, const OperatingPoint& operating) {
  const size_t scenario = scenario_of(part, operating);
  for (const Circuit::Node& node : part.circuit.nodes) {
    island_.at(scenario, node.bus) = part.circuit.island ? part.number + 1 : 0;
  }
  for (size_t index = 0; index < part.loads.size(); ++index) {
    const Part::Load& load = part.loads[index];
    const double share = operating.shed_share(load);
    shed_mw_.at(scenario, part.circuit.nodes[part.circuit.loads[index].node].bus) +=
        share * study_.demand(load, operating).real() * data_.network.base_mva;
    if (load.individual >= 0) {
      shed_share_.at(scenario, load.individual) = share;
    }
  }
}

void StateTable::add_flow(const Flow& flow) {
  const Circuit& circuit = flow.part.circuit;
  const size_t scenario = scenario_of(flow.part, flow.operating);
  const auto known = [&](double x) { return flow.converged() ? x : unknown; };
  add_part(flow.part, flow.operating);
  for (size_t node = 0; node < circuit.size(); ++node) {
    const size_t bus = circuit.nodes[node].bus;
    voltage_of_bus_[bus] = flow.block.voltage[node][flow.lane];
    vm_pu_.at(scenario, bus) = known(flow.block.vm[node][flow.lane]);
    va_deg_.at(scenario, bus) = known(std::arg(voltage_of_bus_[bus]) * 180 / std::numbers::pi);
    df_hz_.at(scenario, bus) = known(flow.block.df_hz[flow.lane]);
  }
  for (size_t line = 0; line < circuit.lines.size(); ++line) {
    loading_.at(scenario, circuit.lines[line].branch) = known(flow.block.loading[line][flow.lane]);
  }
  add_powers(flow);
}

void StateTable::add_powers(const Flow& flow) {
  const Part& part = flow.part;
  const size_t scenario = scenario_of(part, flow.operating);
  const double mva_per_pu = flow.converged() ? data_.network.base_mva : unknown;
  for (const int branch : part.branches) {
    const Complex from = voltage_of_bus_[data_.network.branches[branch].from];
    const Complex to = voltage_of_bus_[data_.network.branches[branch].to];
    const auto& [at_from, at_to] = study_.branch_ends[branch];
    into_from_.set(scenario, branch, from * std::conj(at_from.current(from, to)) * mva_per_pu);
    into_to_.set(scenario, branch, to * std::conj(at_to.current(to, from)) * mva_per_pu);
  }
  for (size_t unit = 0; unit < part.plants.size(); ++unit) {
    if (Study::runs(*part.plants[unit], flow.operating)) {
      units_.set(scenario, part.plants[unit] - study_.plants.data(),
                 flow.output(unit).power * mva_per_pu);
    }
  }
  for (const Part::Infeed& infeed : part.infeeds) {
    connections_.set(scenario, infeed.connection, infeed_power(flow, infeed.node) * mva_per_pu);
  }
}

Table StateTable::table() && {
  std::vector<std::string> deviation_names;
  std::vector<std::string> outage_names;
  for (const Deviation& deviation : data_.deviations) {
    for (const Outage& outage : data_.outages) {
      deviation_names.push_back(deviation.name);
      outage_names.push_back(outage.name);
    }
  }
  const size_t scenarios = outage_names.size();
  Table state;
  state.add_texts("deviation", std::move(deviation_names));
  state.add_texts("outage", std::move(outage_names));
  const auto add_rows = [&](const std::string& name, Rows& rows) {
    std::vector<size_t> starts;
    for (size_t row = 0; row <= scenarios; ++row) {
      starts.push_back(row * rows.width);
    }
    state.add(name, std::move(rows.numbers), std::move(starts));
  };
  const auto add_power_rows = [&](const std::string& name, PowerRows& rows) {
    add_rows(name + "_p_mw", rows.mw);
    add_rows(name + "_q_mvar", rows.mvar);
  };
  add_rows("vm_pu", vm_pu_);
  add_rows("va_deg", va_deg_);
  add_rows("df_hz", df_hz_);
  add_rows("island", island_);
  add_rows("loading", loading_);
  if (std::ranges::any_of(data_.outages, &Outage::shedding)) {
    add_rows("shed_mw", shed_mw_);
    if (!data_.individual_loads.empty()) {
      add_rows("shed_share", shed_share_);
    }
  }
  add_power_rows("from", into_from_);
  add_power_rows("to", into_to_);
  add_power_rows("unit", units_);
  add_power_rows("connection", connections_);
  return state;
}

}  // namespace gridbrace::acpf
