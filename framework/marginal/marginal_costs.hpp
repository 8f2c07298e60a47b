/// What more load would cost, and what looser limits would save, at a schedule's commitment.
#pragma once

#include "loop/run_result.hpp"
#include "pipeline/pipeline.hpp"

namespace gridbrace {

/// A requirement of the case or a constraint of an oracle, in one step.
struct BindingLimit {
  std::string limit;     ///< "grid.max_buy_mw", or an oracle's kind: "undervoltage"
  std::string element;   ///< "bus 18"; empty for a requirement
  std::string scenario;  ///< empty for a requirement
  int step = GB_NO_STEP;
  double saving = 0;  ///< per `unit` by which it is loosened
  std::string unit;   ///< "MW"; empty where only the user or the oracle knows it
  std::string side;   ///< of a requirement, the bound that binds: "min" or "max"
};

struct MarginalCosts {
  /// By step: of one more MWh of load, spread over all loads in proportion.
  Series per_mwh;
  Series oracles_per_mwh;            ///< the part of that which the oracles' constraints cause
  std::vector<BindingLimit> limits;  ///< by step, those of the whole horizon first
  /// The cost of the dispatch at which these figures hold. It is lower than the schedule's if that
  /// is not the cheapest of its commitment.
  double dispatch_cost = 0;
  bool is_of_cheaper_dispatch = false;  ///< by enough to tell the user
};

/// For a completed schedule that has passed the audit. Throws PluginError if the backend gives no
/// duals, Stop after `max_seconds` or an interrupt, and what the plugins throw.
[[nodiscard]] MarginalCosts find_marginal_costs(const Pipeline& pipeline, const Case& grid_case,
                                                const Schedule& schedule,
                                                double max_seconds = infinity);

/// The pipeline with the scenarios that the run generated for a survival target, if any.
[[nodiscard]] Pipeline with_generated_scenarios(Pipeline pipeline, const RunResult& result);

/// Those of a run's feasible schedule, unless they take long beside the run or anything fails,
/// which it logs.
[[nodiscard]] std::optional<MarginalCosts> marginal_costs_of_run(const Pipeline& pipeline,
                                                                 const Case& grid_case,
                                                                 const RunResult& result);

}  // namespace gridbrace
