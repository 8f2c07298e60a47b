/// What a plan must pass: some steps, each alone, and perhaps the whole horizon too.
#pragma once

#include "remedy/trials.hpp"

namespace gridbrace::remedy {

class Criterion {
 public:
  /// It reorders `steps`, so that the one which failed last is tried first.
  Criterion(Trials& trials, std::vector<int>& steps, bool needs_horizon)
      : trials_(trials), steps_(steps), needs_horizon_(needs_horizon) {}

  [[nodiscard]] Trials& trials() const { return trials_; }
  [[nodiscard]] const std::vector<int>& steps() const { return steps_; }
  [[nodiscard]] bool needs_horizon() const { return needs_horizon_; }
  [[nodiscard]] Criterion of_steps_alone() const { return {trials_, steps_, false}; }
  [[nodiscard]] bool is_empty() const { return steps_.empty() && !needs_horizon_; }

  /// False once the work budget is spent. A search then stays with what has passed.
  [[nodiscard]] bool passes(const Plan& plan) const {
    if (!trials_.has_work_budget()) {
      return false;
    }
    for (auto step = steps_.begin(); step != steps_.end(); ++step) {
      if (!trials_.on_step(plan, *step).holds) {
        std::rotate(steps_.begin(), step, step + 1);
        return false;
      }
    }
    return !needs_horizon_ || trials_.on_horizon(plan).holds;
  }

  /// The verdicts of all steps as one; or that of the horizon, if it counts and they hold.
  [[nodiscard]] Verdict verdict(const Plan& plan) const {
    Verdict sum{.holds = true, .violation = 0};
    for (const int step : steps_) {
      const Verdict& one = trials_.on_step(plan, step);
      sum.holds &= one.holds;
      sum.violation += one.violation;
      sum.weak_buses.insert(sum.weak_buses.end(), one.weak_buses.begin(), one.weak_buses.end());
    }
    return sum.holds && needs_horizon_ ? trials_.on_horizon(plan) : sum;
  }

 private:
  Trials& trials_;
  std::vector<int>& steps_;
  bool needs_horizon_;
};

}  // namespace gridbrace::remedy
