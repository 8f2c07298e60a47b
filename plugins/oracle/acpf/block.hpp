/// A few operating points of one circuit side by side, with their results. All is in per unit.
#pragma once

#include <array>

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
  /// Scales the real and the imaginary parts each by their own factor.
  void set_scaled(const ComplexLanes& other, Complex factors) {
    for (size_t lane = 0; lane < lane_count; ++lane) {
      re[lane] = other.re[lane] * factors.real();
      im[lane] = other.im[lane] * factors.imag();
    }
  }
};

struct UnitLanes {
  Lanes p;        ///< at nominal frequency
  Lanes gain;     ///< per Hz
  Lanes q_limit;  ///< at nominal frequency; 0 for a unit that is off
  Lanes fixed_q;  ///< of a unit that holds its reactive power
};

/// What a unit injects at one voltage and frequency, with its derivatives.
struct UnitOutput {
  Complex power;
  Complex by_p;           ///< by its power at nominal frequency
  Complex by_df;          ///< per Hz
  double q_by_magnitude;  ///< per relative change of voltage
  double q_limit;
};

/// The reactive power that an inverter has left beside its active power.
[[nodiscard]] inline double spare_q(double rating, double p) {
  return std::sqrt(std::max(0.0, rating * rating - p * p));
}

struct Block {
  size_t count = 0;                     ///< lanes in use
  std::vector<ComplexLanes> injection;  ///< by node: constant power, generation positive
  // In a circuit with ZIP loads, a node also gains the first times |V| and the second times |V|^2.
  std::vector<ComplexLanes> current_injection;
  std::vector<ComplexLanes> impedance_injection;
  Lanes zip_size{};  ///< the sum of the sizes of both, in P and Q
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
  /// Further changes to differentiate by: for each of these lists, its loads fall by their
  /// `relief`.
  std::span<const std::vector<int>> varied_loads;
  std::vector<ComplexLanes> relief;  ///< by load, at 1 pu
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
    grow(relief, loads.empty() ? 0 : circuit.loads.size());
    grow(current_injection, circuit.has_zip_loads ? circuit.size() : 0);
    grow(impedance_injection, circuit.has_zip_loads ? circuit.size() : 0);
    grow(injection, circuit.size());
    grow(units, circuit.units.size());
    grow(voltage, circuit.size());
    grow(vm, circuit.size());
    grow(loading, circuit.lines.size());
    grow(voltage_slopes, columns() * circuit.size());
    grow(df_slopes, columns());
  }

  void clear_zip_injections(const Circuit& circuit) {
    if (circuit.has_zip_loads) {
      std::fill_n(current_injection.begin(), circuit.size(), ComplexLanes{});
      std::fill_n(impedance_injection.begin(), circuit.size(), ComplexLanes{});
    }
    zip_size = {};
  }

  /// Adds a load to its node's injections. `nominal` is what it injects at 1 pu, so mostly
  /// negative.
  void inject(const Circuit::Load& load, const ComplexLanes& nominal) {
    const auto add = [&](ComplexLanes& sum, double p_share, double q_share) {
      for (size_t lane = 0; lane < lane_count; ++lane) {
        sum.re[lane] += p_share * nominal.re[lane];
        sum.im[lane] += q_share * nominal.im[lane];
      }
    };
    add(injection[load.node], load.p.constant(), load.q.constant());
    if (!load.is_constant()) {
      add(current_injection[load.node], load.p.current, load.q.current);
      add(impedance_injection[load.node], load.p.impedance, load.q.impedance);
      const double p_size = std::abs(load.p.current) + std::abs(load.p.impedance);
      const double q_size = std::abs(load.q.current) + std::abs(load.q.impedance);
      for (size_t lane = 0; lane < lane_count; ++lane) {
        zip_size[lane] += p_size * std::abs(nominal.re[lane]) + q_size * std::abs(nominal.im[lane]);
      }
    }
  }

  /// All that a node gains apart from its units, at the solution.
  [[nodiscard]] Complex solved_injection(const Circuit& circuit, size_t node, size_t lane) const {
    const double vm_pu = vm[node][lane];
    return injection[node][lane] +
           (circuit.has_zip_loads
                ? vm_pu * (current_injection[node][lane] + vm_pu * impedance_injection[node][lane])
                : 0);
  }
  [[nodiscard]] Complex solved_relief(const Circuit& circuit, size_t load, size_t lane) const {
    return circuit.loads[load].at(relief[load][lane], vm[circuit.loads[load].node][lane]);
  }
  /// For StepControl::level_step. Like a shunt, a ZIP load takes less as the voltage falls.
  [[nodiscard]] double yielding_load(const Circuit& circuit, size_t lane) const {
    return circuit.absorbing_shunts + zip_size[lane];
  }

  /// A machine gives P = p - gain df. An inverter with a frequency droop s gives P = p s(df), but
  /// keeps what it draws: drawing less would feed the surplus that the curve is there to cut.
  /// A clipped Q lies on the circle P^2 + Q^2 = rating^2, so dQ = -P/Q dP. `scale` multiplies p.
  [[nodiscard]] UnitOutput output(const Circuit& circuit, size_t index, size_t lane, double vm_pu,
                                  double df, double scale = 1) const {
    const Circuit::Unit& unit = circuit.units[index];
    const double scheduled = scale * units[index].p[lane];
    double p_by_df = -units[index].gain[lane];
    double p = scheduled + p_by_df * df;
    double p_by_scheduled = 1;
    double limit = units[index].q_limit[lane];
    if (unit.frequency_droop && scheduled >= 0) {
      const auto [share, share_slope] = unit.frequency_droop->at(df);
      p = scheduled * share;
      p_by_df = scheduled * share_slope;
      p_by_scheduled = share;
      limit = scheduled > 0 ? spare_q(unit.rating, p) : limit;
    }
    if (unit.holds_q) {
      const Complex along(1, unit.q_per_p);
      return {along * p + Complex(0, scale * units[index].fixed_q[lane]), along * p_by_scheduled,
              along * p_by_df, 0, limit};
    }
    const auto [q, slope] = unit.voltage_droop.at(vm_pu, limit);
    const Complex by_own_p(1, limit > 0 && std::abs(q) >= limit ? -p / q : 0);
    return {{p, q}, by_own_p * p_by_scheduled, by_own_p * p_by_df, slope * vm_pu, limit};
  }

  [[nodiscard]] UnitOutput solved_output(const Circuit& circuit, size_t index, size_t lane) const {
    return output(circuit, index, lane, vm[circuit.units[index].node][lane], df_hz[lane]);
  }

  /// The least DroopCurve::share_to_ramp of all curves, for a step from the frequency `df`. The two
  /// functions give a node's voltage and the relative change of its magnitude.
  [[nodiscard]] double share_to_ramp(const Circuit& circuit, size_t lane, double df, double df_step,
                                     auto&& voltage_of, auto&& change_of) const {
    double share = 1;
    for (size_t index = 0; index < circuit.units.size(); ++index) {
      const Circuit::Unit& unit = circuit.units[index];
      const double vm_pu = std::sqrt(std::norm(voltage_of(unit.node)));
      double limit = units[index].q_limit[lane];
      if (unit.frequency_droop && units[index].p[lane] > 0) {
        share = std::min(share, unit.frequency_droop->share_to_ramp(df, df_step));
        limit = output(circuit, index, lane, vm_pu, df).q_limit;
      }
      share = std::min(
          share, unit.voltage_droop.share_to_ramp(vm_pu, vm_pu * change_of(unit.node), limit));
    }
    return share;
  }

  static void grow(auto& array, size_t size) { array.resize(std::max(array.size(), size)); }
};

}  // namespace gridbrace::acpf
