#include "integer_search.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "cancelling.hpp"
#include "tuning.hpp"

namespace gridbrace::method {

IntegerSearch::IntegerSearch(const sdk::Setup& setup, const sdk::Master& master, State& state,
                             ColumnGeneration& relaxation, size_t max_commitments)
    : setup_(setup),
      master_(master),
      state_(state),
      relaxation_(relaxation),
      max_commitments_(max_commitments),
      is_stored_(state.problem.milp.costs.size()) {
  const Model& milp = state.problem.milp;
  for (const CouplingRow& row : state.problem.coupling_rows) {
    if (milp.row_lower[row.row] == milp.row_upper[row.row]) {
      each_term(milp, row.row, [&](int32_t j, double) { is_stored_[j] = true; });
    }
  }
}

std::vector<Window> IntegerSearch::windows_of(size_t length, size_t pass) const {
  const size_t steps = state_.problem.steps();
  const size_t count = (steps + length - 1) / length;
  const size_t width = (steps + count - 1) / count;
  // The golden ratio puts each pass's borders far from all earlier ones.
  const double share =
      count > 1 ? std::fmod(static_cast<double>(pass) * std::numbers::phi, 1.0) : 0;
  const auto shift = static_cast<size_t>(share * static_cast<double>(width));
  std::vector<Window> windows;
  for (size_t end = width - shift; windows.empty() || windows.back().end < steps; end += width) {
    windows.push_back({end - std::min(end, width), std::min(end, steps)});
  }
  return windows;
}

/// The best offer at the prices may need more energy than the storages have. So each disjunct also
/// gets one with the incumbent's storage powers, which always fits.
void IntegerSearch::offer_held_dispatches(size_t step) {
  StepSearch& search = relaxation_.search(step);
  const Block& block = state_.problem.blocks[step];
  std::vector<double> held = state_.block_values(step, state_.incumbent->values);
  for (size_t k = 0; k < held.size(); ++k) {
    held[k] = is_stored_[block.columns[k]] ? held[k] : std::nan("");
  }
  for (Disjunct* disjunct : search.ranking(tuning::offered_in_short_windows)) {
    if (const Priced& priced = search.priced(*disjunct); priced.holds()) {
      disjunct->offer(priced.offer);
      const Priced fitting =
          search.pricer().price(disjunct->commitment(), disjunct->cuts(), search.prices(), held);
      if (fitting.holds()) {
        disjunct->offer(fitting.offer);
      }
    }
  }
}

Listing IntegerSearch::listing_for(size_t step, ListSizes sizes) const {
  StepSearch& search = relaxation_.search(step);
  Listing listing{.keeps_incumbent = true};
  if (state_.problem.has_wide_blocks()) {
    sizes = {tuning::max_sharing_disjuncts, 0};
    listing.shares_columns = true;
  }
  listing.add_copied(state_.incumbent->disjuncts[step]);
  const std::vector<Disjunct*> ranked = search.ranking(sizes.copied + sizes.offered);
  if (ranked.empty()) {
    return listing;
  }
  // A disjunct whose reduced cost exceeds the gap is in no cheaper schedule.
  const double max_merit =
      search.priced(*ranked.front()).merit() + (state_.incumbent->objective - relaxation_.bound());
  for (const auto* list : {&relaxation_.support(step), &ranked}) {
    for (Disjunct* disjunct : *list) {
      if (search.priced(*disjunct).merit() > max_merit) {
        continue;
      }
      if (listing.copied.size() < sizes.copied) {
        listing.add_copied(disjunct);
      } else if (!listing.shares_columns) {
        listing.add_offered(disjunct);
      }
    }
  }
  if (state_.problem.couples_commitments && !listing.shares_columns) {
    offer_neighbours(step, listing);
  }
  return listing;
}

/// A unit's running period can only be lengthened, shortened or moved if each step on the way
/// offers the commitment for that.
void IntegerSearch::offer_neighbours(size_t step, Listing& listing) const {
  const Window near = Window{step, step + 1}.widened(tuning::rival_steps, state_.problem.steps());
  for (size_t other = near.first; other < near.end; ++other) {
    for (const Disjunct* used :
         {state_.incumbent->disjuncts[other], relaxation_.support(other).front()}) {
      if (Disjunct* same = state_.pool.find(step, used->commitment())) {
        listing.add_offered(same);
      }
    }
  }
}

MasterSpec IntegerSearch::spec_around(Window window, size_t margin) const {
  const Problem& problem = state_.problem;
  const Model& milp = problem.milp;
  const EvaluatedCandidate& incumbent = *state_.incumbent;
  MasterSpec spec{Purpose::search,
                  std::vector<Listing>(problem.steps()),
                  {milp.column_lower, milp.column_upper}};
  const auto fix = [&](int32_t j) { spec.fix(j, incumbent.values[j]); };
  const Window reach = window.widened(margin, problem.steps());
  for (int32_t j = 0; j < milp.column_count(); ++j) {
    // Counts of starts stay free everywhere: a start saved in one step lowers every later count.
    const int32_t step = milp.column_steps[j];
    if (step != GB_NO_STEP && !reach.holds(static_cast<size_t>(step)) &&
        milp.column_is_integer[j] == 0) {
      fix(j);
    }
  }
  for (size_t step = 0; step < problem.steps(); ++step) {
    if (reach.holds(step)) {
      spec.steps[step].copied = {incumbent.disjuncts[step]};
    } else {
      std::ranges::for_each(problem.blocks[step].switches, fix);
    }
  }
  return spec;
}

void IntegerSearch::fix_logic(MasterSpec& spec) const {
  for (const CouplingRow& row : state_.problem.coupling_rows) {
    if (row.is_logical) {
      each_term(state_.problem.milp, row.row,
                [&](int32_t j, double) { spec.fix(j, state_.incumbent->values[j]); });
    }
  }
}

/// A broken mode binary would make a candidate look cheaper than it is.
void IntegerSearch::keep_modes_integer(MasterSpec& spec, auto&& may_change) const {
  for (size_t place = 0; place < state_.problem.modes.size(); ++place) {
    const ModeBinary& mode = state_.problem.modes[place];
    if (!state_.lazy_rows.has_recent_conflict(place)) {
      continue;
    }
    if (may_change(static_cast<size_t>(state_.problem.milp.column_steps[mode.column]), mode.rank)) {
      spec.integer_modes.push_back(place);
    } else {
      spec.fix(mode.column, state_.incumbent->values[mode.column]);
    }
  }
}

std::vector<Candidate> IntegerSearch::solve(std::vector<MasterSpec> specs, double work) {
  std::vector<std::optional<RestrictedMaster>> masters(specs.size());
  std::vector<sdk::Task> tasks(specs.size());
  for_each_or_stop(setup_, master_, specs.size(), [&](size_t i) {
    tasks[i] = masters[i].emplace(state_, std::move(specs[i])).task(state_.basis);
    tasks[i].limits.max_nodes =
        std::llround(master_.effort() *
                     std::clamp(work / masters[i]->size(), tuning::min_nodes, tuning::max_nodes));
    tasks[i].limits.relative_gap =
        tuning::window_gap * state_.cost_scale /
        std::max(state_.cost_scale, std::abs(state_.incumbent->objective));
  });
  master_.solve_all(tasks);
  std::vector<Candidate> candidates;
  const double money = state_.problem.money_per_cost;
  for (size_t i = 0; i < tasks.size(); ++i) {
    const Solution& solution = tasks[i].solution;
    setup_.log(GB_LOG_DEBUG,
               fmt::format("    milp {} x {}: {:.4f}, bound {:.4f}, {} nodes",
                           tasks[i].model->row_count(), tasks[i].model->column_count(),
                           solution.objective * money, solution.bound * money, solution.nodes));
    const double to_beat = state_.has_feasible() ? state_.incumbent->objective -
                                                       tuning::min_promised_gain * state_.cost_scale
                                                 : infinity;
    state_.work +=
        masters[i]->size() * (tuning::nodes_per_root + static_cast<double>(solution.nodes));
    was_thorough_ = was_thorough_ && solution.nodes < tasks[i].limits.max_nodes;
    if (!solution.found()) {
      continue;
    }
    if (MasterSolution primal = masters[i]->read(solution); primal.objective < to_beat) {
      state_.lazy_rows.activate_broken_rows(primal.values);
      const bool has_integer_modes = state_.lazy_rows.round_modes(primal.values).empty();
      candidates.push_back(state_.candidate_of(std::move(primal.values), has_integer_modes));
      candidates.back().objective = primal.objective;
    }
  }
  std::ranges::stable_sort(candidates, {}, &Candidate::objective);
  return candidates;
}

std::vector<Candidate> IntegerSearch::search_windows() {
  const Problem& problem = state_.problem;
  const bool is_wide = problem.has_wide_blocks();
  if (!is_wide) {
    for_each_or_stop(setup_, master_, problem.steps(),
                     [&](size_t step) { offer_held_dispatches(step); });
  }
  std::vector<MasterSpec> specs;
  const auto add_windows = [&](size_t length, ListSizes sizes, bool frees_modes) {
    for (const Window window : windows_of(length, pass_)) {
      MasterSpec& spec =
          specs.emplace_back(spec_around(window, is_wide ? 0 : tuning::window_margin_steps));
      for (size_t step = window.first; step < window.end; ++step) {
        spec.steps[step] = listing_for(step, sizes);
      }
      keep_modes_integer(spec,
                         [&](size_t step, size_t) { return frees_modes && window.holds(step); });
    }
  };
  add_windows(tuning::long_window_steps,
              {tuning::copied_in_long_windows, tuning::offered_in_long_windows}, false);
  add_windows(tuning::short_window_steps,
              {(max_commitments_ + 1) / 2, tuning::offered_in_short_windows}, !is_wide);
  ++pass_;
  was_thorough_ = true;
  return solve(std::move(specs), tuning::window_work);
}

std::vector<Candidate> IntegerSearch::search_windows(const LiftedSearch& lifted) {
  std::vector<MasterSpec> specs;
  for (const Window window : windows_of(tuning::lifted_window_steps, pass_++)) {
    MasterSpec& spec = specs.emplace_back(spec_around(window, tuning::window_margin_steps));
    lifted.open_window(window, spec);
    keep_modes_integer(spec, [](size_t, size_t) { return false; });
  }
  return solve(std::move(specs), tuning::lifted_window_work);
}

std::vector<Candidate> IntegerSearch::search_modes() {
  const Problem& problem = state_.problem;
  if (problem.modes.empty() || problem.has_wide_blocks()) {
    return {};
  }
  std::vector<MasterSpec> specs;
  const auto add = [&](Window window, auto&& has_rank) {
    MasterSpec spec = spec_around(window, tuning::window_margin_steps);
    keep_modes_integer(
        spec, [&](size_t step, size_t rank) { return window.holds(step) && has_rank(rank); });
    if (!spec.integer_modes.empty()) {
      fix_logic(spec);
      specs.push_back(std::move(spec));
    }
  };
  const size_t ranks = std::ranges::max(problem.modes, {}, &ModeBinary::rank).rank + 1;
  // All units for a few steps, and then two of them for longer, as one may charge from the other.
  const size_t together = mode_pass_ % 2 == 0 ? ranks : std::min<size_t>(ranks, ranks > 2 ? 2 : 1);
  const size_t shift = mode_pass_ / 2 % ranks;
  const size_t length = std::max<size_t>(2, tuning::modes_per_window / together);
  for (const Window window : windows_of(length, mode_pass_)) {
    for (size_t group = 0; group * together < ranks; ++group) {
      add(window, [&](size_t rank) { return (rank + shift) % ranks / together == group; });
    }
  }
  ++mode_pass_;
  return solve(std::move(specs), tuning::window_work);
}

std::vector<Candidate> IntegerSearch::round_relaxation(const ColumnGeneration::Support& supports) {
  const size_t steps = state_.problem.steps();
  MasterSpec spec = spec_around({0, steps}, 0);
  for (size_t step = 0; step < steps; ++step) {
    const std::vector<Disjunct*>& support = supports[step];
    Listing& listing = spec.steps[step] = {};
    if (state_.problem.has_wide_blocks()) {
      listing = {support};
      listing.shares_columns = true;
      if (support.size() > 1) {
        listing.add_copied(state_.incumbent->disjuncts[step]);
      }
      continue;
    }
    // Minimum times may need a step to follow its neighbours.
    for (const size_t other : {step, step - 1, step + 1}) {
      if (other < steps &&
          (other == step || (state_.problem.couples_commitments && supports[other].size() > 1))) {
        for (const Disjunct* used : supports[other]) {
          if (Disjunct* same = state_.pool.find(step, used->commitment())) {
            listing.add_offered(same);
          }
        }
      }
    }
    listing.add_copied(support.front());
    if (support.size() > 1) {
      listing.keeps_incumbent = true;
      for (Disjunct* disjunct : relaxation_.search(step).ranking(tuning::offered_in_long_windows)) {
        listing.add_offered(disjunct);
      }
    }
  }
  return solve({std::move(spec)}, tuning::rounding_work);
}

std::optional<Candidate> IntegerSearch::repair(const Candidate& failed,
                                               const std::vector<bool>& has_failed) {
  const size_t steps = state_.problem.steps();
  MasterSpec spec = spec_around({0, steps}, 0);
  const size_t reach = state_.problem.couples_commitments ? tuning::repair_steps : 0;
  for (size_t step = 0; step < steps; ++step) {
    const bool is_free = is_any_near(has_failed, step, reach);
    Listing& listing = spec.steps[step];
    listing = is_free ? listing_for(step, {1, tuning::offered_in_short_windows}) : Listing{};
    listing.add_copied(failed.disjuncts[step]);
  }
  std::vector<Candidate> repaired = solve({std::move(spec)}, tuning::rounding_work);
  return repaired.empty() ? std::nullopt : std::optional(std::move(repaired.front()));
}

}  // namespace gridbrace::method
