/// The physics restated without the solver's code, to check its results by.
#pragma once

#include "cases.hpp"

namespace gridbrace::acpf::rig {

[[nodiscard]] std::vector<double> evaluate(Oracle& oracle, const Points& points);

struct BusState {
  int bus;
  double vm_pu;
  double df_hz;
  bool island;
  double shed_mw;
  std::span<const double> shed_share = {};  ///< by individual load
};

/// What loads and units inject at a bus by the documented rules, in MW and Mvar.
[[nodiscard]] Complex injection_mva(const Case& data, const Outage& outage,
                                    const OperatingPoint& operating, const BusState& state);

struct Balance {
  double worst_mva = 0;      ///< the largest imbalance of a live bus
  double worst_loading = 0;  ///< the largest error of a reported loading
  size_t island_buses = 0;   ///< how many of the buses were in islands
};

/// Checks a point's grid state against the branch equations. Buses joined by a near-zero
/// impedance count as one, since rounding hides the current between them.
[[nodiscard]] Balance balance(Oracle& oracle, int step, std::span<const double> point);

struct GradientCheck {
  double worst = 0;  ///< the largest error, relative where the slope exceeds 1 per MW
  size_t compared = 0;
  size_t at_corners = 0;  ///< left out, since the two one-sided differences disagree
};

/// Compares the gradients of `count` random constraints per point, and of all that shedding
/// leaves violated, with central differences.
[[nodiscard]] GradientCheck check_gradients(Oracle& oracle, const Points& points, size_t count,
                                            Random& random);

}  // namespace gridbrace::acpf::rig
