#include "loop/window_oracles.hpp"

#include "loop/window_case.hpp"

namespace gridbrace {

WindowOracles::WindowOracles(Host& host, const Pipeline& pipeline, const WindowContext* context)
    : layout_(host.layout()), context_(context) {
  std::vector<PluginChoice> choices;
  if (context == nullptr) {
    choices = pipeline.oracles;
  } else {
    evaluations_before_ = context->oracles.step_evaluations();
    for (const auto& oracle : context->oracles.oracles()) {
      if (!oracle->takes_steps()) {
        choices.push_back(oracle->instance().choice());
      }
    }
    if (!choices.empty()) {
      const Case& window = host.grid_case();
      case_so_far_ = slice_of(context->host.grid_case(), {0, first_step() + window.steps});
      for (size_t b = 0; b < layout_.storages; ++b) {
        case_so_far_.storages[b].final_mwh = window.storages[b].final_mwh;
        case_so_far_.storages[b].max_final_mwh = window.storages[b].max_final_mwh;
      }
      host_so_far_.emplace(case_so_far_, pipeline.seed);
    }
  }
  own_.emplace(host_so_far_ ? *host_so_far_ : host, choices, pipeline.cache_directory);
  for (gb_constraint constraint : own_->horizon_constraints()) {
    if (constraint.step != GB_NO_STEP) {
      // A violation before the window counts for its first step, which can best relieve it.
      constraint.step = std::max(0, constraint.step - first_step());
    }
    horizon_constraints_.push_back(constraint);
  }
  host.announce(step_constraints(), horizon_constraints_,
                (context ? context->host : host).setup().gradients_are_cheap != 0);
}

void WindowOracles::allow_cancelling(double seconds_left) {
  if (context_ != nullptr) {
    context_->host.allow_cancelling(seconds_left);
  }
  if (host_so_far_) {
    host_so_far_->allow_cancelling(seconds_left);
  }
}

int32_t WindowOracles::first_step() const {
  return context_ ? static_cast<int32_t>(context_->past.size() / layout_.width) : 0;
}

int64_t WindowOracles::step_evaluations() const {
  return own_->step_evaluations() +
         (context_ ? context_->oracles.step_evaluations() - evaluations_before_ : 0);
}

std::vector<Question> WindowOracles::steps_in_whole_case(
    std::span<const Question> questions) const {
  const int32_t first = first_step();
  std::vector<Question> steps;
  for (const auto& [step, values] : questions) {
    if (step != GB_NO_STEP) {
      steps.push_back({first + step, values});
      continue;
    }
    for (size_t each = 0; each < layout_.steps; ++each) {
      steps.push_back({first + static_cast<int32_t>(each), values + each * layout_.width});
    }
  }
  return steps;
}

std::vector<Question> WindowOracles::with_past(std::span<const Question> schedules,
                                               std::vector<double>& values) const {
  if (!host_so_far_) {
    return {schedules.begin(), schedules.end()};  // no oracle will read them
  }
  const size_t own_width = layout_.steps * layout_.width;
  values.resize(schedules.size() * (context_->past.size() + own_width));
  std::vector<Question> joined;
  double* next = values.data();
  for (const Question& schedule : schedules) {
    joined.push_back({GB_NO_STEP, next});
    next = std::copy(context_->past.begin(), context_->past.end(), next);
    next = std::copy_n(schedule.values, own_width, next);
  }
  return joined;
}

Verdicts WindowOracles::judge(std::span<const Question> questions, Asking asking) {
  if (context_ == nullptr || questions.empty()) {
    return own_->judge(questions, asking);
  }
  Verdicts verdicts = context_->oracles.judge(steps_in_whole_case(questions), asking);
  if (questions.front().step == GB_NO_STEP) {
    std::vector<double> values;
    verdicts.horizons = own_->judge(with_past(questions, values), asking).horizons;
  }
  return verdicts;
}

std::vector<double> WindowOracles::differentiate(std::span<const Question> questions,
                                                 const gb_selection& selection) {
  if (context_ == nullptr || questions.empty()) {
    return own_->differentiate(questions, selection);
  }
  if (questions.front().step != GB_NO_STEP) {
    return context_->oracles.differentiate(steps_in_whole_case(questions), selection);
  }
  std::vector<double> values;
  const std::vector<double> long_rows =
      own_->differentiate(with_past(questions, values), selection);
  const size_t own_width = layout_.steps * layout_.width;
  const size_t past_width = context_->past.size();
  std::vector<double> rows(selection.starts[questions.size()] * own_width);
  for (size_t row = 0; row < selection.starts[questions.size()]; ++row) {
    std::copy_n(long_rows.data() + row * (past_width + own_width) + past_width, own_width,
                rows.data() + row * own_width);
  }
  return rows;
}

}  // namespace gridbrace
