#include "plain_flow.hpp"

#include <numbers>

#include "klu_flow.hpp"

namespace gridbrace::acpf {
namespace {

constexpr double degrees_per_radian = 180 / std::numbers::pi;

/// The voltages that the file stores, as far as the setpoints leave them free.
std::vector<Complex> stored_voltages(const Network& network, const Circuit& circuit) {
  std::vector<const BusLabel*> label_of(network.buses.size());
  for (const BusLabel& label : network.labels) {
    if (label.bus >= 0 && label.vm_pu > 0) {
      label_of[label.bus] = &label;
    }
  }
  std::vector<Complex> voltages;
  for (const Circuit::Node& node : circuit.nodes) {
    const BusLabel* label = label_of[node.bus];
    if (label == nullptr || node.control == Control::reference) {
      voltages.push_back(node.start);
    } else {
      voltages.push_back(
          std::polar(node.control == Control::voltage ? std::abs(node.start) : label->vm_pu,
                     label->va_deg / degrees_per_radian));
    }
  }
  return voltages;
}

}  // namespace

std::vector<SuppliedPart> supplied_parts(const Network& network) {
  std::vector<Complex> generation_mva(network.buses.size());
  for (const Source& source : network.sources) {
    generation_mva[source.bus] +=
        Complex(source.p_mw, source.control == SourceControl::fixed_power ? source.q_mvar : 0);
  }
  std::vector<SuppliedPart> parts;
  for (const Component& component : split(network, {})) {
    std::vector<Setpoint> setpoints;
    bool supplied = false;
    for (const Source& source : network.sources) {
      if (source.control != SourceControl::fixed_power &&
          std::ranges::binary_search(component.buses, source.bus)) {
        const bool is_reference = source.control == SourceControl::reference;
        supplied |= is_reference;
        setpoints.push_back({source.bus, is_reference ? Control::reference : Control::voltage,
                             source.vm_pu, source.va_deg});
      }
    }
    if (!supplied) {
      continue;
    }
    SuppliedPart& part = parts.emplace_back();
    part.circuit = make_circuit(network, component, setpoints);
    std::vector<int> node_of(network.buses.size(), -1);
    for (const Circuit::Node& node : part.circuit.nodes) {
      node_of[node.bus] = static_cast<int>(part.load.size());
      const Bus& bus = network.buses[node.bus];
      part.load.push_back(Complex(bus.load_mw, bus.load_mvar) / network.base_mva);
      part.generation.push_back(generation_mva[node.bus] / network.base_mva);
    }
    for (const VoltageDependentLoad& load : network.voltage_dependent_loads) {
      if (const int node = node_of[load.bus]; node >= 0) {
        part.circuit.add_load(zip_load(node, load));
        part.zip_loads.push_back(Complex(load.p_mw, load.q_mvar) / network.base_mva);
        part.load[node] -= part.zip_loads.back();
      }
    }
  }
  return parts;
}

bool plain_flow(const Network& network, std::span<double> vm_pu, std::span<double> va_deg) {
  std::ranges::fill(vm_pu, std::numeric_limits<double>::quiet_NaN());
  std::ranges::fill(va_deg, std::numeric_limits<double>::quiet_NaN());
  bool all_converged = true;
  Block block;
  for (const auto& [circuit, load, generation, zip_loads] : supplied_parts(network)) {
    block.fit(circuit);
    block.clear_zip_injections(circuit);
    for (size_t node = 0; node < circuit.size(); ++node) {
      block.injection[node].set(0, generation[node] - load[node]);
    }
    for (size_t index = 0; index < zip_loads.size(); ++index) {
      ComplexLanes nominal{};
      nominal.set(0, -zip_loads[index]);
      block.inject(circuit.loads[index], nominal);
    }
    KluFlow flow(circuit);
    flow.solve(block, 0);
    if (!block.converged[0]) {
      flow.solve_from(stored_voltages(network, circuit), 1, block, 0);
    }
    all_converged &= block.converged[0];
    for (size_t node = 0; node < circuit.size() && block.converged[0]; ++node) {
      vm_pu[circuit.nodes[node].bus] = block.vm[node][0];
      va_deg[circuit.nodes[node].bus] = std::arg(block.voltage[node][0]) * degrees_per_radian;
    }
  }
  return all_converged;
}

}  // namespace gridbrace::acpf
