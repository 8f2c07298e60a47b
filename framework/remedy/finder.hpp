/// Finding the smallest plan that some levers allow.
#pragma once

#include "remedy/siting.hpp"

namespace gridbrace::remedy {

/// The levers that one remedy may use.
struct LeverSet {
  const char* name;  ///< for the progress log
  /// Plans with levers at generous sizes. The first that passes is made smaller.
  std::vector<Plan> starts;
  bool may_add_generators = false;  ///< to the last of those, if none passes
};

/// Constraint generation: a plan is fitted to a few critical steps, each scheduled alone, and the
/// steps that it then fails join those. Only if it passes them all is the horizon run.
class Finder {
 public:
  /// `closest` is the audit of the run that failed, or nullptr. All must outlive this.
  Finder(Trials& trials, const Lever& generation, const Audit* closest);

  /// A plan that has passed on the horizon, if these levers allow one.
  [[nodiscard]] std::optional<Plan> find(const LeverSet& lever_set);
  /// A found plan with another kind of generator at the same buses, if far smaller ones then pass
  /// on the horizon.
  [[nodiscard]] std::optional<Plan> much_smaller_with(const Lever& generation, Plan plan);

 private:
  [[nodiscard]] std::optional<Plan> start(const LeverSet& lever_set,
                                          const Criterion& criterion) const;
  [[nodiscard]] Plan narrow(const Plan& generous, const Criterion& criterion, bool relocates) const;
  /// Returns whether the plan fails a step, which is then critical.
  bool add_critical_step(const Plan& plan);
  /// The plan is empty if every step holds alone.
  [[nodiscard]] std::optional<Plan> fit_to_steps(const LeverSet& lever_set);
  [[nodiscard]] std::optional<Plan> fit_to_horizon(const LeverSet& lever_set, const Plan& of_steps);

  Trials& trials_;
  Siting siting_;
  std::vector<int> suspects_;  ///< the steps that may fail alone, the likeliest first
  std::vector<int> critical_;  ///< they serve all later remedies too
};

}  // namespace gridbrace::remedy
