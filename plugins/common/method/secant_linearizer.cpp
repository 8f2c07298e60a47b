#include "secant_linearizer.hpp"

#include <cmath>
#include <set>
#include <utility>

#include "tuning.hpp"

namespace gridbrace::method {
namespace {

double steepness_of(const Point& gradient) {
  double steepness = tuning::rounding_error;
  for (const double slope : gradient) {
    steepness = std::max(steepness, std::abs(slope));
  }
  return steepness;
}

double largest_violation(std::span<const double> values) {
  return values.empty() ? 0 : std::max(0.0, std::ranges::max(values));
}

/// A secant cut that rules a point out by more than its constraint does has a wrong gradient, so
/// shifting it would not help. Returns the constraints of such cuts.
std::vector<int32_t> drop_overstated_cuts(Disjunct& disjunct, const Point& point,
                                          std::span<const double> values) {
  std::vector<int32_t> constraints;
  std::erase_if(disjunct.revisable_cuts(), [&](const Cut& cut) {
    const bool is_overstated = cut.is_secant && cut.overstates(point, values[cut.constraint],
                                                               tuning::secant_overstatement);
    if (is_overstated) {
      constraints.push_back(cut.constraint);
    }
    return is_overstated;
  });
  return constraints;
}

}  // namespace

SecantLinearizer::SecantLinearizer(const sdk::Setup& setup, const sdk::Master& master,
                                   const Problem& problem, CutPool& pool)
    : Linearizer(setup, master, problem, pool),
      checks_(family_count()),
      step_noise_(tuning::surrogate_step_noise) {
  const Case grid_case = setup.read_case();
  forecasts_ = forecasts_of(grid_case);
  for (size_t step = 0; step < problem.steps(); ++step) {
    std::string& outage_flags = outage_flags_.emplace_back();
    for (const Outage& outage : grid_case.outages) {
      outage_flags.push_back(outage.threatens(static_cast<int>(step)) ? 1 : 0);
    }
  }
  for (const int32_t entry : problem.coordinate_entries) {
    is_dependent_.push_back(setup.features()[entry].role == GB_GRID_MW);
  }
}

Site SecantLinearizer::site_of(size_t step, Point point) const {
  for (size_t c = 0; c < point.size(); ++c) {
    point[c] = is_dependent_[c] ? 0 : point[c];
  }
  return {step, forecasts_[step], std::move(point)};
}

SecantLinearizer::Query SecantLinearizer::query_for(Trial& trial) {
  const size_t step = trial.disjunct->step();
  CommitmentModel& model = models_[outage_flags_[step] + trial.disjunct->commitment()];
  model.has_secant.resize(is_dependent_.size());
  model.last_use = batch_number_;
  return {&trial, &model, &progress_[trial.disjunct],
          site_of(step, problem_.point_of_entries(trial.entries))};
}

double SecantLinearizer::scale_of(int32_t constraint, double steepness) const {
  const Checks& checks = checks_[family_of(constraint)];
  return std::max(steepness, checks.errors / (checks.deviations + tuning::prior_deviations));
}

Cut SecantLinearizer::cut_from(const Estimate& estimate, int32_t constraint, const Point& point,
                               std::optional<double> true_value) const {
  Cut cut = Cut::through(constraint, estimate.gradient(constraint), point,
                         true_value ? *true_value : estimate.value(constraint));
  cut.is_secant = true;
  if (!true_value) {
    cut.uncertainty =
        tuning::uncertainty_deviations * estimate.deviation() * scale_of(constraint, cut.steepness);
  }
  return cut;
}

/// The surrogate has learned more since the cuts were made, so each is made again at its own point.
void SecantLinearizer::revise_cuts(Disjunct& disjunct, const Surrogate& surrogate) const {
  std::optional<Estimate> estimate;
  Point point;
  for (Cut& cut : disjunct.revisable_cuts()) {
    if (!cut.is_secant) {
      continue;
    }
    if (cut.taken_at != point) {
      point = cut.taken_at;
      estimate = surrogate.estimate(site_of(disjunct.step(), point), step_noise_);
    }
    Cut revised = cut_from(*estimate, cut.constraint, point,
                           cut.uncertainty == 0 ? std::optional(cut.excess(point)) : std::nullopt);
    revised.id = cut.id;
    revised.idle_evaluations = cut.idle_evaluations;
    cut = std::move(revised);
  }
}

bool SecantLinearizer::lacks_secants(const Query& query) const {
  const Box box = box_of(*query.trial->disjunct);
  for (size_t c = 0; c < is_dependent_.size(); ++c) {
    if (!is_dependent_[c] && !query.model->has_secant[c] &&
        box.upper[c] - box.lower[c] > tuning::local_secant_length) {
      return true;
    }
  }
  return false;
}

double SecantLinearizer::oracle_priority(const Query& query) const {
  const Surrogate& surrogate = query.model->surrogate;
  if (query.trial->tolerated_uncertainty == 0) {
    return infinity;
  }
  if (surrogate.seems_unsolved(query.site)) {
    return 0;
  }
  if (!surrogate.seems_solved(query.site) || lacks_secants(query)) {
    return std::min(1 + surrogate.distance_to_sample(query.site),
                    std::numeric_limits<double>::max());
  }
  const Estimate estimate = surrogate.estimate(query.site, step_noise_);
  const std::vector<double> values = estimate.values();
  bool is_undecided = false;
  for (const int32_t k : worst_constraints(values.data(), -infinity)) {
    const double steepness = steepness_of(estimate.gradient(k));
    const double uncertainty =
        tuning::uncertainty_deviations * estimate.deviation() * scale_of(k, steepness);
    if (values[k] > uncertainty) {
      return 0;
    }
    is_undecided = is_undecided || (values[k] > -uncertainty &&
                                    uncertainty > query.trial->tolerated_uncertainty * steepness);
  }
  return is_undecided ? estimate.deviation() : 0;
}

std::vector<SecantLinearizer::Query*> SecantLinearizer::select_for_oracles(
    std::span<Query> queries) const {
  master_.for_each(queries.size(), [&](size_t i) {
    Query& query = queries[i];
    query.priority = query.priority > 0 ? oracle_priority(query) : 0;
  });
  std::vector<Query*> chosen;
  for (Query& query : queries) {
    const auto rival = std::ranges::find(chosen, query.model, &Query::model);
    // A query that needs the oracles in any case waits for its commitment's first sample, so that
    // its answer can be compared with an estimate.
    const bool is_due = query.priority == infinity && query.model->surrogate.has_solved_sample();
    if (query.priority > 0 && (rival == chosen.end() || is_due)) {
      chosen.push_back(&query);
    } else if (rival != chosen.end() && query.priority > (*rival)->priority) {
      *rival = &query;
    }
  }
  return chosen;
}

/// Compares the surrogate with the oracles. Uncertainties then grow in a family that is nonlinear,
/// or that depends on more than a surrogate knows of.
void SecantLinearizer::check_estimate(const Query& query) {
  const Surrogate& surrogate = query.model->surrogate;
  if (!surrogate.has_solved_sample() || surrogate.has_sample_at(query.site) ||
      lacks_secants(query)) {
    return;
  }
  const Estimate estimate = surrogate.estimate(query.site, step_noise_);
  double min_distance = infinity;
  double step_error = 0;  // of the constraint that is nearest to binding
  for (const int32_t k : worst_constraints(query.values.data(), -infinity)) {
    // A constant is met exactly, which says nothing of the rest of its family.
    if (const double error = std::abs(query.values[k] - estimate.value(k)); error > 0) {
      checks_[family_of(k)].errors += error;
      checks_[family_of(k)].deviations += estimate.deviation();
      const double steepness = steepness_of(estimate.gradient(k));
      if (std::abs(query.values[k]) / steepness < min_distance) {
        min_distance = std::abs(query.values[k]) / steepness;
        step_error = error / steepness;
      }
    }
  }
  if (!surrogate.has_solved_sample_in(query.site.step)) {
    const double foreseen = surrogate.estimate(query.site, 0).deviation();
    const double unforeseen = std::max(0.0, step_error - foreseen);
    step_errors_.insert(std::ranges::lower_bound(step_errors_, unforeseen), unforeseen);
    step_noise_ = std::clamp(step_errors_[step_errors_.size() / 2], tuning::surrogate_step_noise,
                             tuning::max_step_noise);
  }
}

void SecantLinearizer::evaluate(std::span<Query* const> queries, const sdk::Evaluator& evaluator) {
  Batch batch;
  for (const Query* query : queries) {
    batch.add_step(static_cast<int>(query->site.step), query->trial->entries);
  }
  for (size_t i = 0; const gb_sample* sample : evaluator.evaluate(batch, GB_ASK_ALL_ORACLES)) {
    Query& query = *queries[i++];
    query.priority = 0;
    query.is_asked = true;
    query.values.assign(sample->step_values[0], sample->step_values[0] + constraint_count_);
    query.completed_point = problem_.point_of_entries({sample->point, problem_.point_width()});
    Surrogate& surrogate = query.model->surrogate;
    if (is_solved(query.values.data())) {
      check_estimate(query);
      surrogate.add_solved(query.site, query.values, false);
    } else {
      surrogate.add_unsolved(query.site);
    }
  }
}

bool SecantLinearizer::note_progress(Query& query, double violation) {
  Progress& progress = *query.progress;
  if (violation <= GB_TOLERANCE) {
    progress = {.revised_with = progress.revised_with};
    return false;
  }
  progress.failures += violation > tuning::secant_contraction * progress.last_violation ? 1 : 0;
  progress.last_violation = violation;
  // The first cut has no margin, since it is exact for a linear constraint.
  query.margin_share = progress.margin_share;
  progress.margin_share =
      std::max(tuning::secant_margin_share, progress.margin_share * tuning::secant_margin_growth);
  if (progress.failures < tuning::max_secant_failures) {
    return false;
  }
  progress.failures = 0;
  progress.last_violation = infinity;
  return true;
}

void SecantLinearizer::take_secants(std::span<Query* const> asked, std::span<const Query> all,
                                    const sdk::Evaluator& evaluator) {
  struct Secant {
    Surrogate* surrogate;
    Site end;
    bool is_first;
  };
  std::vector<Secant> secants;
  Batch batch;
  for (Query* query : asked) {
    if (!is_solved(query->values.data())) {
      continue;
    }
    CommitmentModel& model = *query->model;
    const Disjunct& disjunct = *query->trial->disjunct;
    const double violation = largest_violation(query->values);
    const bool is_failing =
        query->trial->tolerated_uncertainty == 0 && note_progress(*query, violation);
    const bool is_awaited = std::ranges::any_of(
        all, [&](const Query& other) { return other.model == &model && other.priority > 0; });
    if (violation <= GB_TOLERANCE && !is_awaited) {
      continue;
    }
    const Box box = box_of(disjunct);
    for (size_t c = 0; c < is_dependent_.size(); ++c) {
      const double range = box.upper[c] - box.lower[c];
      const bool is_first = !model.has_secant[c];
      if (is_dependent_[c] || range <= tuning::local_secant_length || !(is_first || is_failing)) {
        continue;
      }
      const double first_length =
          box.lower[c] < 0 ? tuning::long_secant_length : tuning::first_secant_length;
      const double length =
          std::min(range / 2, is_first ? first_length : tuning::local_secant_length);
      Site end = query->site;
      end.point[c] += end.point[c] < box.lower[c] + range / 2 ? length : -length;
      std::vector<double> entries = query->trial->entries;
      entries[problem_.coordinate_entries[c]] = end.point[c] * problem_.coordinate_ranges[c];
      batch.add_step(static_cast<int>(end.step), entries);
      secants.push_back({&model.surrogate, std::move(end), is_first});
      model.surrogate.add_solved(query->site, query->values, is_first);
      model.has_secant[c] = true;
    }
  }
  for (size_t i = 0; const gb_sample* sample : evaluator.evaluate(batch, GB_ASK_ALL_ORACLES)) {
    auto& [surrogate, end, is_first] = secants[i++];
    if (is_solved(sample->step_values[0])) {
      surrogate->add_solved(std::move(end), {sample->step_values[0], constraint_count_}, is_first);
    } else {
      surrogate->add_unsolved(std::move(end));
    }
  }
}

void SecantLinearizer::make_cuts(const Query& query) const {
  Trial& trial = *query.trial;
  Disjunct& disjunct = *trial.disjunct;
  const Surrogate& surrogate = query.model->surrogate;
  const bool is_estimated = !query.is_asked;
  const Point point =
      is_estimated ? problem_.point_of_entries(trial.entries) : query.completed_point;
  if (is_estimated ? surrogate.seems_unsolved(query.site) || !surrogate.has_solved_sample()
                   : !is_solved(query.values.data())) {
    record_unsolved(disjunct, point);
    return;
  }
  const Estimate estimate = surrogate.estimate(query.site, step_noise_);
  const std::vector<double> values = is_estimated ? estimate.values() : query.values;
  // A candidate's step that holds keeps its cuts, so that it stays and need not be evaluated again.
  const bool may_move = trial.tolerated_uncertainty > 0 || largest_violation(values) > GB_TOLERANCE;
  if (may_move && std::exchange(query.progress->revised_with, surrogate.value_count()) !=
                      surrogate.value_count()) {
    revise_cuts(disjunct, surrogate);
  }
  std::vector<int32_t> wanted = drop_overstated_cuts(disjunct, point, values);
  const bool has_dropped = !wanted.empty();
  std::ranges::copy(record_solved(trial, point, values.data(), tuning::secant_overstatement),
                    std::back_inserter(wanted));
  trial.has_loosened = trial.has_loosened || has_dropped;
  if (may_move && !lacks_secants(query)) {
    for (const int32_t k : worst_constraints(values.data(), -infinity)) {
      if (values[k] > -tuning::estimated_cut_reach * steepness_of(estimate.gradient(k))) {
        wanted.push_back(k);
      }
    }
  }
  std::vector<Cut> cuts;
  for (const int32_t k : std::set(wanted.begin(), wanted.end())) {
    Cut& cut = cuts.emplace_back(
        cut_from(estimate, k, point, is_estimated ? std::nullopt : std::optional(values[k])));
    if (!is_estimated && values[k] > GB_TOLERANCE) {
      cut.limit -=
          std::clamp(query.margin_share * values[k], tuning::min_secant_margin * cut.steepness,
                     tuning::max_secant_margin * cut.steepness);
    }
  }
  add_cuts_to(disjunct, std::move(cuts));
}

void SecantLinearizer::forget_oldest() {
  size_t value_count = 0;
  for (const auto& [key, model] : models_) {
    value_count += model.surrogate.value_count();
  }
  while (value_count > tuning::max_surrogate_values) {
    const auto oldest = std::ranges::min_element(
        models_, {}, [](const auto& entry) { return entry.second.last_use; });
    value_count -= oldest->second.surrogate.value_count();
    models_.erase(oldest);
  }
}

void SecantLinearizer::linearize_batch(std::span<Trial> trials, const sdk::Evaluator& evaluator) {
  ++batch_number_;
  std::vector<Query> queries;
  queries.reserve(trials.size());
  for (Trial& trial : trials) {
    queries.push_back(query_for(trial));
  }
  // One sample of a commitment often settles its trials in many other steps.
  for (auto asked = select_for_oracles(queries); !asked.empty();
       asked = select_for_oracles(queries)) {
    evaluate(asked, evaluator);
    take_secants(asked, queries, evaluator);
  }
  master_.for_each(queries.size(), [&](size_t i) { make_cuts(queries[i]); });
  forget_oldest();
}

std::unique_ptr<Linearizer> make_linearizer(const sdk::Setup& setup, const sdk::Master& master,
                                            const Problem& problem, CutPool& pool) {
  if (setup.gradients_are_cheap()) {
    return std::make_unique<TangentLinearizer>(setup, master, problem, pool);
  }
  return std::make_unique<SecantLinearizer>(setup, master, problem, pool);
}

}  // namespace gridbrace::method
