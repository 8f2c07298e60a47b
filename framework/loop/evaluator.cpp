#include "loop/evaluator.hpp"

#include <fmt/core.h>

#include <cmath>

namespace gridbrace {

Evaluator::Evaluator(Host& host, WindowOracles& oracles, const Instance* learner,
                     const StopRules& stop, Timing& timing, RunResult& result)
    : host_(host),
      case_(host.grid_case()),
      oracles_(oracles),
      learner_(learner),
      stop_(stop),
      timing_(timing),
      result_(result) {}

gb_evaluator Evaluator::services_for(const Instance& sampler) {
  sampler_ = &sampler;
  static constexpr auto serve = [](void* context, const gb_points* points, Asking asking,
                                   const gb_selection* selection, const gb_sample* const** samples,
                                   gb_error* error) {
    Evaluator& self = *static_cast<Evaluator*>(context);
    return self.host_.serve(error, [&] {
      self.check(*points, selection);
      self.evaluate(Points(*points), GB_FROM_SAMPLER, asking, selection);
      *samples = self.pointers_.data();
    });
  };
  return {sizeof(gb_evaluator), this, oracles_.reads_column().data(),
          [](void* context, const gb_points* points, uint32_t flags,
             const gb_sample* const** samples, gb_error* error) {
            const bool all = (flags & GB_ASK_ALL_ORACLES) != 0;
            return serve(context, points, all ? Asking::all : Asking::until_rejected, nullptr,
                         samples, error);
          },
          [](void* context, const gb_points* points, const gb_selection* selection,
             const gb_sample* const** samples, gb_error* error) {
            return serve(context, points, Asking::all, selection, samples, error);
          }};
}

void Evaluator::check(const gb_points& points, const gb_selection* selection) const {
  if (points.count == 0) {
    return;
  }
  const bool single = points.steps != nullptr;
  const size_t width = host_.layout().width * (single ? 1 : host_.layout().steps);
  if (points.width != width) {
    sampler_->reject(fmt::format("proposed points of {} values, not {}", points.width, width));
  }
  if (!std::all_of(points.values, points.values + points.count * width,
                   [](double value) { return std::isfinite(value); })) {
    sampler_->reject("proposed a point with a value that is not finite");
  }
  for (size_t i = 0; single && i < points.count; ++i) {
    if (points.steps[i] < 0 || points.steps[i] >= case_.steps) {
      sampler_->reject(fmt::format("proposed step {}, which does not exist", points.steps[i]));
    }
  }
  const size_t known =
      (single ? oracles_.step_constraints() : oracles_.horizon_constraints()).size();
  for (size_t at = 0; selection != nullptr && at < selection->starts[points.count]; ++at) {
    if (static_cast<size_t>(selection->constraints[at]) >= known) {
      sampler_->reject(fmt::format("asked for the gradient of constraint {}, which does not exist",
                                   selection->constraints[at]));
    }
  }
}

Sample Evaluator::evaluate_answer(const Schedule& schedule) {
  Batch batch;
  batch.add_schedule(schedule);
  evaluate(batch.points(), GB_FROM_MILP, Asking::all, nullptr);
  return samples_.front();
}

StopReason Evaluator::met_stop_rule() const {
  if (stop_.first_feasible && best_ && best_->feasible()) {
    return StopReason::first_feasible;
  }
  if (stop_.max_samples > 0 && result_.samples.total(case_.steps) >= stop_.max_samples) {
    return StopReason::max_samples;
  }
  return StopReason::none;
}

size_t Evaluator::allowed_count(const Points& points) const {
  if (stop_.max_samples == 0 || points.size() == 0) {
    return points.size();
  }
  const int64_t left = std::max<int64_t>(0, stop_.max_samples - result_.samples.total(case_.steps));
  const double room = static_cast<double>(left) * (points.step(0) == GB_NO_STEP ? 1 : case_.steps);
  return static_cast<size_t>(std::min(room, static_cast<double>(points.size())));
}

void Evaluator::evaluate(const Points& points, int32_t origin, Asking asking,
                         const gb_selection* selection) {
  const TimeLedger::Booking booking(timing_.ledger, result_.seconds.oracle);
  // The MILP's answer is judged even at the last moment: it may be the only schedule there is.
  if (origin != GB_FROM_MILP && (host_.cancelled() || met_stop_rule() != StopReason::none)) {
    throw Stop{};
  }
  const size_t count = allowed_count(points);
  samples_.resize(std::max(samples_.size(), count));
  std::vector<Question> questions(count);
  for (size_t i = 0; i < count; ++i) {
    Sample& sample = samples_[i];
    sample.origin = origin;
    sample.step = points.step(i);
    sample.point.assign(points[i].begin(), points[i].end());
    if (sample.step == GB_NO_STEP) {
      complete_schedule(case_, sample.point);
    } else {
      complete_point(case_, sample.step, sample.point);
    }
    questions[i] = {sample.step, sample.point.data()};
  }

  Verdicts verdicts = oracles_.judge(questions, asking);
  if (selection != nullptr && count > 0) {
    gradients_ = oracles_.differentiate(questions, *selection);
    gradient_constraints_.assign(selection->constraints,
                                 selection->constraints + selection->starts[count]);
  }
  result_.samples.step_evaluations = oracles_.step_evaluations();

  const size_t steps = host_.layout().steps;
  views_.resize(count);
  pointers_.resize(count);
  for (size_t i = 0; i < count; ++i) {
    Sample& sample = samples_[i];
    if (sample.step == GB_NO_STEP) {
      judge_schedule(sample, std::span(verdicts.steps).subspan(i * steps, steps),
                     std::move(verdicts.horizons[i]));
      keep_if_best(sample);
    } else {
      judge_step(sample, std::move(verdicts.steps[i]));
    }
    views_[i] = sample.raw();
    if (selection != nullptr) {
      views_[i].gradient_count = selection->starts[i + 1] - selection->starts[i];
      views_[i].gradient_constraints = gradient_constraints_.data() + selection->starts[i];
      views_[i].gradients = gradients_.data() + selection->starts[i] * points.width();
    }
    pointers_[i] = &views_[i];
  }

  on_batch_(std::span(samples_).first(count));
  if (met_stop_rule() != StopReason::none) {
    throw Stop{};
  }
  if (learner_ != nullptr && count > 0 && (origin == GB_FROM_MILP || sampler_ != learner_)) {
    const TimeLedger::Booking learning(timing_.ledger, result_.seconds.learner);
    learner_->call(learner_->library().vtable<gb_learner_vtable>().observe, pointers_.data(),
                   count);
  }
}

void Evaluator::judge_step(Sample& sample, SharedAnswer answer) {
  ++result_.samples.single_steps;
  sample.cost = point_cost(case_, sample.step, sample.point);
  sample.violation = answer->violation;
  sample.oracle_violations.assign(1, answer->violation);
  sample.step_values.assign(1, answer->values.data());
  sample.step_answers.resize(1);
  sample.step_answers.front() = std::move(answer);
}

void Evaluator::judge_schedule(Sample& sample, std::span<SharedAnswer> steps,
                               SharedAnswer horizon) {
  ++result_.samples.schedules;
  const auto partition = [&](int step) { return step == GB_NO_STEP ? steps.size() : step; };
  sample.step_costs.resize(steps.size());
  sample.cost = schedule_cost(case_, sample.point, sample.step_costs);
  sample.features.resize(host_.features().all().size());
  host_.features().evaluate(sample.point, sample.features);

  sample.violation = horizon->violation;
  sample.oracle_violations.assign(steps.size() + 1, 0);
  sample.step_values.resize(steps.size());
  sample.step_answers.resize(steps.size());
  for (size_t step = 0; step < steps.size(); ++step) {
    sample.violation += steps[step]->violation;
    sample.oracle_violations[step] = steps[step]->violation;
    sample.step_values[step] = steps[step]->values.data();
    sample.step_answers[step] = std::move(steps[step]);
  }
  for (size_t k = 0; horizon->violation > 0 && k < horizon->values.size(); ++k) {
    const double value = horizon->values[k];
    if (value > GB_TOLERANCE) {
      sample.oracle_violations[partition(oracles_.horizon_constraints()[k].step)] += value;
    } else if (std::isnan(value)) {
      sample.oracle_violations.back() = std::max(1.0, sample.oracle_violations.back());
    }
  }
  sample.horizon_answer = std::move(horizon);

  sample.linear_violations.assign(steps.size() + 1, 0);
  find_linear_violations(case_, sample.point, linear_);
  for (const LinearViolation& violation : linear_) {
    sample.violation += violation.value;
    sample.linear_violations[partition(violation.step)] += violation.value;
  }
}

void Evaluator::keep_if_best(const Sample& sample) {
  if (best_ && !sample.is_better_than(*best_)) {
    return;
  }
  best_ = sample;
  SampleCounts& counts = result_.samples;
  result_.improvements.push_back({counts.total(case_.steps), counts.step_evaluations,
                                  timing_.watch.seconds(), sample.cost, sample.violation});
  if (sample.feasible() && !counts.to_first_feasible) {
    counts.to_first_feasible = counts.total(case_.steps);
  }
}

}  // namespace gridbrace
