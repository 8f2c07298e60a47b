#include "dispatch.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "tuning.hpp"

namespace gridbrace::method {

Dispatcher::Dispatcher(const sdk::Setup& setup, const sdk::Master& master, State& state,
                       Linearizer& linearizer)
    : setup_(setup),
      master_(master),
      state_(state),
      linearizer_(linearizer),
      horizon_(master, state) {}

MasterPlan Dispatcher::plan_for(const Candidate& candidate) const {
  const Problem& problem = state_.problem;
  const Model& milp = problem.milp;
  MasterPlan plan{Purpose::dispatch, {}, {milp.column_lower, milp.column_upper}};
  for (Disjunct* disjunct : candidate.disjuncts) {
    plan.steps.push_back({{disjunct}});
  }
  std::vector<uint8_t> is_fixed = milp.column_is_integer;
  for (size_t place = 0; place < problem.choices.size(); ++place) {
    const LazyRows& lazy = state_.lazy_rows;
    is_fixed[problem.choices[place].column] = candidate.has_whole_choices &&
                                                      lazy.choice_is_active(place) &&
                                                      lazy.is_forced(place, candidate.values)
                                                  ? 1
                                                  : 0;
  }
  for (size_t j = 0; j < is_fixed.size(); ++j) {
    if (is_fixed[j] != 0) {
      plan.fix(static_cast<int32_t>(j), std::round(candidate.values[j]));
    }
  }
  return plan;
}

std::optional<Mix> Dispatcher::solve_once(MasterPlan plan, const TrustRegion& region) {
  const Problem& problem = state_.problem;
  for (size_t step = 0; region.centre != nullptr && step < problem.steps(); ++step) {
    for (const int32_t j : problem.blocks[step].columns) {
      plan.bounds.lower[j] =
          std::max(plan.bounds.lower[j], region.centre->values[j] - region.radii[step]);
      plan.bounds.upper[j] =
          std::min(plan.bounds.upper[j], region.centre->values[j] + region.radii[step]);
    }
  }
  const bool is_search = plan.purpose == Purpose::settling;
  const RestrictedMaster lp(state_, std::move(plan));
  sdk::Task task = lp.task(basis_);
  if (is_search) {
    task.limits = {.relative_gap = tuning::first_candidate_gap,
                   .max_nodes = tuning::first_candidate_nodes};
  }
  master_.solve_all({&task, 1});
  if (!task.solution.found()) {
    return std::nullopt;
  }
  lp.remember(task.basis, basis_);
  return lp.read(task.solution);
}

/// A storage that the LP charges and discharges at once had best do both in turn. So only some of
/// the broken choices are rounded at a time, and the LP makes up for that with the others.
void Dispatcher::round_some(std::span<const size_t> broken, const Mix& mix, size_t pass,
                            size_t stride, MasterPlan& plan) const {
  const Problem& problem = state_.problem;
  for (size_t turn = pass, count = 0; count == 0; ++turn) {
    for (const size_t place : broken) {
      const Choice& choice = problem.choices[place];
      if ((problem.milp.column_steps[choice.column] + choice.rank) % stride == turn % stride) {
        plan.fix(choice.column, mix.values[choice.column]);
        ++count;
      }
    }
  }
}

std::optional<Mix> Dispatcher::solve(MasterPlan& plan, const TrustRegion& region,
                                     const std::vector<double>* fallback, size_t gentle_passes) {
  const Problem& problem = state_.problem;
  const MasterPlan given = plan;
  for (size_t pass = 0;; ++pass) {
    std::optional<Mix> mix = solve_once(plan, region);
    if (!mix) {
      return pass > 0 ? settle_by_search(plan = given, region) : std::nullopt;
    }
    std::vector<size_t> broken = state_.lazy_rows.settle_choices(mix->values);
    std::erase_if(broken,
                  [&](size_t place) { return plan.is_fixed(problem.choices[place].column); });
    if (broken.empty()) {
      return mix;
    }
    if (fallback == nullptr && pass > gentle_passes) {
      for (const Choice& choice : problem.choices) {
        plan.fix(choice.column, mix->values[choice.column]);
      }
      continue;
    }
    if (fallback == nullptr) {
      round_some(broken, *mix, pass, pass < gentle_passes ? tuning::rounding_stride : 1, plan);
      continue;
    }
    for (const size_t place : broken) {
      const int32_t j = problem.choices[place].column;
      plan.fix(j, (state_.lazy_rows.is_forced(place, *fallback) ? *fallback : mix->values)[j]);
    }
  }
}

std::optional<Mix> Dispatcher::settle_by_search(MasterPlan& plan, const TrustRegion& region) {
  MasterPlan search = plan;
  search.purpose = Purpose::settling;
  search.whole_choices.resize(state_.problem.choices.size());
  std::iota(search.whole_choices.begin(), search.whole_choices.end(), 0);
  std::optional<Mix> mix = solve_once(std::move(search), region);
  if (mix) {
    state_.lazy_rows.settle_choices(mix->values);
    for (size_t place = 0; const Choice& choice : state_.problem.choices) {
      if (state_.lazy_rows.is_forced(place++, mix->values)) {
        plan.fix(choice.column, mix->values[choice.column]);
      }
    }
  }
  return mix;
}

Dispatcher::Verdict Dispatcher::judge(const Mix& mix, const Candidate& candidate,
                                      const sdk::Evaluator& evaluator) {
  const Problem& problem = state_.problem;
  Batch batch;
  batch.add_schedule(master_.decode(problem.unscaled(mix.values)));
  const gb_sample& sample = *evaluator.evaluate(batch, GB_ASK_ALL_ORACLES).front();
  Verdict verdict{{{mix.values, candidate.disjuncts, problem.cost_of(mix.values)}}};
  Judged& judged = verdict.judged;
  judged.schedule.assign(sample.point, sample.point + problem.schedule_map.row_count());
  judged.violation = 0;
  for (size_t part = 0; part <= problem.steps(); ++part) {
    judged.violation += sample.oracle_violations[part] + sample.linear_violations[part];
  }
  const std::vector horizon_values(sample.horizon_values,
                                   sample.horizon_values + setup_.horizon_constraints().size());
  std::vector<Trial> trials;
  for (size_t step = 0; step < problem.steps(); ++step) {
    const auto first = judged.schedule.begin() + static_cast<long>(step * problem.point_width());
    trials.push_back({.disjunct = judged.disjuncts[step],
                      .entries = {first, first + static_cast<long>(problem.point_width())},
                      .watches_near_constraints = sample.oracle_violations[step] > 0});
  }
  linearizer_.visit(trials, evaluator);
  verdict.has_loosened = horizon_.visit(judged, horizon_values, evaluator);
  double horizon_miss = 0;
  for (const HorizonCut& cut : state_.horizon_cuts) {
    horizon_miss = std::max(horizon_miss, cut.excess(mix.values) * row_scale_for(cut.steepness));
  }
  for (const Trial& trial : trials) {
    verdict.has_loosened = verdict.has_loosened || trial.has_loosened;
    verdict.misses.push_back(
        std::max(horizon_miss, trial.disjunct->miss_at(problem.point_of_entries(trial.entries))));
  }
  return verdict;
}

/// A tangent at a bound can be far too strict: an inverter at full power shows no sign of the
/// reactive power that it gains just below. So steps that miss their cuts are also tried inside.
bool Dispatcher::look_inside(const Mix& mix, const sdk::Evaluator& evaluator) {
  std::vector<Trial> trials;
  for (size_t step = 0; step < mix.shares.size(); ++step) {
    if (mix.shortfalls[step] > GB_TOLERANCE) {
      const Share& share = mix.shares[step].front();
      const Commitment& commitment = share.disjunct->commitment();
      const double inward = share.disjunct->has_solved_visit() ? tuning::inward_share : 1;
      const Point point =
          Pricer(state_.problem, step).moved_inward(commitment, share.columns, inward);
      trials.push_back({share.disjunct, state_.problem.entries_of(commitment, point)});
    }
  }
  linearizer_.visit(trials, evaluator);
  return std::ranges::any_of(trials, &Trial::has_loosened);
}

bool Dispatcher::visit_steps(const Candidate& candidate, std::span<const double> values,
                             const sdk::Evaluator& evaluator) {
  const Problem& problem = state_.problem;
  std::vector<Trial> trials;
  for (size_t step = 0; Disjunct * disjunct : candidate.disjuncts) {
    const Point point = state_.point_of(step, values);
    if (disjunct->distance_to_visit(point) > tuning::trusted_distance) {
      trials.push_back({.disjunct = disjunct,
                        .entries = problem.entries_of(disjunct->commitment(), point),
                        .watches_near_constraints = disjunct->visit_count() == 0});
    }
    ++step;
  }
  linearizer_.visit(trials, evaluator);
  return std::ranges::any_of(trials, [&](const Trial& trial) {
    return trial.disjunct->miss_at(problem.point_of_entries(trial.entries)) >
           tuning::trusted_distance;
  });
}

/// Rounding choices takes many LPs and is hard to undo, so it waits until the cuts are about right.
void Dispatcher::prepare(const Candidate& candidate, const MasterPlan& plan,
                         const sdk::Evaluator& evaluator) {
  // Where steps share their columns, the relaxation's rows and columns are nearly a dispatch's.
  if (state_.problem.has_wide_blocks() && !state_.basis.empty()) {
    basis_ = state_.basis;
  }
  if (state_.incumbent && state_.problem.has_many_switches()) {
    visit_steps(candidate, candidate.values, evaluator);
  }
  std::optional<double> first_objective;
  for (size_t iteration = 0; iteration < tuning::max_preparing_solves; ++iteration) {
    std::optional<Mix> mix = solve_once(plan, {});
    if (mix) {
      note_rise(first_objective, mix->objective);
    }
    if (!mix || !visit_steps(candidate, mix->values, evaluator)) {
      return;
    }
  }
}

void Dispatcher::note_rise(std::optional<double>& first, double objective) {
  first = first.value_or(objective);
  surprise_ = std::max(surprise_, objective - *first);
}

double Dispatcher::largest_move(const Mix& from, const Mix& to) const {
  double largest = 0;
  for (size_t step = 0; step < from.shares.size(); ++step) {
    largest = std::max(
        largest, distance(from.shares[step].front().columns, to.shares[step].front().columns));
  }
  return largest;
}

/// A long horizon has many windows to merge, and each must not cost an LP over all of it.
void Dispatcher::confine(MasterPlan& plan, std::span<const int32_t> changed,
                         std::span<const double> values) const {
  const Problem& problem = state_.problem;
  const std::vector<int32_t>& column_steps = problem.milp.column_steps;
  Window window{problem.steps(), 0};
  for (const int32_t j : changed) {
    if (column_steps[j] != GB_NO_STEP && std::abs(plan.bounds.lower[j] - values[j]) > 0.5) {
      const auto step = static_cast<size_t>(column_steps[j]);
      window = {std::min(window.first, step), std::max(window.end, step + 1)};
    }
  }
  window = window.widened(tuning::merging_steps, problem.steps());
  for (int32_t j = 0; j < problem.milp.column_count(); ++j) {
    if (column_steps[j] != GB_NO_STEP && !window.holds(static_cast<size_t>(column_steps[j]))) {
      plan.fix(j, values[j]);
      plan.steps[column_steps[j]] = {};
    }
  }
}

std::optional<Candidate> Dispatcher::with_changes(const Candidate& base, const Candidate& other) {
  const Problem& problem = state_.problem;
  const Judged& incumbent = *state_.incumbent;
  Candidate trial = base;
  bool is_new = false;
  for (size_t step = 0; step < problem.steps(); ++step) {
    const Disjunct* before = incumbent.disjuncts[step];
    if (other.disjuncts[step] != before && other.disjuncts[step] != base.disjuncts[step]) {
      if (base.disjuncts[step] != before) {
        return std::nullopt;
      }
      trial.disjuncts[step] = other.disjuncts[step];
    }
  }
  std::vector<int32_t> changed;
  for (int32_t j = 0; j < problem.milp.column_count(); ++j) {
    if (problem.milp.column_is_integer[j] != 0 &&
        std::abs(other.values[j] - incumbent.values[j]) > 0.5) {
      is_new = is_new || std::abs(other.values[j] - base.values[j]) > 0.5;
      trial.values[j] = other.values[j];
      changed.push_back(j);
    }
  }
  if (!is_new) {
    return std::nullopt;
  }
  MasterPlan plan = plan_for(base);
  for (size_t step = 0; step < problem.steps(); ++step) {
    plan.steps[step] = {{trial.disjuncts[step]}};
  }
  for (const int32_t j : changed) {
    plan.fix(j, std::round(other.values[j]));
  }
  confine(plan, changed, base.values);
  std::optional<Mix> mix = solve(plan, {}, &trial.values, 0);
  if (!mix) {
    return std::nullopt;
  }
  return Candidate{std::move(mix->values), std::move(trial.disjuncts), mix->objective};
}

Candidate Dispatcher::merge(std::span<const Candidate> candidates) {
  const auto first = std::ranges::find_if(candidates, &Candidate::has_whole_choices);
  if (candidates.size() == 1 || !state_.has_feasible()) {
    return candidates.front();
  }
  Candidate merged = first != candidates.end() ? *first : *state_.incumbent;
  for (const Candidate& other : candidates) {
    if (std::optional<Candidate> both = with_changes(merged, other);
        both && both->objective < merged.objective) {
      merged = std::move(*both);
    }
  }
  return merged;
}

std::optional<Judged> Dispatcher::run(const Candidate& candidate, Aim aim,
                                      const sdk::Evaluator& evaluator) {
  const double secant_gain =
      std::min(tuning::least_secant_gain,
               tuning::secant_gain_per_step * static_cast<double>(state_.problem.steps()));
  const double least_gain =
      (setup_.gradients_are_cheap() ? tuning::least_dispatch_gain : secant_gain) *
      state_.cost_scale;
  const double cutoff = state_.has_feasible() ? state_.incumbent->objective : infinity;
  const int max_open_solves = aim == Aim::first_feasible ? 2 : tuning::max_open_solves;
  MasterPlan plan = plan_for(candidate);
  if (!candidate.has_whole_choices) {
    prepare(candidate, plan, evaluator);
  }
  std::optional<Judged> best;
  std::optional<Mix> last;
  double radius = infinity;
  double reopened_radius = tuning::reopened_radius;
  std::vector<double> radii(state_.problem.steps(), infinity);
  std::optional<double> first_objective;
  int open_solves = 0;
  int failures = 0;
  const auto grow_region = [&] {
    radius *= tuning::radius_growth;
    for (double& own : radii) {
      own *= tuning::radius_growth;
    }
  };
  failed_steps_.assign(radii.size(), false);
  for (int iteration = 0; iteration < tuning::max_dispatch_solves; ++iteration) {
    // The last solution, or else a candidate with whole choices, meets all rows with its own.
    const std::vector<double>* fallback = last                          ? &last->values
                                          : candidate.has_whole_choices ? &candidate.values
                                                                        : nullptr;
    std::optional<Mix> mix = solve(plan, {last ? &*last : nullptr, radii}, fallback,
                                   aim == Aim::cheapest ? tuning::gentle_passes : 0);
    // The last solution meets the rows only within the backend's tolerance, so a small region
    // around it may be infeasible. That must not end the search for a first schedule.
    if (!mix && radius < 1 && !state_.has_feasible() && !best->is_feasible()) {
      grow_region();
      continue;
    }
    if (!mix) {
      break;
    }
    if (radius == infinity) {
      note_rise(first_objective, mix->objective);
    }
    const bool misses_cuts =
        mix->objective - state_.problem.cost_of(mix->values) > state_.penalty * GB_TOLERANCE;
    for (size_t step = 0; step < radii.size(); ++step) {
      failed_steps_[step] = mix->shortfalls[step] > GB_TOLERANCE;
    }
    const double to_beat = best && best->is_feasible() ? std::min(cutoff, best->objective) : cutoff;
    if (misses_cuts && radius < 1) {
      grow_region();
      continue;
    }
    if (!misses_cuts && mix->objective > to_beat - least_gain) {
      break;
    }
    Verdict verdict = judge(*mix, candidate, evaluator);
    setup_.log(GB_LOG_DEBUG,
               fmt::format("    dispatch {:.4f}, violation {:.2g}, radius {:.2g}{}",
                           verdict.judged.objective * state_.problem.money_per_cost,
                           verdict.judged.violation, radius, misses_cuts ? ", misses cuts" : ""));
    const bool is_feasible = verdict.judged.is_feasible();
    if (!best || verdict.judged.is_better_than(*best)) {
      best = std::move(verdict.judged);
    }
    if (is_feasible) {
      if (aim == Aim::first_feasible || (radius == infinity && !verdict.has_loosened)) {
        break;
      }
      if (radius < infinity) {
        radius = reopened_radius;
        reopened_radius *= tuning::radius_shrink;
      }
      open_solves = 0;
    } else if (misses_cuts) {
      const bool has_loosened = look_inside(*mix, evaluator) || verdict.has_loosened;
      if (++failures >= tuning::max_failed_solves ||
          (!has_loosened && (state_.has_feasible() || !state_.incumbent))) {
        break;
      }
    } else if (last && (++open_solves >= max_open_solves ||
                        std::abs(mix->objective - last->objective) < least_gain)) {
      open_solves = max_open_solves;
      radius = tuning::radius_shrink * std::min(radius, largest_move(*last, *mix));
    }
    for (size_t step = 0; step < radii.size(); ++step) {
      radii[step] = std::max(radius, tuning::radius_per_miss * verdict.misses[step]);
    }
    last = std::move(mix);
  }
  return best;
}

}  // namespace gridbrace::method
