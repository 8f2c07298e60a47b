/// Bounds on the power of a part's network and units that hold under every feasible schedule.
#pragma once

#include "study.hpp"

namespace gridbrace::acpf {

inline constexpr double unbounded = std::numeric_limits<double>::infinity();

/// Whether a part's network can only consume power.
struct Passivity {
  bool active = true;
  bool reactive = true;
};

struct NetworkBounds {
  Passivity passive;
  double min_shunt_load_mw = 0;
  double max_losses_mw = 0;     ///< shunts included
  double max_exchange_mva = 0;  ///< of all its connections together
};

[[nodiscard]] NetworkBounds network_bounds(const Study& study, const Part& part);

[[nodiscard]] bool can_run(const Case& data, const Plant& plant, int step);

struct OutputRange {
  double min_mw;
  double max_mw;
};

/// The active power that a unit can give, leaving its rating aside. `operating.point` may be null.
[[nodiscard]] OutputRange output_range(const Case& data, const Part& part, const Plant& plant,
                                       const OperatingPoint& operating);

/// Of all that an inverter may be scheduled to give, with the Q that it holds, the P and Q of the
/// least apparent power. In per unit.
[[nodiscard]] Complex min_inverter_power(const Study& study, const Plant& plant,
                                         const OperatingPoint& operating);

struct DemandRange {
  double min_mw;
  double max_mw;
  double min_mvar;
};

/// What one of a part's loads can draw, at any voltage within its limits and with any shedding.
[[nodiscard]] DemandRange demand_range(const Study& study, const Part& part, size_t index,
                                       const OperatingPoint& operating);

}  // namespace gridbrace::acpf
