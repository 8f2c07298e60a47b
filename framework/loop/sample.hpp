/// An evaluated step or schedule: the arrays behind a gb_sample.
#pragma once

#include "oracle/answer_cache.hpp"

#include <gridbrace/plugin.h>

namespace gridbrace {

struct Sample {
  int32_t origin = GB_FROM_SAMPLER;
  int32_t step = GB_NO_STEP;
  double cost = 0;
  double violation = 0;  ///< of all constraints; 0 if it is feasible
  std::vector<double> point;
  std::vector<SharedAnswer> step_answers;
  std::vector<const double*> step_values;  ///< into step_answers
  SharedAnswer horizon_answer;
  std::vector<double> oracle_violations;
  std::vector<double> linear_violations;
  std::vector<double> step_costs;
  std::vector<double> features;

  [[nodiscard]] bool feasible() const { return violation == 0; }
  [[nodiscard]] bool is_better_than(const Sample& other) const {
    return violation != other.violation ? violation < other.violation : cost < other.cost;
  }

  /// Of a schedule: the steps before its first violation. One that has no step counts as step 0's.
  [[nodiscard]] int holding_steps() const {
    const auto holds = [this](size_t at) {
      return oracle_violations[at] == 0 && linear_violations[at] == 0;
    };
    const size_t steps = step_costs.size();
    size_t count = 0;
    while (count < steps && holds(steps) && holds(count)) {
      ++count;
    }
    return static_cast<int>(count);
  }

  /// Valid until this object changes.
  [[nodiscard]] gb_sample raw() const {
    gb_sample view{.struct_size = sizeof view,
                   .origin = origin,
                   .step = step,
                   .feasible = feasible() ? 1 : 0,
                   .cost = cost,
                   .point = point.data(),
                   .step_values = step_values.data(),
                   .oracle_violations = oracle_violations.data()};
    if (step == GB_NO_STEP) {
      view.linear_violations = linear_violations.data();
      view.horizon_values = horizon_answer->values.data();
      view.step_costs = step_costs.data();
      view.features = features.data();
    }
    return view;
  }
};

}  // namespace gridbrace
