#include "proof/proof_state.hpp"

#include "proof/tuning.hpp"

namespace gridbrace::proof {

ProofState::ProofState(const ProofGoal& goal, const Decomposition& decomposition,
                       const std::deque<StepTree>& trees, const Relaxations& relaxations)
    : goal_(goal),
      trees_(trees),
      relaxations_(relaxations),
      audit_slack_(GB_TOLERANCE * decomposition.cost_per_mw),
      above_any_cost_(decomposition.milp.cost_offset + decomposition.step_cost_range +
                      audit_slack_) {
  const Model& milp = decomposition.milp;
  for (int32_t column = 0; column < milp.column_count(); ++column) {
    if (const double cost = milp.costs[column]; cost != 0) {
      above_any_cost_ += cost * (cost > 0 ? milp.column_upper : milp.column_lower)[column];
    }
  }
  if (goal.start != nullptr && goal.start->feasible()) {
    cost_ = goal.start->cost;
  }
  if (goal.known_bound) {
    bound_ = *goal.known_bound + audit_slack_;
  }
}

double ProofState::allowed_gap() const {
  return goal_.gap * std::abs(has_schedule() ? cost_ : std::isfinite(bound_) ? bound_ : 0);
}

double ProofState::cutoff() const {
  return has_schedule() ? cost_ - allowed_gap() + audit_slack_ : above_any_cost_;
}

bool ProofState::is_contradicted() const {
  return has_schedule() && bound_ > cost_ + contradiction_slacks * audit_slack_;
}

void ProofState::note_bound(double bound) {
  if (bound > bound_) {
    bound_ = bound;
    report();
  }
}

void ProofState::note_schedule(Audit cheaper) {
  cost_ = cheaper.cost;
  proof_.cheaper = std::move(cheaper);
  report();
}

void ProofState::report() {
  if (goal_.on_progress) {
    goal_.on_progress(proof());
  }
}

Proof& ProofState::proof() {
  const bool has_bound = bound_ > -infinity && (has_schedule() || !is_finished());
  proof_.lower_bound =
      has_bound ? std::optional(std::min(bound_ - audit_slack_, cost_)) : std::nullopt;
  if (is_contradicted()) {
    proof_.lower_bound.reset();
  }
  proof_.separations = relaxations_.calls();
  proof_.regions = 0;
  for (const StepTree& tree : trees_) {
    proof_.regions += static_cast<int64_t>(tree.leaf_count());
  }
  return proof_;
}

}  // namespace gridbrace::proof
