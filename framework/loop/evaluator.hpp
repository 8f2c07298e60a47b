/// Turns points into samples, shows them to the learner and keeps the best.
#pragma once

#include "loop/run_result.hpp"
#include "loop/sample.hpp"
#include "loop/window_oracles.hpp"
#include "model/linear_audit.hpp"
#include "pipeline/pipeline.hpp"

namespace gridbrace {

/// The clocks of a run.
struct Timing {
  Stopwatch watch;
  TimeLedger ledger;
};

class Evaluator {
 public:
  /// Counts, times and improvements go to `result`. `learner` may be nullptr.
  Evaluator(Host& host, WindowOracles& oracles, const Instance* learner, const StopRules& stop,
            Timing& timing, RunResult& result);

  /// The services for a sampler, which is blamed for malformed points. If the learner samples, it
  /// is not shown those samples again.
  [[nodiscard]] gb_evaluator services_for(const Instance& sampler);

  /// It gets the samples of each batch, before any plugin sees them.
  using BatchListener = std::function<void(std::span<const Sample>)>;
  void set_batch_listener(BatchListener listener) { on_batch_ = std::move(listener); }

  /// Evaluates the MILP's schedule. Throws Stop like the sampler's calls.
  [[nodiscard]] Sample evaluate_answer(const Schedule& schedule);

  /// The cheapest feasible schedule so far, else the least violating one.
  [[nodiscard]] const std::optional<Sample>& best() const { return best_; }
  /// The stop rule that the samples so far have met, or `none`.
  [[nodiscard]] StopReason met_stop_rule() const;

 private:
  void check(const gb_points& points, const gb_selection* selection) const;
  /// Leaves the samples in views_. Throws Stop once a stop rule is met.
  void evaluate(const Points& points, int32_t origin, Asking asking, const gb_selection* selection);
  [[nodiscard]] size_t allowed_count(const Points& points) const;
  void judge_step(Sample& sample, SharedAnswer answer);
  void judge_schedule(Sample& sample, std::span<SharedAnswer> steps, SharedAnswer horizon);
  void keep_if_best(const Sample& sample);

  Host& host_;
  const Case& case_;
  WindowOracles& oracles_;
  const Instance* learner_;
  const Instance* sampler_ = nullptr;
  const StopRules& stop_;
  Timing& timing_;
  RunResult& result_;
  BatchListener on_batch_ = [](std::span<const Sample>) {};
  std::optional<Sample> best_;
  // Kept between batches, so that a sample allocates nothing.
  std::vector<Sample> samples_;
  std::vector<gb_sample> views_;
  std::vector<const gb_sample*> pointers_;
  std::vector<LinearViolation> linear_;
  std::vector<int32_t> gradient_constraints_;
  std::vector<double> gradients_;
};

}  // namespace gridbrace
