/// What each unit gives in islands, reduced to extremes as the states come in.
#pragma once

#include "audit/grid_state.hpp"
#include "audit/unit_list.hpp"
#include "report/run_data.hpp"

namespace gridbrace::report {

class IslandCollector {
 public:
  IslandCollector(const Case& grid_case, RunData& data);

  /// `outage` is null for a scenario that the case does not name.
  void examine(const ScenarioState& state, const Outage* outage, std::span<const double> point);
  void add_outputs();

 private:
  [[nodiscard]] bool runs(const ListedUnit& unit, int step, const Outage* outage,
                          std::span<const double> point) const;
  [[nodiscard]] bool forms_island(const ListedUnit& unit) const;
  [[nodiscard]] bool has_frequency_droop(const ListedUnit& unit) const;
  [[nodiscard]] IslandOutput output_of(size_t unit) const;

  const Case& case_;
  RunData& data_;
  std::vector<ListedUnit> units_;
  /// By unit, then column. Empty for a unit that has not run in an island.
  std::vector<std::vector<Range>> ranges_mw_;
};

}  // namespace gridbrace::report
