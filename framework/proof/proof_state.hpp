/// What a proof has found so far, and what is left of its goal.
#pragma once

#include "proof/proof.hpp"
#include "proof/step_tree.hpp"

namespace gridbrace::proof {

class ProofState {
 public:
  /// All must outlive it.
  ProofState(const ProofGoal& goal, const Decomposition& decomposition,
             const std::deque<StepTree>& trees, const Relaxations& relaxations);

  /// Of the cheapest feasible schedule; infinite without one.
  [[nodiscard]] double cost() const { return cost_; }
  [[nodiscard]] bool has_schedule() const { return cost_ < infinity; }
  /// The absolute gap that the goal allows.
  [[nodiscard]] double allowed_gap() const;
  /// A branch with this bound needs no more work.
  [[nodiscard]] double cutoff() const;
  [[nodiscard]] bool is_finished() const { return bound_ >= cutoff(); }
  /// Whether the bound lies above a feasible schedule's cost, which only a fault can bring about.
  [[nodiscard]] bool is_contradicted() const;
  /// The most by which the audit's tolerance on the linear rows is taken to lower a cost.
  [[nodiscard]] double audit_slack() const { return audit_slack_; }

  void note_bound(double bound);
  void note_schedule(Audit cheaper);
  /// With the bound and the counts as they are now.
  [[nodiscard]] Proof& proof();

 private:
  void report();

  const ProofGoal& goal_;
  const std::deque<StepTree>& trees_;
  const Relaxations& relaxations_;
  double audit_slack_;
  double above_any_cost_;
  double cost_ = infinity;
  double bound_ = -infinity;  ///< before the audit's slack
  Proof proof_;
};

}  // namespace gridbrace::proof
