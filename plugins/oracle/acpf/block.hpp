/// A few operating points of one circuit side by side, with their results. All is in per unit.
#pragma once

#include <array>
#include <limits>

#include "circuit.hpp"

namespace gridbrace::acpf {

inline constexpr size_t lane_count = 8;

/// One quantity at each operating point.
struct alignas(64) Lanes : std::array<double, lane_count> {};

struct ComplexLanes {
  Lanes re;
  Lanes im;

  [[nodiscard]] Complex operator[](size_t lane) const { return {re[lane], im[lane]}; }
  void set(size_t lane, Complex value) {
    re[lane] = value.real();
    im[lane] = value.imag();
  }
};

/// The q_limit of a unit whose curve is never clipped.
inline constexpr double no_q_limit = std::numeric_limits<double>::max();

struct UnitLanes {
  Lanes p;        ///< at nominal frequency
  Lanes gain;     ///< per Hz
  Lanes q_limit;  ///< 0 for a unit that is off
};

struct Block {
  size_t count = 0;                     ///< lanes in use
  std::vector<ComplexLanes> injection;  ///< by node: constant power, generation positive
  std::vector<UnitLanes> units;

  // Results. Only `converged` means anything in a lane that did not converge.
  std::array<bool, lane_count> converged{};
  std::vector<ComplexLanes> voltage;  ///< by node
  std::vector<Lanes> vm;
  std::vector<Lanes> loading;  ///< by line: its larger end current over the rated one
  Lanes df_hz{};

  /// The units by whose p the results are to be differentiated. A clipped q counts as following
  /// the circle of constant apparent power.
  std::vector<int> varied_units;
  /// Further changes to differentiate by: for each of these lists, its nodes gain their `relief`.
  std::span<const std::vector<int>> varied_loads;
  std::vector<ComplexLanes> relief;  ///< by node
  /// By column, then node: the change of ln V, so of relative magnitude and of angle. The columns
  /// are the varied units and then the varied loads.
  std::vector<ComplexLanes> voltage_slopes;
  std::vector<Lanes> df_slopes;  ///< by column

  [[nodiscard]] size_t columns() const { return varied_units.size() + varied_loads.size(); }

  /// Makes room for a circuit. Arrays only grow, so a block that is reused stops allocating.
  void fit(const Circuit& circuit, std::span<const int> varied = {},
           std::span<const std::vector<int>> loads = {}) {
    varied_units.assign(varied.begin(), varied.end());
    varied_loads = loads;
    grow(relief, loads.empty() ? 0 : circuit.size());
    grow(injection, circuit.size());
    grow(units, circuit.units.size());
    grow(voltage, circuit.size());
    grow(vm, circuit.size());
    grow(loading, circuit.lines.size());
    grow(voltage_slopes, columns() * circuit.size());
    grow(df_slopes, columns());
  }

  /// What a unit injects in addition, per unit of its p, at the solved voltage.
  [[nodiscard]] Complex injection_slope(const Circuit& circuit, size_t unit, size_t lane) const {
    const double limit = units[unit].q_limit[lane];
    const double q = circuit.units[unit].curve.at(vm[circuit.units[unit].node][lane], limit).q;
    return {1, limit > 0 && std::abs(q) >= limit ? -units[unit].p[lane] / q : 0};
  }

  /// The least DroopCurve::share_to_ramp of all units. The two functions give a node's voltage
  /// and the relative change of its magnitude.
  [[nodiscard]] double share_to_ramp(const Circuit& circuit, size_t lane, auto&& voltage_of,
                                     auto&& change_of) const {
    double share = 1;
    for (size_t unit = 0; unit < circuit.units.size(); ++unit) {
      const auto& [node, curve] = circuit.units[unit];
      const double vm_pu = std::sqrt(std::norm(voltage_of(node)));
      share = std::min(
          share, curve.share_to_ramp(vm_pu, vm_pu * change_of(node), units[unit].q_limit[lane]));
    }
    return share;
  }

  static void grow(auto& array, size_t size) { array.resize(std::max(array.size(), size)); }
};

}  // namespace gridbrace::acpf
