#include "lifted_search.hpp"

#include <cmath>

#include "diving.hpp"
#include "tuning.hpp"

namespace gridbrace::method {

LiftedSearch::LiftedSearch(const sdk::Setup& setup, const sdk::Master& master, State& state)
    : master_(master), state_(state), lifter_(setup, state) {}

MasterSpec LiftedSearch::lifted_spec() const {
  const Model& milp = state_.problem.milp;
  return {Purpose::diving,
          std::vector(state_.problem.steps(), Listing{.is_lifted = true}),
          {milp.column_lower, milp.column_upper}};
}

LiftedSearch::LpOutcome LiftedSearch::solve(const MasterSpec& spec) {
  const RestrictedMaster lp(state_, spec);
  sdk::Task task = lp.task(basis_);
  master_.solve_all({&task, 1});
  if (!task.solution.found()) {
    return LpOutcome::infeasible;
  }
  lp.remember(task.basis, basis_);
  values_ = lp.read(task.solution).values;
  state_.lazy_rows.round_modes(values_);
  const bool breaks_rows = state_.lazy_rows.activate_broken_rows(values_);
  const bool breaks_cuts = lifter_.update_active_cuts(values_);
  return breaks_rows || breaks_cuts ? LpOutcome::breaks_lazy_rows : LpOutcome::complete;
}

bool LiftedSearch::dive(MasterSpec spec) {
  for (size_t depth = 0; depth < tuning::max_lifted_dive_depth; ++depth) {
    const LpOutcome outcome = solve(spec);
    if (outcome == LpOutcome::infeasible) {
      return false;
    }
    const std::vector<Fraction> fractions = fractions_of(state_.problem, values_, GB_TOLERANCE);
    if (fractions.empty() && outcome == LpOutcome::complete) {
      return true;
    }
    for (const int32_t j : columns_to_raise(state_.problem, fractions)) {
      spec.fix(j, 1);
    }
    // Switches at 1 are fixed there, which lets the LPs shrink.
    for (const Block& block : state_.problem.blocks) {
      for (const int32_t j : block.switches) {
        if (values_[j] >= 1 - GB_TOLERANCE) {
          spec.fix(j, 1);
        }
      }
    }
  }
  return false;
}

std::optional<Candidate> LiftedSearch::round_relaxation(const sdk::Evaluator& evaluator) {
  const MasterSpec spec = lifted_spec();
  const std::vector<bool> all(state_.problem.steps(), true);
  double cost_before = -infinity;
  for (size_t round = 0; round < tuning::max_lifting_rounds; ++round) {
    if (solve(spec) == LpOutcome::infeasible) {
      return std::nullopt;
    }
    relaxed_ = values_;
    const double cost = state_.problem.cost_of(values_);
    const double rise = cost - std::exchange(cost_before, cost);
    if (round >= tuning::min_lifting_rounds &&
        rise < tuning::min_lifting_gain * state_.cost_scale) {
      break;
    }
    lifter_.cut_at(values_, all, true, evaluator);
    lifter_.update_active_cuts(values_);
  }
  return dive(spec) ? repair(state_.candidate_of(values_, false), {}, evaluator) : std::nullopt;
}

std::optional<Candidate> LiftedSearch::repair(const Candidate& candidate,
                                              std::vector<bool> has_failed,
                                              const sdk::Evaluator& evaluator) {
  const Problem& problem = state_.problem;
  const size_t steps = problem.steps();
  const bool has_failed_dispatch = !has_failed.empty();
  const bool may_stop_units = has_failed_dispatch && ++failed_dispatches_ % 2 == 0;
  values_ = candidate.values;
  if (has_failed_dispatch) {
    lifter_.cut_at(values_, has_failed, true, evaluator);
  }
  for (size_t attempt = 0; attempt < tuning::max_repair_dives; ++attempt) {
    if (attempt > 0 || !has_failed_dispatch) {
      has_failed = lifter_.cut_at(values_, std::vector(steps, true), false, evaluator);
    }
    if (std::ranges::none_of(has_failed, std::identity())) {
      break;
    }
    lifter_.update_active_cuts(values_);
    MasterSpec spec = lifted_spec();
    // Swapping units could cycle, whereas adding them must end. Adding cannot help where too many
    // run, so every other repair of a failed dispatch may also stop units.
    const bool only_adds = attempt > 0 || !may_stop_units;
    for (size_t step = 0; step < steps; ++step) {
      const bool is_free = is_any_near(has_failed, step, tuning::lifted_repair_steps);
      for (const int32_t j : problem.blocks[step].switches) {
        if (!is_free || (only_adds && values_[j] > 0.5)) {
          spec.fix(j, std::round(values_[j]));
        }
      }
    }
    if (const std::vector<double> before = values_; !dive(spec)) {
      values_ = before;
      break;
    }
  }
  return state_.candidate_of(values_, false);
}

void LiftedSearch::cut_at_incumbent(const sdk::Evaluator& evaluator) {
  lifter_.cut_at(state_.incumbent->values, std::vector(state_.problem.steps(), true), true,
                 evaluator);
}

void LiftedSearch::open_window(Window window, MasterSpec& spec) const {
  const Problem& problem = state_.problem;
  const std::vector<double>& incumbent = state_.incumbent->values;
  for (size_t step = window.first; step < window.end; ++step) {
    spec.steps[step] = {.is_lifted = true};
    const Window near = Window{step, step + 1}.widened(tuning::repair_steps, problem.steps());
    for (size_t s = 0; s < problem.switch_entries.size(); ++s) {
      const int32_t j = problem.blocks[step].switches[s];
      bool is_free =
          !relaxed_.empty() && std::abs(relaxed_[j] - incumbent[j]) > tuning::integrality_tolerance;
      for (size_t other = near.first; other < near.end; ++other) {
        is_free =
            is_free || std::abs(incumbent[problem.blocks[other].switches[s]] - incumbent[j]) > 0.5;
      }
      if (!is_free) {
        spec.fix(j, incumbent[j]);
      }
    }
  }
}

}  // namespace gridbrace::method
