/// Finds commitments where there are too many to list, on a master problem with lifted cuts.
///
/// Its LP is solved and cut a few times, and then a dive rounds it. Steps that fail get new cuts,
/// and the dive is repeated around them.
#pragma once

#include "lifted_cuts.hpp"
#include "restricted_master.hpp"

namespace gridbrace::method {

class LiftedSearch {
 public:
  LiftedSearch(const sdk::Setup& setup, const sdk::Master& master, State& state);

  [[nodiscard]] std::optional<Candidate> round_relaxation(const sdk::Evaluator& evaluator);
  /// Gives the window's steps their lifted cuts. A switch stays free if the relaxation disagrees
  /// with the incumbent on it (as in RINS), or if the incumbent switches that unit in a step
  /// nearby.
  void open_window(Window window, MasterSpec& spec) const;
  void cut_at_incumbent(const sdk::Evaluator& evaluator);
  /// Dives again around the infeasible steps, until no step is clearly infeasible. Those of
  /// `has_failed` count as failing in any case.
  [[nodiscard]] std::optional<Candidate> repair(const Candidate& candidate,
                                                std::vector<bool> has_failed,
                                                const sdk::Evaluator& evaluator);

 private:
  enum class LpOutcome { infeasible, breaks_lazy_rows, complete };

  [[nodiscard]] MasterSpec lifted_spec() const;
  /// Sets `values_`, and activates the rows and cuts that they break.
  [[nodiscard]] LpOutcome solve(const MasterSpec& spec);
  [[nodiscard]] bool dive(MasterSpec spec);

  const sdk::Master& master_;
  State& state_;
  Lifter lifter_;
  std::vector<double> values_;   ///< of the last LP
  std::vector<double> relaxed_;  ///< of the last one without a fixed switch
  BasisMemory basis_;
  int failed_dispatches_ = 0;
};

}  // namespace gridbrace::method
