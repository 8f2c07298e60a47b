#include "linearizer.hpp"

#include <cmath>

#include "cancelling.hpp"
#include "tuning.hpp"

namespace gridbrace::method {

Linearizer::Linearizer(const sdk::Setup& setup, const sdk::Master& master, const Problem& problem,
                       CutPool& pool)
    : setup_(setup),
      master_(master),
      problem_(problem),
      constraint_count_(setup.step_constraints().size()),
      pool_(pool),
      families_(setup) {}

/// A family with more members than there are coordinates, such as the voltages along a feeder, has
/// nearly one gradient, so only its worst member gets a cut. A small family may have a member for
/// each unit, and gets several.
std::vector<int32_t> Linearizer::worst_constraints(const double* values, double least) const {
  std::vector<int32_t> worst;
  std::vector<int32_t> above;
  for (const std::vector<int32_t>& family : families_.members) {
    above.clear();
    std::ranges::copy_if(family, std::back_inserter(above),
                         [=](int32_t k) { return values[k] > least; });
    const bool is_small = family.size() <= problem_.coordinate_entries.size();
    const size_t count =
        std::min<size_t>(above.size(), is_small ? tuning::cuts_per_small_family : 1);
    const auto end = above.begin() + static_cast<long>(count);
    std::ranges::partial_sort(above, end, {}, [=](int32_t k) { return std::pair(-values[k], k); });
    worst.insert(worst.end(), above.begin(), end);
  }
  return worst;
}

void Linearizer::record_unsolved(Disjunct& disjunct, const Point& point) {
  disjunct.add_unsolved_point(point);
  disjunct.set_bisection_cuts();
}

std::vector<int32_t> Linearizer::record_solved(Trial& trial, const Point& point,
                                               const double* values,
                                               double tolerated_overstatement) const {
  Disjunct& disjunct = *trial.disjunct;
  std::vector<int32_t> wanted =
      disjunct.add_solved_point(point, {values, constraint_count_}, tolerated_overstatement);
  disjunct.set_bisection_cuts();
  trial.has_loosened = !wanted.empty();
  wanted.insert(wanted.end(), trial.watched.begin(), trial.watched.end());
  for (const Cut& cut : disjunct.cuts()) {
    if (cut.constraint == Cut::bisection) {
      continue;
    }
    // A distant tangent that binds here may have a wrong gradient, even if the point is feasible.
    const bool rests_on_it = !cut.is_secant &&
                             cut.excess(point) >= -tuning::near_cut_distance * cut.steepness &&
                             distance(cut.taken_at, point) > tuning::trusted_distance;
    if (values[cut.constraint] > GB_TOLERANCE || rests_on_it) {
      wanted.push_back(cut.constraint);
    }
  }
  const double least = trial.watches_near_constraints ? -tuning::near_constraint : GB_TOLERANCE;
  if (std::any_of(values, values + constraint_count_, [=](double g) { return g > least; })) {
    std::ranges::copy(worst_constraints(values, least), std::back_inserter(wanted));
  }
  std::ranges::sort(wanted);
  wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
  return wanted;
}

void Linearizer::linearize(std::span<Trial> trials, const sdk::Evaluator& evaluator) {
  // The host still has a batch's values in its cache when the gradients are asked for.
  const size_t batch_size =
      std::max<size_t>(tuning::min_batch_size, tuning::max_batch_values / (constraint_count_ + 1));
  for (size_t first = 0; first < trials.size(); first += batch_size) {
    linearize_batch(trials.subspan(first, std::min(batch_size, trials.size() - first)), evaluator);
  }
  for (const Trial& trial : trials) {
    pool_.note_directions(*trial.disjunct);
  }
}

void Linearizer::observe(const gb_sample& sample) {
  const double* values = sample.step_values[0];
  const bool is_complete =
      std::none_of(values, values + constraint_count_, [](double g) { return std::isnan(g); });
  if (sample.gradient_count == 0 || !is_complete || !is_solved(values)) {
    return;
  }
  const std::span entries(sample.point, problem_.point_width());
  Disjunct& disjunct = pool_.at(sample.step, problem_.commitment_of_entries(entries));
  add_tangents(disjunct, sample);
  pool_.note_directions(disjunct);
}

Point Linearizer::gradient_of(const gb_sample& sample, size_t index) const {
  const Point gradient =
      problem_.scaled_gradient(sample.gradients + index * problem_.point_width());
  return std::ranges::all_of(gradient, [](double slope) { return std::isfinite(slope); }) ? gradient
                                                                                          : Point{};
}

Box Linearizer::box_of(const Disjunct& disjunct) const {
  Box columns;
  problem_.blocks[disjunct.step()].narrow(disjunct.commitment(), columns);
  return problem_.coordinate_box(disjunct.step(), columns);
}

void Linearizer::add_cuts_to(Disjunct& disjunct, std::vector<Cut> cuts) const {
  const Box box = box_of(disjunct);
  for (Cut& cut : cuts) {
    disjunct.add_cut(std::move(cut), box);
  }
  disjunct.set_bisection_cuts();
}

void Linearizer::add_tangents(Disjunct& disjunct, const gb_sample& sample) const {
  const Point point = problem_.point_of_entries({sample.point, problem_.point_width()});
  std::vector<Cut> cuts;
  for (size_t i = 0; i < sample.gradient_count; ++i) {
    const int32_t k = sample.gradient_constraints[i];
    const double value = sample.step_values[0][k];
    if (Point gradient = gradient_of(sample, i); gradient.size() == point.size()) {
      cuts.push_back(Cut::through(k, std::move(gradient), point, value));
    } else if (value > GB_TOLERANCE) {
      disjunct.add_unsolved_point(point);
    }
  }
  add_cuts_to(disjunct, std::move(cuts));
}

void TangentLinearizer::linearize_batch(std::span<Trial> trials, const sdk::Evaluator& evaluator) {
  Batch batch;
  for (const Trial& trial : trials) {
    batch.add_step(static_cast<int>(trial.disjunct->step()), trial.entries);
  }
  const sdk::Samples samples = evaluator.evaluate(batch, GB_ASK_ALL_ORACLES);
  std::vector<std::vector<int32_t>> wanted(trials.size());
  for_each_or_stop(setup_, master_, trials.size(), [&](size_t i) {
    const Point point = problem_.point_of_entries({samples[i]->point, problem_.point_width()});
    if (const double* values = samples[i]->step_values[0]; is_solved(values)) {
      wanted[i] = record_solved(trials[i], point, values, tuning::overstatement_distance);
    } else {
      record_unsolved(*trials[i].disjunct, point);
    }
  });
  Batch gradient_batch;
  std::vector<Disjunct*> disjuncts;
  for (size_t i = 0; i < trials.size(); ++i) {
    if (!wanted[i].empty()) {
      disjuncts.push_back(trials[i].disjunct);
      gradient_batch.add_step(static_cast<int>(trials[i].disjunct->step()), trials[i].entries);
      std::ranges::for_each(wanted[i], [&](int32_t k) { gradient_batch.select(k); });
    }
  }
  const sdk::Samples gradients = evaluator.differentiate(gradient_batch);
  for_each_or_stop(setup_, master_, disjuncts.size(),
                   [&](size_t i) { add_tangents(*disjuncts[i], *gradients[i]); });
}

}  // namespace gridbrace::method
