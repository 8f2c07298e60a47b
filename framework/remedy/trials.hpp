/// Tries plans, by running the user's pipeline on the changed case: on one step, or on all.
#pragma once

#include <map>
#include <memory>

#include "loop/loop.hpp"
#include "remedy/plan.hpp"

namespace gridbrace::remedy {

/// What one run made of a plan.
struct Verdict {
  bool holds = false;
  double violation = infinity;       ///< of the closest schedule; infinite without any
  std::vector<int> weak_buses = {};  ///< where its worst violations are, the worst first
  std::vector<double> point = {};    ///< only of a single step, and if the plan holds
  // Only of the whole horizon, and if the plan holds.
  double cost = 0;
  std::vector<GroupShedding> shedding = {};
  bool is_cost_final = false;  ///< a user's run ends with this schedule
};

/// No trial is run twice. All throw Stop when the time is up or on Ctrl-C. A trial in which a
/// plugin fails, or whose settings are refused, counts as one that does not hold.
class Trials {
 public:
  /// Both must outlive this. `seconds_before` of stop.max_seconds are spent.
  Trials(const Pipeline& pipeline, const Case& original, double seconds_before);
  ~Trials();
  Trials(const Trials&) = delete;
  Trials& operator=(const Trials&) = delete;

  [[nodiscard]] const Case& original() const { return original_; }
  [[nodiscard]] bool has_slow_oracle() const { return has_slow_oracle_; }
  /// Whether the case has so many units that a failing trial takes far longer than one that holds.
  [[nodiscard]] bool has_wide_steps() const;
  /// Without a learner, a step alone is planned so differently that it says nothing of the horizon.
  [[nodiscard]] bool can_try_steps() const;

  /// Schedules one step alone, free of all that ties it to others. This is a relaxation: a plan
  /// that fails here fails on the horizon.
  const Verdict& on_step(const Plan& plan, int step);
  [[nodiscard]] bool is_known_to_hold(const Plan& plan, int step) const;
  /// What a point of that step violates under the plan, as it is. This takes no run.
  [[nodiscard]] double violation_at(const Plan& plan, int step, std::span<const double> point);
  /// Reads the case with the plan's settings, and runs it until a schedule passes the full audit.
  const Verdict& on_horizon(const Plan& plan);
  /// The same, but to the end, as a user's run would.
  [[nodiscard]] Verdict in_full(const Plan& plan);

  void stop_if_over() const;
  /// Resets the number of runs that are left, to what one remedy may take.
  void renew_work_budget();
  [[nodiscard]] bool has_work_budget() const {
    return step_runs_left_ > 0 && horizon_runs_left_ > 0;
  }

  [[nodiscard]] int64_t step_runs() const { return step_runs_; }
  [[nodiscard]] int64_t horizon_runs() const { return horizon_runs_; }
  /// Of the first trial that ended in an error, or "".
  [[nodiscard]] const std::string& first_error() const { return first_error_; }

 private:
  struct StepOracles;

  [[nodiscard]] double seconds() const { return seconds_before_ + watch_.seconds(); }
  [[nodiscard]] RunOptions trial_options() const;
  /// With wide steps, a trial of a step gets no more rounds than any that held there, and one of
  /// the horizon, for GB_NO_STEP, no more than any that held at all.
  [[nodiscard]] Pipeline with_round_limit(Pipeline pipeline, int step) const;
  void note_holding(const RunResult& result, int step);
  StepOracles& step_oracles_for(const Plan& plan);
  [[nodiscard]] Verdict run_step(const Plan& plan, int step);
  [[nodiscard]] Verdict run_horizon(const Plan& plan, bool is_full);
  [[nodiscard]] Verdict guarded(const std::function<Verdict()>& trial);

  const Case& original_;
  Pipeline pipeline_;
  Pipeline step_pipeline_;
  bool is_driven_;
  bool has_slow_oracle_ = false;
  double seconds_before_;
  Stopwatch watch_;
  std::unique_ptr<StepOracles> step_oracles_;  ///< of the plan that was tried last
  std::map<Plan, std::map<int, Verdict>> step_verdicts_;
  std::map<Plan, Verdict> horizon_verdicts_;
  std::map<int, int64_t> rounds_needed_;  ///< by step
  double step_runs_left_ = 0;
  double horizon_runs_left_ = 0;
  int64_t step_runs_ = 0;
  int64_t horizon_runs_ = 0;
  std::string first_error_;
};

}  // namespace gridbrace::remedy
