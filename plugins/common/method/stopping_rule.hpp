/// Decides whether another round is worth its work.
#pragma once

#include "state.hpp"

namespace gridbrace::method {

/// How good the incumbent is.
struct Quality {
  explicit Quality(const EvaluatedCandidate& incumbent)
      : objective(incumbent.objective), violation(incumbent.violation) {}

  double objective;
  double violation;
};

/// The rule counts work and not time, so that a run ends the same way on any machine.
class StoppingRule {
 public:
  struct Round {
    Quality before;
    /// It searched windows, and no MILP met its limit of nodes.
    bool was_thorough;
    /// The oracles made one of its candidates much more expensive than it had seemed.
    bool cuts_raised_cost;
    /// By how much the relaxation's cost has changed; infinite without one.
    double relaxation_move;
  };

  StoppingRule(const State& state, double effort) : state_(state), effort_(effort) {}

  /// The more work the search has taken, the larger a gain must be to count.
  [[nodiscard]] bool has_gained_since(const Quality& before) const;
  /// Whether the LPs are so slow that only the most promising ones should still be solved.
  [[nodiscard]] bool has_slow_lps() const;
  /// The size of a case is measured by the work that its search has taken so far.
  [[nodiscard]] bool is_small() const;
  [[nodiscard]] bool is_large() const;
  void note(const Round& round);

  [[nodiscard]] bool should_stop() const { return should_stop_; }
  /// How many rounds in a row have gained nothing, apart from the excused ones.
  [[nodiscard]] size_t stalled_rounds() const { return stalled_rounds_; }

 private:
  const State& state_;
  double effort_;
  double work_at_last_gain_ = 0;
  size_t stalled_rounds_ = 0;
  size_t excused_rounds_ = 0;
  bool should_stop_ = false;
};

}  // namespace gridbrace::method
