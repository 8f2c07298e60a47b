#include "column_generation.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>
#include <utility>

#include "cancelling.hpp"
#include "diving.hpp"
#include "tuning.hpp"

namespace gridbrace::method {

ColumnGeneration::ColumnGeneration(const sdk::Setup& setup, const sdk::Master& master, State& state,
                                   Linearizer& linearizer)
    : setup_(setup),
      master_(master),
      state_(state),
      linearizer_(linearizer),
      support_(state.problem.steps()) {
  for (size_t step = 0; step < state.problem.steps(); ++step) {
    searches_.emplace_back(state, step);
  }
}

MasterSpec ColumnGeneration::relaxation_spec() {
  const Model& milp = state_.problem.milp;
  MasterSpec spec{Purpose::relaxation, {}, {milp.column_lower, milp.column_upper}, bonuses_};
  // While the solution still moves far, offers alone are much quicker to solve.
  const bool has_copies = iterations_ >= tuning::solves_without_copies &&
                          state_.problem.steps() * state_.problem.blocks.front().columns.size() <=
                              tuning::max_copied_total;
  for (size_t step = 0; step < searches_.size(); ++step) {
    Listing& listing = spec.steps.emplace_back();
    listing.keeps_incumbent = true;
    if (iterations_ == 0) {
      listing.add_copied(state_.incumbent->disjuncts[step]);
      continue;
    }
    if (state_.problem.has_wide_blocks()) {
      listing = {support_[step]};
      listing.shares_columns = true;
      listing.add_copied(state_.incumbent->disjuncts[step]);
      for (Disjunct* disjunct : searches_[step].ranking(tuning::max_sharing_disjuncts)) {
        if (searches_[step].priced(*disjunct).holds() || !state_.has_feasible()) {
          listing.add_copied(disjunct);
        }
      }
      continue;
    }
    for (Disjunct& disjunct : state_.pool.disjuncts(step)) {
      listing.add_offered(&disjunct);
    }
    if (has_copies) {
      // Its offers stay beside its copy, since the last basis may rest on them.
      listing.copied = {support_[step].front()};
    }
  }
  return spec;
}

std::optional<MasterSolution> ColumnGeneration::relax(Duals& duals) {
  const RestrictedMaster lp(state_, relaxation_spec());
  sdk::Task task = lp.task(state_.basis);
  master_.solve_all({&task, 1});
  if (!task.solution.found()) {
    return std::nullopt;
  }
  state_.work +=
      lp.size() * std::max(tuning::nodes_per_root, task.model->row_count() / tuning::rows_per_node);
  lp.remember(task.basis, state_.basis);
  MasterSolution primal = lp.read(task.solution);
  duals = {lp.prices(task.solution), primal.objective};
  for (size_t step = 0; step < searches_.size(); ++step) {
    for (const Share& share : primal.shares[step]) {
      duals.constant -=
          share.weight * duals.prices[step].of(share.disjunct->commitment(), share.columns);
    }
  }
  return primal;
}

void ColumnGeneration::note_use(const MasterSolution& primal) {
  for (size_t step = 0; step < searches_.size(); ++step) {
    std::vector<Disjunct*>& support = support_[step];
    support.clear();
    std::vector<double> weights(state_.pool.disjuncts(step).size());
    for (const Share& share : primal.shares[step]) {
      if (weights[share.disjunct->id()] == 0) {
        support.push_back(share.disjunct);
      }
      weights[share.disjunct->id()] += share.weight;
      if (share.offer != nullptr) {
        share.offer->idle_solves = -1;
      }
    }
    std::ranges::stable_sort(support, std::greater(),
                             [&](auto* one) { return weights[one->id()]; });
    // The dispatch of each copy becomes an offer, so that this solution is feasible in the next LP.
    for (const Share& share : primal.shares[step]) {
      if (share.offer == nullptr && !state_.problem.has_wide_blocks()) {
        const Point point = state_.problem.point_of_columns(step, share.columns);
        const double shortfall = state_.has_feasible() ? 0 : share.disjunct->shortfall_at(point);
        share.disjunct->offer({share.columns, point, shortfall > GB_TOLERANCE ? shortfall : 0});
      }
    }
  }
}

/// The relaxation moves freely within a copied disjunct, so its cuts may be far off.
void ColumnGeneration::check_shares(const MasterSolution& primal, const sdk::Evaluator& evaluator) {
  std::vector<Trial> trials;
  for (size_t step = 0; step < searches_.size(); ++step) {
    for (const Share& share : primal.shares[step]) {
      if (share.offer != nullptr ||
          share.weight <
              (state_.problem.has_wide_blocks() ? tuning::nearly_one : tuning::checked_weight)) {
        continue;
      }
      const Commitment& commitment = share.disjunct->commitment();
      const Point point = searches_[step].pricer().moved_inward(commitment, share.columns,
                                                                tuning::search_inward_share);
      if (share.disjunct->distance_to_solved(point) > tuning::trusted_distance) {
        trials.push_back({share.disjunct,
                          state_.problem.entries_of(commitment, point),
                          {},
                          false,
                          tuning::exploring_uncertainty});
      }
    }
  }
  linearizer_.linearize(trials, evaluator);
}

void ColumnGeneration::begin_search(size_t step, const Prices& prices, const SearchLimits& limits) {
  StepSearch& search = searches_[step];
  search.begin(prices, limits);
  search.add_seed(*support_[step].front());
  if (state_.problem.couples_commitments && limits.breadth > 0) {
    // With an offer for each flip, no switch's price can stray beyond what that flip costs.
    search.require_flips(*support_[step].front());
    search.add_seed(*state_.incumbent->disjuncts[step]);
  }
}

void ColumnGeneration::search_steps(const sdk::Evaluator& evaluator) {
  const size_t steps = searches_.size();
  std::vector<std::vector<TrialRequest>> requests(steps);
  std::vector<std::vector<Disjunct*>> leaders(steps);
  std::vector<uint8_t> is_busy(steps, 1);
  for (bool has_shared = false;;) {
    for_each_or_stop(setup_, master_, steps, [&](size_t step) {
      requests[step] =
          is_busy[step] != 0 ? searches_[step].next_requests() : std::vector<TrialRequest>{};
      is_busy[step] = requests[step].empty() ? 0 : 1;
    });
    std::vector<Trial> trials;
    for (size_t step = 0; step < steps; ++step) {
      for (TrialRequest& request : requests[step]) {
        trials.push_back({&state_.pool.at(step, request.commitment), std::move(request.entries),
                          std::move(request.watched), false, request.tolerated_uncertainty});
      }
    }
    if (!trials.empty()) {
      trial_count_ += std::ssize(trials);
      state_.work += tuning::work_per_value *
                     static_cast<double>(trials.size() * setup_.step_constraints().size());
      linearizer_.linearize(trials, evaluator);
      has_shared = false;
      continue;
    }
    if (std::exchange(has_shared, true)) {
      return;
    }
    // Steps nearby are alike, so each tries the others' best commitments.
    for_each_or_stop(setup_, master_, steps, [&](size_t step) {
      leaders[step] = searches_[step].ranking(tuning::shared_leaders);
    });
    for_each_or_stop(setup_, master_, steps, [&](size_t step) {
      const Window near = Window{step, step + 1}.widened(tuning::sharing_steps, steps);
      for (size_t other = near.first; other < near.end; ++other) {
        const bool is_next = other + 1 == step || other == step + 1;
        for (const auto* list : {&leaders[other], &support_[other]}) {
          for (size_t i = 0; i < list->size() && (is_next || i == 0); ++i) {
            searches_[step].suggest((*list)[i]->commitment(), *(*list)[i]);
          }
        }
      }
      is_busy[step] = 1;
    });
  }
}

double ColumnGeneration::renew_offers(size_t step) {
  StepSearch& search = searches_[step];
  const size_t switches = state_.problem.switch_entries.size();
  const size_t max_offers =
      tuning::offers_base +
      (state_.problem.couples_commitments ? tuning::offers_per_switch * switches : 0);
  const std::vector<Disjunct*> ranked = search.ranking(max_offers / 2);
  for (Disjunct* disjunct : ranked) {
    const Priced& priced = search.priced(*disjunct);
    if (priced.holds() || !state_.has_feasible()) {
      disjunct->offer(priced.offer);
    }
  }
  std::vector<double> merits;
  const auto merit_of = [&](const Disjunct& disjunct, const Offer& offer) {
    return offer.idle_solves < tuning::kept_idle_solves
               ? -infinity
               : search.prices().of(disjunct.commitment(), offer.columns) +
                     penalty_for(offer.shortfall);
  };
  for (Disjunct& disjunct : state_.pool.disjuncts(step)) {
    std::erase_if(disjunct.offers, [&](Offer& offer) {
      ++offer.idle_solves;
      const bool misses = disjunct.miss_at(offer.point) > tuning::tolerated_offer_miss;
      offer.shortfall = misses ? disjunct.shortfall_at(offer.point) : 0;
      return misses && state_.has_feasible();
    });
    for (const Offer& offer : disjunct.offers) {
      merits.push_back(merit_of(disjunct, offer));
    }
  }
  if (merits.size() > max_offers) {
    std::ranges::nth_element(merits, merits.begin() + static_cast<long>(max_offers));
    for (Disjunct& disjunct : state_.pool.disjuncts(step)) {
      std::erase_if(disjunct.offers, [&](const Offer& offer) {
        return merit_of(disjunct, offer) > merits[max_offers];
      });
    }
  }
  return ranked.empty() ? infinity : search.priced(*ranked.front()).merit();
}

double ColumnGeneration::price_steps(const Duals& duals, const SearchLimits& limits,
                                     const sdk::Evaluator& evaluator) {
  const size_t steps = searches_.size();
  for_each_or_stop(setup_, master_, steps,
                   [&](size_t step) { begin_search(step, duals.prices[step], limits); });
  search_steps(evaluator);
  std::vector<double> min_values(steps);
  for_each_or_stop(setup_, master_, steps,
                   [&](size_t step) { min_values[step] = renew_offers(step); });
  return std::accumulate(min_values.begin(), min_values.end(), duals.constant);
}

void ColumnGeneration::smooth_prices(std::vector<Prices>& prices, double share) const {
  std::vector<double> costs = state_.problem.milp.costs;
  for (const auto [j, bonus] : bonuses_) {
    costs[j] += bonus;
  }
  for (size_t step = 0; step < prices.size(); ++step) {
    for (size_t s = 0; const int32_t j : state_.problem.blocks[step].switches) {
      double& price = prices[step].switches[s++];
      price = std::lerp(price, costs[j], share);
    }
  }
}

std::optional<ColumnGeneration::Progress> ColumnGeneration::iterate(
    const SearchLimits& limits, double smoothing, const sdk::Evaluator& evaluator) {
  Duals duals;
  std::optional<MasterSolution> primal = relax(duals);
  if (!primal) {
    return std::nullopt;
  }
  const double problem_cost = state_.problem.cost_of(primal->values);
  Progress progress{
      .objective = primal->objective,
      .pays_penalties = primal->objective - problem_cost > GB_TOLERANCE * state_.penalty,
      .broke_rows = state_.lazy_rows.activate_broken_rows(primal->values)};
  state_.lazy_rows.round_modes(primal->values);
  note_use(*primal);
  check_shares(*primal, evaluator);
  values_ = std::move(primal->values);
  // With one commitment in each step, the first duals say nothing of what switching is worth.
  smoothing = iterations_++ == 0 ? 1 : smoothing;
  smooth_prices(duals.prices, smoothing);
  const double bound = price_steps(duals, limits, evaluator);
  progress.bound = smoothing > 0 || !bonuses_.empty() ? -infinity : bound;
  const double money = state_.problem.money_per_cost;
  setup_.log(GB_LOG_DEBUG, fmt::format("    relaxation {:.4f}, bound {:.4f}, {} trials so far",
                                       problem_cost * money, progress.bound * money, trial_count_));
  return progress;
}

double ColumnGeneration::tolerance_at(double objective) const {
  const double gap = state_.incumbent->objective - objective;
  const bool is_incumbent_near = gap < tuning::near_gap * state_.cost_scale;
  return std::max(tuning::relaxation_tolerance * state_.cost_scale,
                  is_incumbent_near ? tuning::relaxation_gap_share * gap : 0);
}

void ColumnGeneration::run(const SearchLimits& limits, int max_iterations,
                           const sdk::Evaluator& evaluator) {
  const Problem& problem = state_.problem;
  // A longer horizon takes as many iterations, but larger LPs, so it gets more work.
  const double length = std::max(1.0, static_cast<double>(problem.steps()) / tuning::usual_steps);
  const double work_before = state_.work;
  const auto has_spent = [&](double work) {
    return state_.work - work_before >= master_.effort() * length * length * work;
  };
  bool is_smoothed = problem.couples_commitments;
  bound_ = -infinity;
  double last_objective = infinity;
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    const bool had_copies =
        iterations_ >= (problem.has_wide_blocks() ? 1 : tuning::solves_without_copies);
    const std::optional<Progress> progress =
        iterate(limits, is_smoothed ? tuning::price_smoothing : 0, evaluator);
    if (!progress) {
      break;
    }
    objective_ = progress->objective;
    const double change = std::abs(std::exchange(last_objective, objective_) - objective_);
    const double tolerance = tolerance_at(objective_);
    if (!state_.has_feasible()) {
      if (iteration > 0 && !progress->pays_penalties) {
        break;
      }
      is_smoothed = is_smoothed && change > tolerance;
      continue;
    }
    // New cuts only raise the true bound, and new commitments show in the last one.
    bound_ = std::min(objective_, progress->bound);
    // At true prices a degenerate relaxation stalls for a while, which a small one can wait out.
    const bool has_stalled =
        change <= tolerance && (is_smoothed || has_spent(tuning::waiting_work));
    const bool has_ended = had_copies && (objective_ - bound_ <= tolerance || has_stalled) &&
                           (!progress->broke_rows || iteration >= tuning::max_solves_for_lazy_rows);
    if (has_spent(tuning::relaxation_work) ||
        (has_ended && (!is_smoothed || has_spent(tuning::cheap_work)))) {
      break;
    }
    if (has_ended) {
      is_smoothed = false;
      // The next LP has no offer from true prices yet, so it must not count as a stall.
      last_objective = infinity;
    }
  }
}

bool ColumnGeneration::favour_switches() {
  std::vector<Fraction> fractions =
      fractions_of(state_.problem, values_, tuning::integrality_tolerance);
  const size_t few = state_.problem.has_wide_blocks() ? tuning::wide_fractions_for_milp
                                                      : tuning::fractions_for_milp;
  if (fractions.size() <= few) {
    return false;
  }
  // A switch that its bonus did not raise cannot be raised, so it is pushed down instead.
  bool has_turned = false;
  std::erase_if(fractions, [&](const Fraction& one) {
    const auto bonus = std::ranges::find(bonuses_, one.column, &Term::column);
    if (bonus != bonuses_.end() && bonus->coefficient < 0) {
      bonus->coefficient = tuning::dive_bonus;
      has_turned = true;
    }
    return bonus != bonuses_.end();
  });
  for (const int32_t column : columns_to_raise(state_.problem, fractions)) {
    bonuses_.push_back({column, -tuning::dive_bonus});
  }
  return has_turned || !fractions.empty();
}

ColumnGeneration::Support ColumnGeneration::dive(const SearchLimits& limits,
                                                 const sdk::Evaluator& evaluator) {
  Support true_support = support_;
  std::vector<Prices> true_prices;
  for (const StepSearch& search : searches_) {
    true_prices.push_back(search.prices());
  }
  for (size_t depth = 0; depth < tuning::max_dive_depth && favour_switches(); ++depth) {
    if (!iterate(limits, state_.problem.couples_commitments ? tuning::price_smoothing : 0,
                 evaluator)) {
      break;
    }
  }
  bonuses_.clear();
  for (size_t step = 0; step < searches_.size(); ++step) {
    searches_[step].begin(std::move(true_prices[step]), limits);
  }
  return std::exchange(support_, std::move(true_support));
}

}  // namespace gridbrace::method
