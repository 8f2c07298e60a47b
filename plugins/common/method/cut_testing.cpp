#include "cut_testing.hpp"

#include <cmath>

#include "cancelling.hpp"
#include "tuning.hpp"

namespace gridbrace::method {
namespace {

class StepTester {
 public:
  StepTester(State& state, StepSearch& search, size_t step)
      : state_(state), search_(search), step_(step) {
    const std::vector<Disjunct*> best = search.ranking(1);
    to_beat_ =
        best.empty() ? infinity : search.priced(*best.front()).merit() - tuning::min_step_gain;
  }

  /// Tries an adjacent step's commitment here, since only a wrong cut may keep a unit from starting
  /// or stopping a step earlier or later.
  void try_neighbour_commitment(const Commitment& commitment) {
    Disjunct* rival = state_.pool.find(step_, commitment);
    if (rival == nullptr || !search_.priced(*rival).exists()) {
      return;
    }
    const Priced& priced = search_.priced(*rival);
    const Point point = search_.pricer().moved_inward(commitment, priced.offer.columns,
                                                      tuning::search_inward_share);
    if (priced.miss < tuning::hopeless_miss &&
        rival->distance_to_solved(point) > tuning::trusted_distance) {
      trials_.push_back(
          {rival, state_.problem.entries_of(commitment, point), priced.binding_constraints});
    }
  }

  void drop_binding_cuts(Disjunct& disjunct) {
    std::vector<int32_t> binding = search_.priced(disjunct).binding_constraints;
    std::ranges::sort(binding);
    binding.erase(std::unique(binding.begin(), binding.end()), binding.end());
    binding.resize(std::min(binding.size(), tuning::tested_constraints));
    for (const int32_t constraint : binding) {
      std::vector<Cut> others = disjunct.cuts();
      std::erase_if(others, [&](const Cut& cut) { return cut.constraint == constraint; });
      if (const Priced freed =
              search_.pricer().price(disjunct.commitment(), others, search_.prices());
          freed.holds()) {
        propose(disjunct, freed.offer.columns);
      }
    }
  }

  /// Tries an adjacent step's dispatch here. Each column keeps its relative position between its
  /// bounds, so that a plant which is fully curtailed stays so.
  void transfer_dispatch(const Disjunct& donor, std::span<const double> columns) {
    Disjunct* same = state_.pool.find(step_, donor.commitment());
    Box from;
    Box to;
    if (same == nullptr || !state_.problem.blocks[donor.step()].narrow(donor.commitment(), from) ||
        !state_.problem.blocks[step_].narrow(donor.commitment(), to) ||
        from.lower.size() != to.lower.size()) {
      return;
    }
    std::vector<double> moved;
    for (size_t k = 0; k < columns.size(); ++k) {
      const double range = from.upper[k] - from.lower[k];
      moved.push_back(std::lerp(to.lower[k], to.upper[k],
                                range > 0 ? (columns[k] - from.lower[k]) / range : 0));
    }
    if (search_.pricer().bound(donor.commitment(), search_.prices()) < to_beat_) {
      try_point(*same, moved);
    }
  }

  [[nodiscard]] std::vector<Trial> take_trials() { return std::move(trials_); }

 private:
  void propose(Disjunct& disjunct, std::span<const double> columns) {
    if (search_.prices().of(disjunct.commitment(), columns) < to_beat_) {
      try_point(disjunct, columns);
    }
  }

  void try_point(Disjunct& disjunct, std::span<const double> columns) {
    const Point point =
        search_.pricer().moved_inward(disjunct.commitment(), columns, tuning::search_inward_share);
    if (disjunct.miss_at(point) > tuning::trusted_distance &&
        disjunct.distance_to_solved(point) > tuning::trusted_distance) {
      trials_.push_back({&disjunct, state_.problem.entries_of(disjunct.commitment(), point)});
    }
  }

  State& state_;
  StepSearch& search_;
  size_t step_;
  double to_beat_;
  std::vector<Trial> trials_;
};

/// A slightly concave constraint lies below its tangents everywhere far away, and moving them back
/// for that would only spoil them. So a point that the cuts rule out counts only if they are far
/// off.
void drop_confirming_trials(const Problem& problem, std::vector<Trial>& trials,
                            const sdk::Evaluator& evaluator) {
  std::vector<Trial> kept;
  for (size_t first = 0; first < trials.size(); first += tuning::min_batch_size) {
    const auto part =
        std::span(trials).subspan(first, std::min(tuning::min_batch_size, trials.size() - first));
    Batch batch;
    for (const Trial& trial : part) {
      batch.add_step(static_cast<int>(trial.disjunct->step()), trial.entries);
    }
    const sdk::Samples samples = evaluator.evaluate(batch, GB_ASK_ALL_ORACLES);
    for (size_t i = 0; i < part.size(); ++i) {
      const Point point = problem.point_of_entries(part[i].entries);
      const double* values = samples[i]->step_values[0];
      const bool is_refuted = std::ranges::any_of(part[i].disjunct->cuts(), [&](const Cut& cut) {
        const double excess = cut.excess(point);
        return excess > tuning::trusted_distance * cut.steepness &&
               (cut.constraint == Cut::bisection
                    ? samples[i]->feasible != 0
                    : values[cut.constraint] < tuning::refuting_share * excess);
      });
      if (is_refuted || part[i].disjunct->miss_at(point) <= tuning::trusted_distance) {
        kept.push_back(std::move(part[i]));
      }
    }
  }
  trials = std::move(kept);
}

/// Adds the point with one coordinate at a time at a bound, wherever the cuts rule that out.
void add_trials_at_bounds(const Problem& problem, Disjunct& disjunct, const Point& point,
                          const Box& box, std::vector<Trial>& trials) {
  std::vector<int32_t> cut_constraints;
  for (const Cut& cut : disjunct.cuts()) {
    if (cut.constraint != Cut::bisection) {
      cut_constraints.push_back(cut.constraint);
    }
  }
  for (size_t j = 0; j < point.size(); ++j) {
    for (const double bound : {box.lower[j], box.upper[j]}) {
      Point moved = point;
      moved[j] = std::lerp(bound, point[j], tuning::search_inward_share);
      if (disjunct.miss_at(moved) > tuning::trusted_distance) {
        trials.push_back({.disjunct = &disjunct,
                          .entries = problem.entries_of(disjunct.commitment(), moved),
                          .watched = cut_constraints,
                          .watches_near_constraints = true});
      }
    }
  }
}

}  // namespace

bool test_cuts(const sdk::Master& master, State& state, ColumnGeneration& relaxation,
               Linearizer& linearizer, size_t per_step, bool is_cautious,
               const sdk::Evaluator& evaluator) {
  const size_t steps = state.problem.steps();
  std::vector<std::vector<Trial>> by_step(steps);
  for_each_or_stop(state, master, steps, [&](size_t step) {
    StepSearch& search = relaxation.search(step);
    StepTester tester(state, search, step);
    for (Disjunct* disjunct : search.ranking(per_step)) {
      tester.drop_binding_cuts(*disjunct);
    }
    for (const size_t other : {step - 1, step + 1}) {
      if (other < steps) {
        if (state.incumbent->disjuncts[other]->commitment() !=
            state.incumbent->disjuncts[step]->commitment()) {
          tester.try_neighbour_commitment(state.incumbent->disjuncts[other]->commitment());
        }
        tester.transfer_dispatch(*state.incumbent->disjuncts[other],
                                 state.block_values(other, state.incumbent->values));
      }
    }
    by_step[step] = tester.take_trials();
  });
  // A batch must not have two trials of one disjunct, so each takes one trial per step.
  bool has_refuted = false;
  for (size_t turn = 0;; ++turn) {
    std::vector<Trial> trials;
    for (std::vector<Trial>& own : by_step) {
      if (turn < own.size()) {
        trials.push_back(std::move(own[turn]));
        trials.back().tolerated_uncertainty = tuning::exploring_uncertainty;
      }
    }
    if (trials.empty()) {
      return has_refuted;
    }
    if (is_cautious) {
      drop_confirming_trials(state.problem, trials, evaluator);
    }
    linearizer.linearize(trials, evaluator);
    has_refuted = has_refuted || std::ranges::any_of(trials, &Trial::has_loosened);
  }
}

std::vector<Disjunct> find_far_sides(State& state, ColumnGeneration& relaxation,
                                     Linearizer& linearizer, size_t max_count,
                                     const sdk::Evaluator& evaluator) {
  const EvaluatedCandidate& incumbent = *state.incumbent;
  std::vector<Trial> trials;
  for (size_t step = 0; step < state.problem.steps(); ++step) {
    Disjunct& disjunct = *incumbent.disjuncts[step];
    add_trials_at_bounds(state.problem, disjunct, state.point_of(step, incumbent.values),
                         linearizer.box_of(disjunct), trials);
  }
  drop_confirming_trials(state.problem, trials, evaluator);
  std::deque<Disjunct> sides;
  for (Trial& trial : trials) {
    trial.disjunct = &sides.emplace_back(*trial.disjunct);
    trial.disjunct->forget();
  }
  linearizer.linearize(trials, evaluator);

  const auto merit_of = [&](const Disjunct& disjunct) {
    StepSearch& search = relaxation.search(disjunct.step());
    return search.pricer().price(disjunct.commitment(), disjunct.cuts(), search.prices()).merit();
  };
  std::vector<std::pair<double, size_t>> rises;
  for (size_t i = 0; i < sides.size(); ++i) {
    if (const double merit = merit_of(sides[i]); merit < infinity) {
      rises.emplace_back(merit - merit_of(*incumbent.disjuncts[sides[i].step()]), i);
    }
  }
  std::ranges::sort(rises);
  std::vector<Disjunct> best;
  for (const auto& [rise, i] : std::span(rises).first(std::min(max_count, rises.size()))) {
    best.push_back(std::move(sides[i]));
  }
  return best;
}

void renew_cuts(State& state, Linearizer& linearizer, const sdk::Evaluator& evaluator) {
  const Problem& problem = state.problem;
  std::vector<Trial> trials;
  for (size_t step = 0; step < problem.steps(); ++step) {
    Disjunct* disjunct = state.incumbent->disjuncts[step];
    const Point point = state.point_of(step, state.incumbent->values);
    disjunct->forget();
    trials.push_back({.disjunct = disjunct,
                      .entries = problem.entries_of(disjunct->commitment(), point),
                      .watches_near_constraints = true});
  }
  linearizer.linearize(trials, evaluator);
}

}  // namespace gridbrace::method
