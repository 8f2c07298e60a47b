#include "method.hpp"

#include <cmath>

#include "cut_testing.hpp"
#include "first_candidate.hpp"
#include "secant_linearizer.hpp"
#include "tuning.hpp"

namespace gridbrace::method {
namespace {

Problem problem_of(const sdk::Setup& setup, const sdk::Master& master,
                   const sdk::Evaluator& evaluator) {
  std::vector<bool> reads_entry;
  for (size_t entry = 0; entry < setup.raw().point_width; ++entry) {
    reads_entry.push_back(evaluator.reads_column(entry));
  }
  return {master.model(), master.schedule_map(), reads_entry};
}

}  // namespace

Method::Method(const sdk::Setup& setup, const sdk::Master& master, const sdk::Evaluator& evaluator,
               const Options& options)
    : setup_(setup),
      master_(master),
      options_(options),
      state_(problem_of(setup, master, evaluator), tuning::shortfall_penalty),
      linearizer_(make_linearizer(setup, master_, state_.problem, state_.pool)),
      dispatcher_(setup, master_, state_, *linearizer_),
      relaxation_(setup, master_, state_, *linearizer_),
      integer_search_(setup, master_, state_, relaxation_, options.max_commitments),
      lifted_search_(setup, master_, state_),
      stopping_(state_, master_.effort()) {
  state_.cost_scale = static_cast<double>(state_.problem.steps());
  state_.cancelled = [setup] { return setup.cancelled(); };
}

void Method::observe(const gb_sample& sample) {
  if (sample.step != GB_NO_STEP) {
    linearizer_->observe(sample);
  }
}

double Method::bound() const {
  return state_.has_feasible() ? relaxation_.bound() * state_.problem.money_per_cost : -infinity;
}

bool Method::try_candidate(const Candidate& candidate, DispatchGoal goal,
                           const sdk::Evaluator& evaluator) {
  std::optional<EvaluatedCandidate> evaluated = dispatcher_.run(candidate, goal, evaluator);
  if (!evaluated || (state_.incumbent && !evaluated->is_better_than(*state_.incumbent))) {
    return false;
  }
  state_.incumbent = std::move(evaluated);
  const double cost = state_.incumbent->objective;
  state_.cost_scale =
      std::max({std::abs(cost), cost - economic_cost_.value_or(cost),
                tuning::min_cost_scale * static_cast<double>(state_.problem.steps())});
  return true;
}

void Method::start(const gb_round& round, const sdk::Evaluator& evaluator) {
  const double* answer = round.answer != nullptr ? round.answer->point : nullptr;
  if (answer != nullptr && !economic_cost_) {
    economic_cost_ = round.answer->cost / state_.problem.money_per_cost;
  }
  if (const auto candidate = max_commitment_candidate(master_, state_)) {
    try_candidate(*candidate, DispatchGoal::first_feasible, evaluator);
  }
  if (!state_.incumbent && answer != nullptr) {
    if (const auto candidate = candidate_like(answer, master_, state_)) {
      try_candidate(*candidate, DispatchGoal::first_feasible, evaluator);
    }
  }
}

void Method::adopt_cheaper(const gb_sample* best, const sdk::Evaluator& evaluator) {
  if (best == nullptr || best->feasible == 0 || best->cost >= adopted_cost_) {
    return;
  }
  adopted_cost_ = best->cost;
  const double cost = best->cost / state_.problem.money_per_cost;
  if (!state_.has_feasible() ||
      cost < state_.incumbent->objective - tuning::min_promised_gain * state_.cost_scale) {
    if (const auto candidate = candidate_like(best->point, master_, state_)) {
      try_candidate(*candidate, DispatchGoal::cheapest, evaluator);
    }
  }
}

SearchLimits Method::search_limits(bool is_broad) const {
  const auto switches = static_cast<double>(state_.problem.switch_entries.size());
  const double trials = tuning::trials_base + tuning::trials_per_switch * switches;
  SearchLimits limits{.max_trials = static_cast<int>(master_.effort() * trials),
                      .trials_per_wave = tuning::trials_per_wave};
  if (is_broad) {
    const double gap = std::max(0.0, state_.incumbent->objective - relaxation_.objective());
    const double most =
        tuning::max_allowance * state_.cost_scale / static_cast<double>(state_.problem.steps());
    const auto stalled = static_cast<double>(stopping_.stalled_rounds());
    limits.allowance =
        stalled > 0 ? most * (stopping_.is_small() ? tuning::small_case_allowance * stalled : 1)
                    : std::min(most, tuning::allowance_gap_share * gap);
    limits.breadth = options_.breadth << stopping_.stalled_rounds();
  }
  return limits;
}

void Method::dispatch_candidates(std::span<const Candidate> candidates,
                                 const sdk::Evaluator& evaluator) {
  if (candidates.empty()) {
    return;
  }
  std::optional<Candidate> candidate = dispatcher_.merge(candidates);
  for (int attempt = 1; candidate; ++attempt) {
    const DispatchGoal goal = state_.has_feasible() && !is_first_descent()
                                  ? DispatchGoal::cheapest
                                  : DispatchGoal::first_feasible;
    const bool is_better = try_candidate(*candidate, goal, evaluator);
    const std::vector<bool>& has_failed = dispatcher_.failed_steps();
    if ((is_better && state_.has_feasible()) || attempt == tuning::max_attempts ||
        std::ranges::none_of(has_failed, std::identity())) {
      break;
    }
    candidate = state_.problem.has_many_switches()
                    ? lifted_search_.repair(*candidate, has_failed, evaluator)
                    : integer_search_.repair(*candidate, has_failed);
  }
}

void Method::improve_by_lifted_cuts(const sdk::Evaluator& evaluator) {
  if (!is_first_descent() && state_.has_feasible()) {
    lifted_search_.cut_at_incumbent(evaluator);
    dispatch_candidates(integer_search_.search_windows(lifted_search_), evaluator);
  } else if (const std::optional<Candidate> candidate =
                 lifted_search_.round_relaxation(evaluator)) {
    dispatch_candidates({&*candidate, 1}, evaluator);
  }
}

void Method::test_cuts_if_due(const sdk::Evaluator& evaluator) {
  const size_t stalled = stopping_.stalled_rounds();
  if (stalled == 1 && stopping_.is_small() && state_.has_feasible() &&
      setup_.gradients_are_cheap()) {
    renew_cuts(state_, *linearizer_, evaluator);
    cuts_raised_cost_ = true;
    return;
  }
  // In a wide block, a refuted cut takes many slow LPs to replace.
  if (stalled > 0 || (are_cuts_worth_testing_ && !state_.problem.has_wide_blocks())) {
    const size_t per_step = tuning::tested_disjuncts << (2 * stalled);
    are_cuts_worth_testing_ = test_cuts(master_, state_, relaxation_, *linearizer_, per_step,
                                        setup_.gradients_are_cheap() && stalled == 0, evaluator) ||
                              round_ < tuning::rounding_rounds;
  }
}

bool Method::try_far_sides(const sdk::Evaluator& evaluator) {
  if (!state_.has_feasible() || !relaxation_.has_prices() || !setup_.gradients_are_cheap() ||
      stopping_.is_large() || ++far_side_passes_ > tuning::max_far_side_passes) {
    return false;
  }
  const Quality before(*state_.incumbent);
  const auto max_count = static_cast<size_t>(master_.effort() * tuning::far_sides_per_pass);
  for (Disjunct& side : find_far_sides(state_, relaxation_, *linearizer_, max_count, evaluator)) {
    Candidate candidate = *state_.incumbent;
    Disjunct* pooled = std::exchange(candidate.disjuncts[side.step()], &side);
    // The old dispatch would hold the step's mode binaries on the old side.
    for (const int32_t j : state_.problem.blocks[side.step()].columns) {
      candidate.values[j] = 0;
    }
    if (try_candidate(candidate, DispatchGoal::cheapest, evaluator)) {
      *pooled = std::move(side);
      state_.incumbent->disjuncts[pooled->step()] = pooled;
    }
  }
  return stopping_.has_gained_since(before);
}

/// Rounding ignores the incumbent, so it finds something new only when the relaxation has moved.
void Method::round_if_moved(const sdk::Evaluator& evaluator) {
  const bool has_moved =
      rounded_objective_ - relaxation_.objective() > tuning::converged_gap * state_.cost_scale;
  // On a long horizon, one MILP rounds too badly to beat any but the first incumbents.
  const bool is_long = static_cast<double>(state_.problem.steps()) > tuning::usual_steps;
  const bool is_due = has_moved || cuts_raised_cost_ || round_ < tuning::rounding_rounds;
  if ((is_due && !is_long) || is_first_descent() || !state_.has_feasible()) {
    rounded_objective_ = relaxation_.objective();
    const ColumnGeneration::Support support = relaxation_.dive(search_limits(false), evaluator);
    state_.lazy_rows.clear_recent_conflicts();
    dispatch_candidates(integer_search_.round_relaxation(support), evaluator);
  }
}

void Method::improve_while_it_pays(size_t max_passes, auto&& search,
                                   const sdk::Evaluator& evaluator) {
  for (size_t pass = 0; pass < max_passes && !is_gap_closed() && !stopping_.has_slow_lps();
       ++pass) {
    const Quality before(*state_.incumbent);
    dispatch_candidates(search(), evaluator);
    if (!stopping_.has_gained_since(before)) {
      return;
    }
  }
}

void Method::improve_by_columns(const sdk::Evaluator& evaluator) {
  if (relaxation_.has_prices()) {
    test_cuts_if_due(evaluator);
  }
  const bool is_brief = is_first_descent() || state_.problem.has_wide_blocks();
  relaxation_.run(search_limits(!is_first_descent()),
                  is_brief ? tuning::first_relaxation_solves : tuning::max_relaxation_solves,
                  evaluator);
  if (!relaxation_.has_prices()) {
    return;
  }
  const Quality before(*state_.incumbent);
  round_if_moved(evaluator);
  // In a large case, windows cost far less than another round of column generation.
  const bool are_windows_cheap = !is_first_descent() && stopping_.is_large();
  if (are_windows_cheap || !stopping_.has_gained_since(before)) {
    improve_while_it_pays(
        are_windows_cheap ? tuning::window_passes : 1,
        [&] { return integer_search_.search_windows(); }, evaluator);
  }
  if (!is_first_descent() && state_.has_feasible()) {
    improve_while_it_pays(
        tuning::mode_passes, [&] { return integer_search_.search_modes(); }, evaluator);
  }
}

bool Method::is_gap_closed() const {
  return !is_first_descent() && state_.has_feasible() &&
         state_.incumbent->objective - relaxation_.bound() <=
             tuning::converged_gap * state_.cost_scale;
}

void Method::improve(const sdk::Evaluator& evaluator) {
  const Quality before(*state_.incumbent);
  const double relaxed_before = relaxation_.objective();
  if (state_.problem.has_many_switches()) {
    improve_by_lifted_cuts(evaluator);
  } else {
    improve_by_columns(evaluator);
  }
  cuts_raised_cost_ = dispatcher_.take_cost_rise() > tuning::min_cost_rise * state_.cost_scale;
  const bool was_thorough = integer_search_.take_thoroughness();
  if (is_first_descent()) {
    return;
  }
  const double move =
      relaxed_before < infinity ? std::abs(relaxation_.objective() - relaxed_before) : infinity;
  stopping_.note({before, was_thorough, cuts_raised_cost_, move});
  if (!state_.has_feasible() && stopping_.stalled_rounds() > 0) {
    state_.penalty = std::min(tuning::max_penalty, state_.penalty * tuning::penalty_growth);
  }
  // The bound rests on the cuts, so a small case first tests them more widely.
  const bool is_bound_trusted = !stopping_.is_small() || !setup_.gradients_are_cheap();
  has_converged_ = ((is_gap_closed() && is_bound_trusted) || stopping_.should_stop()) &&
                   !try_far_sides(evaluator);
}

void Method::play_round(const gb_round& round, const sdk::Evaluator& evaluator) {
  adopt_cheaper(round.best, evaluator);
  if (state_.incumbent) {
    improve(evaluator);
  } else {
    start(round, evaluator);
    has_converged_ = !state_.incumbent;
  }
  ++round_;
}

}  // namespace gridbrace::method
