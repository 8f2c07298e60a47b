#include "elimination.hpp"

#include <map>
#include <numeric>

namespace gridbrace::acpf {

Elimination::Elimination(const Circuit& circuit)
    : pivots(circuit.size()), units(circuit.units.size()) {
  const int size = static_cast<int>(circuit.size());
  std::vector<std::map<int, Edge>> later(size);
  for (int node = 0; node < size; ++node) {
    for (const Circuit::Link& link : circuit.links_of(node)) {
      if (link.node > node) {
        later[node][link.node].outward = link.admittance;
      } else {
        later[link.node][node].inward = link.admittance;
      }
    }
    eliminated += circuit.nodes[node].control != Control::reference ? 1 : 0;
  }
  std::iota(units.begin(), units.end(), 0);
  std::ranges::sort(units, {}, [&](int unit) { return std::pair(circuit.units[unit].node, unit); });

  std::vector<int> free_slots;
  const auto claim = [&](int& slot) {
    if (slot == 0 && free_slots.empty()) {
      slot = slot_count++;
    } else if (slot == 0) {
      slot = free_slots.back();
      free_slots.pop_back();
    }
    return slot;
  };
  const auto release = [&](int slot) {
    if (slot != 0) {
      free_slots.push_back(slot);
    }
  };

  int units_end = 0;
  for (int node = 0; node < size; ++node) {
    Pivot& pivot = pivots[node];
    pivot.twice_self = 2.0 * circuit.nodes[node].self;
    pivot.shunt = circuit.nodes[node].shunt;
    pivot.holds_voltage = circuit.nodes[node].control == Control::voltage;
    while (units_end < std::ssize(units) && circuit.units[units[units_end]].node == node) {
      ++units_end;
    }
    pivot.units_end = units_end;

    const int first = static_cast<int>(edges.size());
    if (node < static_cast<int>(eliminated)) {
      for (auto [far, edge] : later[node]) {
        edge.node = far;
        edge.node_slot = claim(pivots[far].slot);
        edges.push_back(edge);
      }
    }
    pivot.edges_end = static_cast<int>(edges.size());
    pivot.simple = pivot.edges_end == first + 1 && edges[first].upper_slot == 0;
    for (int lower = first; lower < pivot.edges_end && !pivot.simple; ++lower) {
      for (int upper = first; upper < pivot.edges_end; ++upper) {
        const int row = edges[lower].node;
        const int column = edges[upper].node;
        if (row == column) {
          updates.push_back({lower, upper, edges[lower].node_slot});
        } else if (std::min(row, column) < static_cast<int>(eliminated)) {
          updates.push_back({lower, upper,
                             claim(row < column ? later[row][column].upper_slot
                                                : later[column][row].lower_slot)});
        }
      }
    }
    pivot.updates_end = static_cast<int>(updates.size());

    release(pivot.slot);
    for (int edge = first; edge < pivot.edges_end; ++edge) {
      release(edges[edge].upper_slot);
      release(edges[edge].lower_slot);
    }
  }
}

}  // namespace gridbrace::acpf
