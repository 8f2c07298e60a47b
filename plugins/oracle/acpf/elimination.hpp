/// The symbolic LU factorisation of a circuit's Jacobian: the fixed sequence of 2x2 block
/// operations that all operating points share.
#pragma once

#include "circuit.hpp"

namespace gridbrace::acpf {

/// Nodes are eliminated in their order, references never. What one elimination leaves for a later
/// one waits in a numbered slot. Slots are reused, so that they stay in the cache, and slot 0 is
/// always zero.
struct Elimination {
  struct Pivot {
    Complex twice_self;
    Complex shunt;
    int slot = 0;  ///< for its diagonal block and right-hand sides
    // Each list starts where the previous pivot's ends.
    int edges_end = 0;
    int updates_end = 0;
    int units_end = 0;
    bool holds_voltage = false;
    bool simple = false;  ///< one edge that nothing fills in, as everywhere in a radial feeder
  };
  /// From a pivot to a later node. A pivot's first edge leads to the earliest.
  struct Edge {
    Complex outward;  ///< the admittance in the pivot's row; 0 for fill-in
    Complex inward;   ///< and in its column
    int node = 0;
    int node_slot = 0;
    int upper_slot = 0;
    int lower_slot = 0;
  };
  /// slot -= lower block of one edge * inverse pivot * upper block of another
  struct Update {
    int lower;
    int upper;
    int slot;
  };

  explicit Elimination(const Circuit& circuit);

  std::vector<Pivot> pivots;  ///< by node
  std::vector<Edge> edges;
  std::vector<Update> updates;
  std::vector<int> units;  ///< by rising node
  size_t eliminated = 0;   ///< the nodes before the references
  int slot_count = 1;
};

}  // namespace gridbrace::acpf
