/// What each outage does at any step and deviation: its margin, its islands and what it sheds.
#pragma once

#include <map>
#include <set>

#include "report/collect_margins.hpp"
#include "report/postprocessing.hpp"

namespace gridbrace::report {

class OutageCollector {
 public:
  OutageCollector(const Case& grid_case, RunData& data);

  /// Null for a scenario that names none of the case's outages.
  [[nodiscard]] const Outage* outage_of(const std::string& scenario) const;

  /// Comes before the first value. The oracles and the wording must outlive this.
  void set_oracles(const OracleSet& oracles, const Wording& wording);
  /// Takes the value of the step constraint of this index. Returns its MarginScale::closeness.
  double note_value(size_t index, int step, double value, std::span<const double> point);
  void note_state(const ScenarioState& state);

  void add_margins(const Audit& audit);
  /// For the feeder's drawings, so it comes after the feeder.
  void add_views(const Audit* audit);

 private:
  struct Nearest {
    Reading reading;
    double closeness = -infinity;
  };
  struct Record {
    std::map<std::string_view, Nearest> by_kind;
    std::set<int> dead_buses;
    std::set<int> shed_buses;
    double shed_mw = 0;
    bool is_named = false;  ///< by some constraint

    /// The nearest to its limit first.
    [[nodiscard]] std::vector<Nearest> ranked() const;
  };
  struct TrackedConstraint {
    const gb_constraint* constraint;
    MarginScale scale;
    Nearest* nearest;
  };

  [[nodiscard]] size_t record_of(const std::string& scenario) const;
  [[nodiscard]] OutageMargin margin_of(size_t record) const;
  void note_violations(const Audit& audit, std::vector<OutageMargin>& margins) const;
  [[nodiscard]] std::string deviation_in(std::string_view scenario, size_t record) const;
  [[nodiscard]] double tightness_of(const Record& record) const;
  [[nodiscard]] OutageView view_of(size_t outage, const Audit* audit) const;
  [[nodiscard]] std::vector<Shedding> shedding_in(const Outage& outage, const Audit& audit) const;
  [[nodiscard]] Indices buses_of(const gb_constraint& constraint) const;

  const Case& case_;
  RunData& data_;
  const Wording* wording_ = nullptr;
  std::unordered_map<std::string, size_t> outage_of_scenario_;
  std::vector<Record> records_;             ///< by outage, and a last one for what names none
  std::vector<TrackedConstraint> tracked_;  ///< by step constraint
};

}  // namespace gridbrace::report
