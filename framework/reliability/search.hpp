/// The search for the cheapest schedule within a risk goal, on draws that no check uses.
///
/// It runs the pipeline with the design points of the failure modes as further scenarios, and
/// blends the schedules step by step within a budget for the sum of their risks. Monte Carlo
/// estimates of the horizon's risk calibrate that budget. docs/reliability.md has the method.
#pragma once

#include "reliability/candidates.hpp"
#include "search/solver.hpp"

namespace gridbrace::reliability {

class RiskSearch {
 public:
  /// The arguments must outlive this. `seconds` tells the time of the whole run.
  RiskSearch(const Pipeline& pipeline, const DrawSetup& setup, const ErrorDistribution& errors,
             const SurvivalTarget& target, const std::function<double()>& seconds,
             RunResult& result);

  /// Called with each cheaper candidate that is estimated to be within the goal.
  std::function<void(const Candidate&)> on_cheaper = {};

  /// Takes the feasible schedule of the run without generated scenarios.
  void start(const Audit& base, double risk_goal);
  /// Seeks the cheapest schedule whose risk is at most `risk_goal`. Throws Stop if the time is up.
  void seek(double risk_goal);
  /// Notes that the best candidate is riskier than it seemed.
  void reject_best();

  /// The cheapest feasible candidate that is within the goal, or likely so, or else the safest.
  /// Null before `start` ends.
  [[nodiscard]] const Candidate* best() const;
  [[nodiscard]] bool meets_goal(const Candidate& candidate) const;
  /// See SurvivalRecord::oracles.
  [[nodiscard]] std::vector<PluginChoice> oracles_around(const Candidate& candidate) const;
  /// The relative standard deviation of an estimate near a risk.
  [[nodiscard]] double estimate_error(double risk) const;

 private:
  [[nodiscard]] size_t draws_for(double risk) const;
  [[nodiscard]] double first_index() const;
  [[nodiscard]] double near_index() const;
  [[nodiscard]] bool is_done() const;
  void note(const Candidate& candidate, std::string_view origin);
  /// Whether the failure modes may spare the oracles most draws of an estimate.
  [[nodiscard]] bool is_screened() const { return !couples_steps_ && errors_.member_count() == 0; }
  [[nodiscard]] double measure(const Candidate& candidate, double share_of_draws) const;
  void correct_budget(const Candidate& candidate, double risk);
  void set_risk(Candidate& candidate, double risk);
  void estimate(Candidate& candidate);
  Candidate* run_at(ModeIndices indices, bool is_rough);
  /// Runs at the present index, and moves that to where the budget should just be used.
  Candidate* run_uniform(bool is_rough);
  void seek_uniform();
  Candidate* add_blend(double budget);
  [[nodiscard]] ModeIndices indices_near(const Candidate& candidate, double offset) const;
  void seek_first_points();
  void rerun_blend();
  void redispatch_blend();
  Candidate* cheapest_within_budget();
  void calibrate_budget();

  const Pipeline& pipeline_;
  const DrawSetup& setup_;
  const ErrorDistribution& errors_;
  size_t max_judged_;  ///< the draws of one estimate that may reach the oracles
  const std::function<double()>& seconds_;
  RunResult& result_;
  FailureModes modes_;
  RiskChain chain_;
  Candidates candidates_;
  Instance backend_;
  Solver solver_;
  bool couples_steps_;  ///< an oracle couples steps, so the steps' risks miss some failures
  double risk_goal_ = 0;
  double budget_ = 0;               ///< for the summed risk, which should just use the goal
  double index_ = 0;                ///< at which a uniform run should just use the budget
  double rejected_sum_ = infinity;  ///< no candidate with such a sum of risks is trusted
};

}  // namespace gridbrace::reliability
