#include "horizon_cuts.hpp"

#include <cmath>

namespace gridbrace::cells {

void HorizonCuts::observe(const gb_sample& sample) {
  const std::span<const double> schedule(sample.point, layout_.steps * layout_.width);
  if (sample.origin == GB_FROM_MILP) {
    // A cut that overstates its constraint at an answer gives way, but keeps its direction.
    for (Cut& cut : cuts_) {
      const double excess = cut.excess(schedule);
      const double too_strict_by = excess - sample.horizon_values[cut.constraint] - margin;
      if (excess > 10 * margin && too_strict_by > 10 * margin) {
        cut.limit += std::min(too_strict_by, excess);
        ++revision_;
      }
    }
    first_open_ = cuts_.size();
  } else if (sample.gradient_count > 0) {
    begin_cuts(sample, schedule);
  } else if (first_open_ < cuts_.size()) {
    refine_cuts(sample, schedule);
  }
}

void HorizonCuts::begin_cuts(const gb_sample& sample, std::span<const double> schedule) {
  first_open_ = cuts_.size();
  base_.assign(schedule.begin(), schedule.end());
  base_values_.assign(sample.horizon_values,
                      sample.horizon_values + setup_.horizon_constraints().size());
  last_switched_.clear();
  for (size_t i = 0; i < sample.gradient_count; ++i) {
    const int32_t k = sample.gradient_constraints[i];
    const double value = sample.horizon_values[k];
    const bool foreseen = std::any_of(cuts_.begin(), cuts_.end(), [&](const Cut& cut) {
      return cut.constraint == k && cut.excess(schedule) > 0.99 * value;
    });
    if (foreseen) {
      continue;
    }
    Point gradient(sample.gradients + i * schedule.size(),
                   sample.gradients + (i + 1) * schedule.size());
    std::replace_if(
        gradient.begin(), gradient.end(), [](double s) { return !std::isfinite(s); }, 0);
    // Many steps add to the curvature here, so the margin grows with the miss to end sooner.
    cuts_.push_back(tangent(k, schedule,
                            value + std::min(0.05 * value, 1e-3 * Cut{k, gradient, 0}.steepness()),
                            gradient));
    ++revision_;
  }
}

void HorizonCuts::refine_cuts(const gb_sample& sample, std::span<const double> schedule) {
  size_t switched = schedule.size();
  for (size_t j = 0; j < schedule.size(); ++j) {
    if (j % layout_.width < layout_.generators && schedule[j] != base_[j]) {
      if (switched < schedule.size()) {
        return;
      }
      switched = j;
    }
  }
  if (switched == schedule.size()) {
    return;
  }
  const size_t power = switched + layout_.generator_mw(0);
  const bool is_second = !last_switched_.empty() && last_switched_[switched] == 1 &&
                         base_[switched] == 0 && schedule[power] != last_switched_[power];
  for (Cut& cut : std::span(cuts_).subspan(first_open_)) {
    const double at_base = cut.excess(base_);
    const double surprise = sample.horizon_values[cut.constraint] - base_values_[cut.constraint] -
                            (cut.excess(schedule) - at_base);
    if (!(std::abs(surprise) > 1e-10)) {
      continue;
    }
    if (is_second) {
      const double slope = surprise / (schedule[power] - last_switched_[power]);
      cut.slopes[power] += slope;
      cut.slopes[switched] -= slope * last_switched_[power];
    } else {
      cut.slopes[switched] += surprise / (schedule[switched] - base_[switched]);
    }
    cut.limit += cut.excess(base_) - at_base;
  }
  last_switched_.assign(schedule.begin(), schedule.end());
}

void HorizonCuts::add_to(Model& lesson, double penalty) const {
  std::map<int32_t, int32_t> miss_of_constraint;
  for (const Cut& cut : cuts_) {
    const auto [miss, is_new] = miss_of_constraint.try_emplace(cut.constraint);
    if (is_new) {
      miss->second = lesson.add_column({.cost = penalty});
    }
    const double scale = 1 / std::clamp(cut.steepness(), 1e-4, 1.0);
    Terms terms{{miss->second, -scale}};
    for (size_t j = 0; j < cut.slopes.size(); ++j) {
      if (cut.slopes[j] != 0) {
        terms.push_back(
            {setup_.feature_index(j / layout_.width, j % layout_.width), scale * cut.slopes[j]});
      }
    }
    lesson.add_at_most(terms, scale * cut.limit);
  }
}

}  // namespace gridbrace::cells
