#include "dispatch.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "tuning.hpp"

namespace gridbrace::method {

Dispatcher::Dispatcher(const sdk::Setup& setup, const sdk::Master& master, State& state,
                       Linearizer& linearizer)
    : setup_(setup), master_(master), state_(state), linearizer_(linearizer), horizon_(state) {}

void Dispatcher::TrustRegion::grow() {
  radius *= tuning::radius_growth;
  for (double& own : radii) {
    own *= tuning::radius_growth;
  }
}

void Dispatcher::TrustRegion::reopen() {
  if (is_active()) {
    radius = reopened_radius;
    reopened_radius *= tuning::radius_shrink;
  }
}

void Dispatcher::TrustRegion::set_radii(std::span<const double> misses) {
  radii.clear();
  for (const double miss : misses) {
    radii.push_back(std::max(radius, tuning::radius_per_miss * miss));
  }
}

MasterSpec Dispatcher::spec_for(const Candidate& candidate) const {
  const Problem& problem = state_.problem;
  const Model& milp = problem.milp;
  MasterSpec spec{Purpose::dispatch, {}, {milp.column_lower, milp.column_upper}};
  for (Disjunct* disjunct : candidate.disjuncts) {
    spec.steps.push_back({{disjunct}});
  }
  std::vector<uint8_t> is_fixed = milp.column_is_integer;
  for (size_t place = 0; place < problem.modes.size(); ++place) {
    const LazyRows& lazy = state_.lazy_rows;
    is_fixed[problem.modes[place].column] = candidate.has_integer_modes &&
                                                    lazy.mode_is_active(place) &&
                                                    lazy.is_forced(place, candidate.values)
                                                ? 1
                                                : 0;
  }
  for (size_t j = 0; j < is_fixed.size(); ++j) {
    if (is_fixed[j] != 0) {
      spec.fix(static_cast<int32_t>(j), std::round(candidate.values[j]));
    }
  }
  return spec;
}

std::optional<MasterSolution> Dispatcher::solve_once(MasterSpec spec, const TrustRegion& region) {
  const Problem& problem = state_.problem;
  for (size_t step = 0; region.centre != nullptr && step < problem.steps(); ++step) {
    for (const int32_t j : problem.blocks[step].columns) {
      spec.bounds.lower[j] =
          std::max(spec.bounds.lower[j], region.centre->values[j] - region.radii[step]);
      spec.bounds.upper[j] =
          std::min(spec.bounds.upper[j], region.centre->values[j] + region.radii[step]);
    }
  }
  const bool is_search = spec.purpose == Purpose::mode_rounding;
  const RestrictedMaster lp(state_, std::move(spec));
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

/// If the LP charges and discharges a storage at once, the best schedule alternates between both.
/// So only some of the broken mode binaries are rounded at a time, and the LP makes up for that
/// with the others.
void Dispatcher::round_some(std::span<const size_t> broken, const MasterSolution& primal,
                            size_t pass, size_t stride, MasterSpec& spec) const {
  const Problem& problem = state_.problem;
  for (size_t turn = pass, count = 0; count == 0; ++turn) {
    for (const size_t place : broken) {
      const ModeBinary& mode = problem.modes[place];
      if ((problem.milp.column_steps[mode.column] + mode.rank) % stride == turn % stride) {
        spec.fix(mode.column, primal.values[mode.column]);
        ++count;
      }
    }
  }
}

std::optional<MasterSolution> Dispatcher::solve(MasterSpec& spec, const TrustRegion& region,
                                                const std::vector<double>* fallback,
                                                size_t partial_rounding_passes) {
  const Problem& problem = state_.problem;
  const MasterSpec given = spec;
  for (size_t pass = 0;; ++pass) {
    std::optional<MasterSolution> primal = solve_once(spec, region);
    if (!primal) {
      return pass > 0 ? round_by_milp(spec = given, region) : std::nullopt;
    }
    std::vector<size_t> broken = state_.lazy_rows.round_modes(primal->values);
    std::erase_if(broken, [&](size_t place) { return spec.is_fixed(problem.modes[place].column); });
    if (broken.empty()) {
      return primal;
    }
    if (fallback == nullptr && pass > partial_rounding_passes) {
      for (const ModeBinary& mode : problem.modes) {
        spec.fix(mode.column, primal->values[mode.column]);
      }
      continue;
    }
    if (fallback == nullptr) {
      round_some(broken, *primal, pass,
                 pass < partial_rounding_passes ? tuning::rounding_stride : 1, spec);
      continue;
    }
    for (const size_t place : broken) {
      const int32_t j = problem.modes[place].column;
      spec.fix(j, (state_.lazy_rows.is_forced(place, *fallback) ? *fallback : primal->values)[j]);
    }
  }
}

std::optional<MasterSolution> Dispatcher::round_by_milp(MasterSpec& spec,
                                                        const TrustRegion& region) {
  MasterSpec search = spec;
  search.purpose = Purpose::mode_rounding;
  search.integer_modes.resize(state_.problem.modes.size());
  std::iota(search.integer_modes.begin(), search.integer_modes.end(), 0);
  std::optional<MasterSolution> primal = solve_once(std::move(search), region);
  if (primal) {
    state_.lazy_rows.round_modes(primal->values);
    for (size_t place = 0; const ModeBinary& mode : state_.problem.modes) {
      if (state_.lazy_rows.is_forced(place++, primal->values)) {
        spec.fix(mode.column, primal->values[mode.column]);
      }
    }
  }
  return primal;
}

Dispatcher::Evaluation Dispatcher::evaluate(const MasterSolution& primal,
                                            const Candidate& candidate,
                                            const sdk::Evaluator& evaluator) {
  const Problem& problem = state_.problem;
  Batch batch;
  batch.add_schedule(master_.decode(problem.unscaled(primal.values)));
  const gb_sample& sample = *evaluator.evaluate(batch, GB_ASK_ALL_ORACLES).front();
  Evaluation evaluation{{{primal.values, candidate.disjuncts, problem.cost_of(primal.values)}}};
  EvaluatedCandidate& evaluated = evaluation.evaluated;
  evaluated.schedule.assign(sample.point, sample.point + problem.schedule_map.row_count());
  evaluated.violation = 0;
  for (size_t part = 0; part <= problem.steps(); ++part) {
    evaluated.violation += sample.oracle_violations[part] + sample.linear_violations[part];
  }
  const std::vector horizon_values(sample.horizon_values,
                                   sample.horizon_values + setup_.horizon_constraints().size());
  std::vector<Trial> trials;
  for (size_t step = 0; step < problem.steps(); ++step) {
    const auto first = evaluated.schedule.begin() + static_cast<long>(step * problem.point_width());
    trials.push_back({.disjunct = evaluated.disjuncts[step],
                      .entries = {first, first + static_cast<long>(problem.point_width())},
                      .watches_near_constraints = sample.oracle_violations[step] > 0});
  }
  linearizer_.linearize(trials, evaluator);
  evaluation.has_loosened = horizon_.linearize(evaluated, horizon_values, evaluator);
  double horizon_miss = 0;
  for (const HorizonCut& cut : state_.horizon_cuts) {
    horizon_miss = std::max(horizon_miss, cut.excess(primal.values) * row_scale_for(cut.steepness));
  }
  for (const Trial& trial : trials) {
    evaluation.has_loosened = evaluation.has_loosened || trial.has_loosened;
    evaluation.misses.push_back(
        std::max(horizon_miss, trial.disjunct->miss_at(problem.point_of_entries(trial.entries))));
  }
  return evaluation;
}

/// A tangent at a bound can be far too strict: an inverter at full power shows no sign of the
/// reactive power that it gains just below. So steps that miss their cuts are also tried inside.
bool Dispatcher::try_interior(const MasterSolution& primal, const sdk::Evaluator& evaluator) {
  std::vector<Trial> trials;
  for (size_t step = 0; step < primal.shares.size(); ++step) {
    if (primal.shortfalls[step] > GB_TOLERANCE) {
      const Share& share = primal.shares[step].front();
      const Commitment& commitment = share.disjunct->commitment();
      const double inward = share.disjunct->has_solved_point() ? tuning::inward_share : 1;
      const Point point =
          Pricer(state_.problem, step).moved_inward(commitment, share.columns, inward);
      trials.push_back({share.disjunct, state_.problem.entries_of(commitment, point)});
    }
  }
  linearizer_.linearize(trials, evaluator);
  return std::ranges::any_of(trials, &Trial::has_loosened);
}

bool Dispatcher::linearize_steps(const Candidate& candidate, std::span<const double> values,
                                 const sdk::Evaluator& evaluator) {
  const Problem& problem = state_.problem;
  std::vector<Trial> trials;
  for (size_t step = 0; Disjunct * disjunct : candidate.disjuncts) {
    const Point point = state_.point_of(step, values);
    if (disjunct->distance_to_solved(point) > tuning::trusted_distance) {
      trials.push_back({.disjunct = disjunct,
                        .entries = problem.entries_of(disjunct->commitment(), point),
                        .watches_near_constraints = disjunct->evaluation_count() == 0});
    }
    ++step;
  }
  linearizer_.linearize(trials, evaluator);
  return std::ranges::any_of(trials, [&](const Trial& trial) {
    return trial.disjunct->miss_at(problem.point_of_entries(trial.entries)) >
           tuning::trusted_distance;
  });
}

/// Rounding mode binaries takes many LPs and is hard to undo, so it waits until the cuts are about
/// right.
void Dispatcher::prepare(const Candidate& candidate, const MasterSpec& spec,
                         const sdk::Evaluator& evaluator) {
  // Where steps share their columns, the relaxation's rows and columns are nearly a dispatch's.
  if (state_.problem.has_wide_blocks() && !state_.basis.empty()) {
    basis_ = state_.basis;
  }
  if (state_.incumbent && state_.problem.has_many_switches()) {
    linearize_steps(candidate, candidate.values, evaluator);
  }
  std::optional<double> first_objective;
  for (size_t iteration = 0; iteration < tuning::max_preparing_solves; ++iteration) {
    std::optional<MasterSolution> primal = solve_once(spec, {});
    if (primal) {
      note_rise(first_objective, primal->objective);
    }
    if (!primal || !linearize_steps(candidate, primal->values, evaluator)) {
      return;
    }
  }
}

void Dispatcher::note_rise(std::optional<double>& first, double objective) {
  first = first.value_or(objective);
  cost_rise_ = std::max(cost_rise_, objective - *first);
}

double Dispatcher::largest_move(const MasterSolution& from, const MasterSolution& to) const {
  double largest = 0;
  for (size_t step = 0; step < from.shares.size(); ++step) {
    largest = std::max(
        largest, distance(from.shares[step].front().columns, to.shares[step].front().columns));
  }
  return largest;
}

double Dispatcher::required_gain() const {
  const double secant_gain =
      std::min(tuning::min_secant_gain,
               tuning::secant_gain_per_step * static_cast<double>(state_.problem.steps()));
  return (setup_.gradients_are_cheap() ? tuning::min_dispatch_gain : secant_gain) *
         state_.cost_scale;
}

std::optional<EvaluatedCandidate> Dispatcher::run(const Candidate& candidate, DispatchGoal goal,
                                                  const sdk::Evaluator& evaluator) {
  const double min_gain = required_gain();
  const double cutoff = state_.has_feasible() ? state_.incumbent->objective : infinity;
  const int max_open_solves = goal == DispatchGoal::first_feasible
                                  ? tuning::max_open_solves_for_first
                                  : tuning::max_open_solves;
  MasterSpec spec = spec_for(candidate);
  if (!candidate.has_integer_modes) {
    prepare(candidate, spec, evaluator);
  }
  std::optional<EvaluatedCandidate> best;
  std::optional<MasterSolution> last;
  TrustRegion region;
  std::optional<double> first_objective;
  int open_solves = 0;
  int failures = 0;
  failed_steps_.assign(state_.problem.steps(), false);
  for (int iteration = 0; iteration < tuning::max_dispatch_solves; ++iteration) {
    // A broken mode binary is fixed as in the last solution or the candidate, which meet all rows.
    const std::vector<double>* fallback = last                          ? &last->values
                                          : candidate.has_integer_modes ? &candidate.values
                                                                        : nullptr;
    std::optional<MasterSolution> primal =
        solve(spec, region, fallback,
              goal == DispatchGoal::cheapest ? tuning::partial_rounding_passes : 0);
    // The last solution meets the rows only within the backend's tolerance, so a small region
    // around it may be infeasible. That must not end the search for a first schedule.
    if (!primal && region.restricts() && !state_.has_feasible() && !best->is_feasible()) {
      region.grow();
      continue;
    }
    if (!primal) {
      break;
    }
    if (!region.is_active()) {
      note_rise(first_objective, primal->objective);
    }
    const bool misses_cuts =
        primal->objective - state_.problem.cost_of(primal->values) > state_.penalty * GB_TOLERANCE;
    for (size_t step = 0; step < failed_steps_.size(); ++step) {
      failed_steps_[step] = primal->shortfalls[step] > GB_TOLERANCE;
    }
    const double to_beat = best && best->is_feasible() ? std::min(cutoff, best->objective) : cutoff;
    if (misses_cuts && region.restricts()) {
      region.grow();
      continue;
    }
    if (!misses_cuts && primal->objective > to_beat - min_gain) {
      break;
    }
    Evaluation evaluation = evaluate(*primal, candidate, evaluator);
    setup_.log(GB_LOG_DEBUG,
               fmt::format("    dispatch {:.4f}, violation {:.2g}, radius {:.2g}{}",
                           evaluation.evaluated.objective * state_.problem.money_per_cost,
                           evaluation.evaluated.violation, region.radius,
                           misses_cuts ? ", misses cuts" : ""));
    const bool is_feasible = evaluation.evaluated.is_feasible();
    if (!best || evaluation.evaluated.is_better_than(*best)) {
      best = std::move(evaluation.evaluated);
    }
    if (is_feasible) {
      if (goal == DispatchGoal::first_feasible ||
          (!region.is_active() && !evaluation.has_loosened)) {
        break;
      }
      region.reopen();
      open_solves = 0;
    } else if (misses_cuts) {
      const bool has_loosened = try_interior(*primal, evaluator) || evaluation.has_loosened;
      if (++failures >= tuning::max_failed_solves ||
          (!has_loosened && (state_.has_feasible() || !state_.incumbent))) {
        break;
      }
    } else if (last && (++open_solves >= max_open_solves ||
                        std::abs(primal->objective - last->objective) < min_gain)) {
      open_solves = max_open_solves;
      region.radius = tuning::radius_shrink * std::min(region.radius, largest_move(*last, *primal));
    }
    region.set_radii(evaluation.misses);
    region.centre = &last.emplace(std::move(*primal));
  }
  return best;
}

}  // namespace gridbrace::method
