/// The schedules that the search for a survival target has found, and the runs that find them.
#pragma once

#include <deque>

#include "loop/loop.hpp"
#include "risk/risk_chain.hpp"

namespace gridbrace::reliability {

struct Candidate {
  Audit audit;  ///< on the user's own case
  RiskProfile profile;
  double summed_risk = 0;           ///< along the RiskChain, which is near that of the horizon
  std::optional<double> risk = {};  ///< of the horizon, once it has been estimated
  bool is_blend = false;
  std::vector<Window> windows = {};
};

/// The oracles, and then each of them again for each scenario.
[[nodiscard]] std::vector<PluginChoice> with_scenarios(const std::vector<PluginChoice>& oracles,
                                                       const std::vector<Realisation>& scenarios);

class Candidates {
 public:
  /// The arguments must outlive this. The work of all runs is added to `result`.
  Candidates(const Pipeline& pipeline, const DrawSetup& setup, FailureModes& modes,
             const RiskChain& chain, const std::function<double()>& seconds, RunResult& result);

  [[nodiscard]] std::deque<Candidate>& all() { return all_; }
  [[nodiscard]] const std::deque<Candidate>& all() const { return all_; }
  [[nodiscard]] const OracleSet& oracles() const { return oracles_; }
  [[nodiscard]] const RiskChain& chain() const { return chain_; }
  [[nodiscard]] Host& host() { return host_; }

  /// Audits and profiles a schedule, unless it is known. Its modes count if their index is below
  /// `near_index`.
  Candidate& add(Schedule schedule, double near_index);

  /// Runs the pipeline with the design points at these indices as further scenarios. An index that
  /// proves out of reach is lowered, now and in later runs. Null if the runs gave nothing new.
  /// `effort` scales the pipeline's.
  Candidate* run_at(ModeIndices indices, double near_index, double effort);

  /// The same with only the units that a candidate runs, which is far quicker. What is out of reach
  /// for that commitment is not held against others.
  Candidate* redispatch(const Candidate& base, ModeIndices indices, double near_index);

 private:
  Candidate* run_with_lowering(const Case& grid_case, ModeIndices indices, double near_index,
                               double effort);
  [[nodiscard]] RunResult run_with(const Case& grid_case, const std::vector<Realisation>& scenarios,
                                   double effort);
  /// Returns whether any index has fallen.
  bool lower_max_indices(const ModeIndices& wanted, const Candidate& closest);
  void lower_max_indices_at(size_t step, const std::vector<double>& wanted,
                            const Candidate& closest);

  const Pipeline& pipeline_;
  FailureModes& modes_;
  const RiskChain& chain_;
  const std::function<double()>& seconds_;
  RunResult& result_;
  Host host_;
  OracleSet oracles_;
  std::deque<Candidate> all_;
  ModeIndices max_indices_;  ///< the highest indices that are still asked for
  std::vector<ModeIndices> tried_;
  const Candidate* base_ = nullptr;  ///< during a redispatch
};

}  // namespace gridbrace::reliability
