/// A part's network as the branch flow model takes it: a spanning tree, the chords that close its
/// meshes, and bounds on all currents and voltages that hold whenever the part's limits do.
#pragma once

#include "relaxation/program.hpp"
#include "study.hpp"

namespace gridbrace::acpf {

/// Powers are in units of `power_unit`, and impedances, admittances and currents to match.
struct Feeder {
  struct End {
    int node;
    Complex ratio;         ///< the series impedance sees the node's voltage over this
    Complex shunt;         ///< the admittance at that inner voltage
    double rated_current;  ///< at the node; infinite for no limit

    /// The inner squared voltage over the node's.
    [[nodiscard]] double scale() const { return 1 / std::norm(ratio); }
  };
  /// A branch. In the tree, its near end is toward the root.
  struct Edge {
    End near;
    End far;
    Complex impedance;
    double max_current = infinity;  ///< through the impedance
    int pool = 0;                   ///< shared by edges whose flows differ only by fixed loads

    /// The error of a current that a flow takes from the difference of two rounded voltages.
    [[nodiscard]] double current_noise() const {
      return 8 * std::numeric_limits<double>::epsilon() / std::abs(impedance);
    }
  };

  double power_unit = 1;  ///< per unit
  int root = 0;
  std::vector<Edge> edges;  ///< those of the tree, each after its parent, and then the chords
  size_t tree_size = 0;
  // By node:
  std::vector<int> parent_edge;
  std::vector<Range> voltage_pu;
  std::vector<Complex> shunt;       ///< of the bus and of the ends of its branches
  std::vector<double> max_current;  ///< that its loads and units inject

  /// Why the relaxation must leave the part out, as the end of the sentence "It has ...". Empty if
  /// the part can be relaxed.
  std::string exclusion_reason;
};

[[nodiscard]] Feeder make_feeder(const Study& study, const Part& part);

/// Whether the main grid holds a node's voltage.
[[nodiscard]] inline bool is_slack(const Circuit& circuit, int node) {
  return !circuit.island && circuit.nodes[node].control == Control::reference;
}

/// The largest factor that a unit's frequency droop can put on its power.
[[nodiscard]] inline double max_droop_share(const Circuit::Unit& unit) {
  return unit.frequency_droop
             ? std::max({1.0, unit.frequency_droop->max_value, -unit.frequency_droop->min_value})
             : 1;
}

}  // namespace gridbrace::acpf
