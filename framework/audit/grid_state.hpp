/// What an oracle tells of the grid under a schedule: its voltages and powers, and the load that is
/// shed.
#pragma once

#include <functional>
#include <gridbrace/table.hpp>
#include <optional>

#include "oracle/oracle_set.hpp"

namespace gridbrace {

/// Active and reactive power by element. Both are empty if the oracle does not tell them.
struct Powers {
  std::span<const double> mw;
  std::span<const double> mvar;
};

/// One scenario's row of a step's grid state. What the oracle does not tell is empty.
struct ScenarioState {
  int step;
  std::string deviation;
  std::string outage;
  std::span<const double> vm_pu;  ///< by bus, as are the next three
  std::span<const double> df_hz;
  std::span<const double> shed_mw;
  std::span<const double> island;   ///< 0 on the main grid
  std::span<const double> loading;  ///< by branch, as are the next two
  Powers into_from;
  Powers into_to;
  Powers units;                             ///< given, in the order of units_of
  Powers connections;                       ///< imported, in the order of connections_of
  std::span<const double> shed_share = {};  ///< by individual load

  [[nodiscard]] std::string name() const { return deviation + "/" + outage; }
  [[nodiscard]] bool is_in_live_island(size_t bus) const {
    return vm_pu[bus] > 0 && (island.empty() ? df_hz[bus] != 0 : island[bus] > 0);
  }
};

/// The scenarios that threaten a step, as the first oracle with a grid state has them; nothing if
/// there is no such oracle. The numbers last until the oracle's next call. Throws PluginError.
[[nodiscard]] std::optional<std::vector<ScenarioState>> grid_state_at(
    const Case& grid_case, const OracleSet& oracles, int step, std::span<const double> point);

/// Visits those of every step. False if no oracle has a grid state.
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

/// Appends what one state sheds, by group and bus.
void add_shedding(const Case& grid_case, const ScenarioState& state, std::vector<ShedLoad>& loads);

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
