/// What an oracle tells of the grid under a schedule: its voltages, and the load that is shed.
#pragma once

#include <functional>
#include <gridbrace/table.hpp>

#include "oracle/oracle_set.hpp"

namespace gridbrace {

/// One scenario's row of a step's grid state. The numbers are by bus.
struct ScenarioState {
  int step;
  std::string deviation;
  std::string outage;
  std::span<const double> vm_pu;
  std::span<const double> df_hz;
  std::span<const double> shed_mw;  ///< empty if the oracle does not tell
};

/// Visits each step in each scenario that threatens it, as the first oracle with a grid state has
/// them. False if there is no such oracle.
bool visit_grid_states(const Case& grid_case, const OracleSet& oracles,
                       std::span<const double> schedule,
                       const std::function<void(const ScenarioState&)>& visit);

/// The load that one bus would shed in one step and scenario.
struct ShedLoad {
  int step;
  std::string deviation;
  std::string outage;
  std::string group;
  int bus_id;
  double mw;
};

/// By step, scenario, group and bus. No oracle is asked unless an outage allows shedding.
[[nodiscard]] std::vector<ShedLoad> find_shedding(const Case& grid_case, const OracleSet& oracles,
                                                  std::span<const double> schedule);

/// What one outage sheds of one group.
struct GroupShedding {
  std::string outage;
  std::string group;
  std::vector<int> steps = {};  ///< in which it does under any deviation
  double peak_mw = 0;
  int peak_step = 0;
  std::string peak_deviation = {};
};

/// The largest peak first.
[[nodiscard]] std::vector<GroupShedding> sum_shedding(std::span<const ShedLoad> loads);

}  // namespace gridbrace
