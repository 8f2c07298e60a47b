/// The losses of the intact network at the forecast, and what they would add to the cost.
#pragma once

#include "audit/grid_state.hpp"
#include "report/postprocessing.hpp"

namespace gridbrace::report {

class LossCollector {
 public:
  explicit LossCollector(const Case& grid_case);

  /// Passes over the states of all scenarios but the intact network at the forecast.
  void examine(const ScenarioState& state, std::span<const double> point);
  /// If the case has no such scenario, asks oracles of its own about it.
  [[nodiscard]] Losses finish(const Schedule& schedule, OracleQueries& queries);

 private:
  void add(const ScenarioState& state, std::span<const double> point);
  void price(size_t part, int step, std::span<const double> point, double loss_mw);

  const Case& case_;
  std::vector<NetworkPart> parts_;
  const Deviation* forecast_ = nullptr;
  const Outage* intact_ = nullptr;
  bool has_seen_powers_ = false;
  Losses losses_;
};

}  // namespace gridbrace::report
