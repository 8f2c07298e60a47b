#include "stopping_rule.hpp"

#include "tuning.hpp"

namespace gridbrace::method {

bool StoppingRule::has_gained_since(const Quality& before) const {
  const Quality now(*state_.incumbent);
  if (before.violation > 0) {
    return now.violation < (1 - tuning::min_violation_gain) * before.violation;
  }
  const double factor =
      std::clamp(state_.work / (tuning::cheap_work * effort_), 1.0, tuning::max_gain_factor);
  return before.objective - now.objective > factor * tuning::min_round_gain * state_.cost_scale;
}

bool StoppingRule::has_slow_lps() const {
  return state_.problem.has_wide_blocks() && state_.has_feasible() && is_large();
}

bool StoppingRule::is_small() const { return state_.work <= tuning::small_case_work * effort_; }

bool StoppingRule::is_large() const { return state_.work > tuning::large_case_work * effort_; }

void StoppingRule::note(const Round& round) {
  if (is_large() && round.before.violation == 0 &&
      round.relaxation_move < tuning::settled_relaxation * state_.cost_scale) {
    should_stop_ = true;
    return;
  }
  const double gain =
      round.before.violation > 0
          ? infinity
          : (round.before.objective - state_.incumbent->objective) / state_.cost_scale;
  // If no MILP met its node limit, another round is promising only after a large gain.
  const bool is_exhausted = (round.was_thorough && !is_small() && gain < tuning::large_gain) ||
                            (has_slow_lps() && gain < tuning::huge_gain);
  if (has_gained_since(round.before) && !is_exhausted) {
    stalled_rounds_ = excused_rounds_ = 0;
    work_at_last_gain_ = state_.work;
    return;
  }
  if (!state_.has_feasible()) {
    should_stop_ = ++stalled_rounds_ >= tuning::max_stalled_infeasible_rounds;
    return;
  }
  const double spent = (state_.work - work_at_last_gain_) / effort_;
  // A candidate that the oracles rejected has given new cuts, so the next one may be feasible.
  if (round.cuts_raised_cost && excused_rounds_ < tuning::max_excused_rounds &&
      spent < tuning::learning_work && !has_slow_lps()) {
    ++excused_rounds_;
    return;
  }
  // MILPs that met their limit of nodes may do better in other windows. The others need more to
  // choose from, which is worth trying only in a small case.
  should_stop_ = ++stalled_rounds_ >= tuning::max_stalled_rounds || has_slow_lps() ||
                 (round.was_thorough ? !is_small() : spent > tuning::cheap_work);
}

}  // namespace gridbrace::method
