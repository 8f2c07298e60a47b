#include "circuit.hpp"

#include <map>
#include <numbers>
#include <numeric>
#include <queue>
#include <set>

namespace gridbrace::acpf {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;

/// Below this, the voltage across a branch would drown in rounding.
constexpr double min_impedance_pu = 1e-10;

/// The component's buses by minimum degree, so that eliminating them in turn fills in little and
/// a radial feeder nothing. References come last.
std::vector<int> elimination_order(const Network& network, const Component& component,
                                   std::span<const Setpoint> setpoints) {
  std::vector<int> references;
  std::vector<bool> is_reference(network.buses.size());
  for (const Setpoint& setpoint : setpoints) {
    if (setpoint.control == Control::reference && !is_reference[setpoint.bus]) {
      is_reference[setpoint.bus] = true;
      references.push_back(setpoint.bus);
    }
  }
  std::vector<std::set<int>> neighbours(network.buses.size());
  for (const int index : component.branches) {
    const Branch& branch = network.branches[index];
    if (branch.from != branch.to) {
      neighbours[branch.from].insert(branch.to);
      neighbours[branch.to].insert(branch.from);
    }
  }
  std::set<std::pair<size_t, int>> waiting;
  for (const int bus : component.buses) {
    if (!is_reference[bus]) {
      waiting.emplace(neighbours[bus].size(), bus);
    }
  }
  std::vector<int> order;
  while (!waiting.empty()) {
    const int bus = waiting.extract(waiting.begin()).value().second;
    order.push_back(bus);
    for (const int other : neighbours[bus]) {
      std::set<int>& theirs = neighbours[other];
      const bool waits = waiting.erase({theirs.size(), other}) != 0;
      theirs.insert(neighbours[bus].begin(), neighbours[bus].end());
      theirs.erase(other);
      theirs.erase(bus);
      if (waits) {
        waiting.emplace(theirs.size(), other);
      }
    }
  }
  order.insert(order.end(), references.begin(), references.end());
  return order;
}

/// Carries the references' voltages through the transformers, along the stiffest branches first:
/// what a loop's ratios leave over then falls on a branch where it drives little current.
void spread_start(const Network& network, const Component& component, std::span<const int> node_of,
                  Circuit& circuit) {
  std::vector<std::vector<int>> branches_at(circuit.size());
  for (const int index : component.branches) {
    branches_at[node_of[network.branches[index].from]].push_back(index);
    branches_at[node_of[network.branches[index].to]].push_back(index);
  }
  std::vector<bool> reached(circuit.size());
  std::priority_queue<std::pair<double, int>> frontier;
  const auto reach = [&](size_t node) {
    reached[node] = true;
    for (const int index : branches_at[node]) {
      const Branch& branch = network.branches[index];
      frontier.emplace(-std::hypot(branch.r_pu, branch.x_pu), index);
    }
  };
  for (size_t node = 0; node < circuit.size(); ++node) {
    if (circuit.nodes[node].control == Control::reference) {
      reach(node);
    }
  }
  while (!frontier.empty()) {
    const Branch& branch = network.branches[frontier.top().second];
    frontier.pop();
    const int from = node_of[branch.from];
    const int to = node_of[branch.to];
    if (reached[from] == reached[to]) {
      continue;
    }
    const int next = reached[from] ? to : from;
    const Complex carried = reached[from] ? circuit.nodes[from].start / ratio_of(branch)
                                          : circuit.nodes[to].start * ratio_of(branch);
    Circuit::Node& node = circuit.nodes[next];
    node.start = node.control == Control::voltage
                     ? std::polar(std::abs(node.start), std::arg(carried))
                     : carried;
    reach(next);
  }
}

}  // namespace

Complex series_impedance(double r_pu, double x_pu) {
  const Complex impedance(r_pu, x_pu);
  return std::abs(impedance) < min_impedance_pu ? Complex(0, min_impedance_pu) : impedance;
}

Complex ratio_of(const Branch& branch) {
  return std::polar(branch.tap, branch.shift_deg * radians_per_degree);
}

std::pair<Circuit::End, Circuit::End> ends_of(const Branch& branch) {
  const Complex n = ratio_of(branch);
  const Complex forward = 1.0 / series_impedance(branch.r_pu, branch.x_pu);
  const Complex backward =
      1.0 / series_impedance(branch.r_pu + branch.extra_r_pu, branch.x_pu + branch.extra_x_pu);
  const Complex from_shunt(branch.g_from_pu, branch.b_from_pu);
  const Complex to_shunt(branch.g_to_pu, branch.b_to_pu);
  return {{-forward / std::conj(n), (forward * (1.0 - n) + from_shunt) / std::norm(n)},
          {-backward / n, backward * (1.0 - 1.0 / n) + to_shunt}};
}

std::vector<Component> split(const Network& network, std::span<const int> opened,
                             std::span<const int> ties) {
  std::vector<int> leaders(network.buses.size());
  std::iota(leaders.begin(), leaders.end(), 0);
  const auto leader = [&](int bus) {
    while (leaders[bus] != bus) {
      bus = leaders[bus] = leaders[leaders[bus]];
    }
    return bus;
  };
  std::vector<int> closed;
  for (int index = 0; index < std::ssize(network.branches); ++index) {
    const Branch& branch = network.branches[index];
    if (branch.in_service ? std::ranges::count(opened, index) == 0
                          : std::ranges::count(ties, index) > 0) {
      closed.push_back(index);
      const int first = leader(branch.from);
      const int second = leader(branch.to);
      leaders[std::max(first, second)] = std::min(first, second);
    }
  }
  std::vector<Component> components;
  std::vector<size_t> component_of(network.buses.size());
  for (int bus = 0; bus < std::ssize(network.buses); ++bus) {
    if (leader(bus) == bus) {
      component_of[bus] = components.size();
      components.emplace_back();
    }
    components[component_of[leader(bus)]].buses.push_back(bus);
  }
  for (const int index : closed) {
    components[component_of[leader(network.branches[index].from)]].branches.push_back(index);
  }
  return components;
}

Circuit make_circuit(const Network& network, const Component& component,
                     std::span<const Setpoint> setpoints) {
  Circuit circuit;
  const auto count_shunt = [&](Complex shunt) {
    circuit.absorbing_shunts += std::abs(shunt.real()) + std::max(0.0, -shunt.imag());
  };
  std::vector<int> node_of(network.buses.size(), -1);
  for (const int bus : elimination_order(network, component, setpoints)) {
    node_of[bus] = static_cast<int>(circuit.size());
    const Complex shunt =
        Complex(network.buses[bus].shunt_mw, network.buses[bus].shunt_mvar) / network.base_mva;
    circuit.nodes.push_back({.bus = bus, .shunt = shunt});
    count_shunt(shunt);
  }
  for (const Setpoint& setpoint : setpoints) {
    Circuit::Node& node = circuit.nodes[node_of[setpoint.bus]];
    if (setpoint.control > node.control) {
      node.control = setpoint.control;
      node.start = std::polar(setpoint.vm_pu, setpoint.va_deg * radians_per_degree);
    }
  }

  std::vector<std::map<int, Complex>> rows(circuit.size());
  for (const int index : component.branches) {
    const Branch& branch = network.branches[index];
    const int from = node_of[branch.from];
    const int to = node_of[branch.to];
    const auto [at_from, at_to] = ends_of(branch);
    circuit.nodes[from].shunt += at_from.shunt;
    circuit.nodes[to].shunt += at_to.shunt;
    count_shunt({branch.g_from_pu, branch.b_from_pu});
    count_shunt({branch.g_to_pu, branch.b_to_pu});
    if (from != to) {
      rows[from][to] += at_from.series;
      rows[to][from] += at_to.series;
    }
    if (branch.rating_mva > 0) {
      const auto rated = [&](const Circuit::End& end, double rating_mva) {
        const double scale = rating_mva > 0 ? network.base_mva / rating_mva : 0;
        return Circuit::End{end.series * scale, end.shunt * scale};
      };
      circuit.lines.push_back({index, from, to, rated(at_from, branch.rating_at_from_mva()),
                               rated(at_to, branch.rating_at_to_mva())});
    }
  }
  circuit.link_starts.push_back(0);
  for (size_t index = 0; index < circuit.size(); ++index) {
    Circuit::Node& node = circuit.nodes[index];
    node.self = node.shunt;
    for (const auto& [other, entry] : rows[index]) {
      circuit.links.push_back({other, entry});
      node.self -= entry;
    }
    circuit.link_starts.push_back(static_cast<int>(circuit.links.size()));
  }
  spread_start(network, component, node_of, circuit);
  return circuit;
}

}  // namespace gridbrace::acpf
