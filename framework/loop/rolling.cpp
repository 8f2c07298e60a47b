#include "loop/rolling.hpp"

#include <fmt/core.h>

#include "loop/rolling_pass.hpp"
#include "model/linear_audit.hpp"

namespace gridbrace {
namespace {

/// Hours are rounded up to whole steps. It may exceed the horizon.
double steps_of(const Duration& duration, const Case& grid_case) {
  return duration.in_hours ? std::max(1.0, std::ceil(duration.amount / grid_case.step_hours - 1e-9))
                           : duration.amount;
}

RollingJob job_of(const Pipeline& pipeline, const Case& grid_case, const RunOptions& options) {
  const RollingRules& rules = *pipeline.rolling;
  const double window = steps_of(rules.window, grid_case);
  const double stride = rules.stride ? steps_of(*rules.stride, grid_case) : std::ceil(window / 2);
  if (stride > window) {
    throw InputError(
        rules.stride->where,
        fmt::format("the stride of {:.0f} steps is longer than the window of {:.0f}.", stride,
                    window),
        "Shorten rolling.stride or lengthen rolling.window, so that no step is left out.");
  }
  const auto within_horizon = [&](double steps) {
    return static_cast<int>(std::min<double>(steps, grid_case.steps));
  };
  return {grid_case, within_horizon(window), within_horizon(stride), options,
          pipeline.stop.max_seconds};
}

/// Plans the same windows without oracles, so that the two costs differ only by what the oracles'
/// constraints cause.
Schedule economic_schedule(RollingJob job, Pipeline pipeline, RunResult& result) {
  pipeline.oracles.clear();
  pipeline.learner.reset();
  pipeline.sampler.reset();
  job.options.on_incumbent = nullptr;
  job.options.samples = nullptr;
  job.options.is_quick = true;
  job.spare_shares = 0;
  job.progress_level = LogLevel::debug;
  const Stopwatch watch;
  PassResult pass;
  try {
    pass = roll_through(job, pipeline);
  } catch (const std::runtime_error& failure) {
    result.failure = result.failure.empty() ? failure.what() : result.failure;
  }
  result.seconds.milp += watch.seconds();
  return pass.is_complete ? std::move(pass.schedule) : Schedule{};
}

void price_economic(const Case& whole, RunResult& result) {
  if (result.economic.empty()) {
    return;
  }
  std::vector<LinearViolation> violations;
  find_linear_violations(whole, result.economic, violations);
  if (!violations.empty()) {
    result.economic.clear();
    return;
  }
  result.economic_cost = schedule_cost(whole, result.economic);
}

void audit_whole(const Pipeline& pipeline, const Case& whole, Schedule schedule,
                 RunResult& result) {
  const Stopwatch watch;
  Host host(whole, pipeline.seed);
  host.forbid_cancelling();
  OracleSet oracles(host, pipeline.oracles);
  result.audit = audit_schedule(whole, oracles, std::move(schedule));
  result.samples.step_evaluations += oracles.step_evaluations();
  result.seconds.oracle += watch.seconds();
  update_windows_from_audit(result);
}

void conclude(RunResult& result, const RollingJob& job) {
  if (result.audit && result.audit->feasible()) {
    result.status = Status::feasible;
    result.diagnosis.clear();
    if (result.lower_bound) {
      result.lower_bound = std::min(*result.lower_bound, result.audit->cost);
    }
    const int64_t samples = result.iterations.back().samples;
    result.samples.to_first_feasible = result.samples.to_first_feasible.value_or(samples);
    result.improvements.push_back(
        {samples, result.samples.step_evaluations, job.seconds(), result.audit->cost, 0});
    return;
  }
  result.samples.to_first_feasible.reset();
  if (result.status == Status::infeasible || !result.audit) {
    return;
  }
  if (result.diagnosis.empty()) {
    result.diagnosis.emplace_back(
        "Every window held, but the whole schedule did not pass the final audit: an oracle's "
        "answers vary, or depend on where the horizon ends.");
  }
  explain_closest_schedule(job.whole, result);
}

RunResult as_one_window(Pipeline pipeline, const Case& grid_case, const RunOptions& options) {
  pipeline.rolling.reset();
  RunResult result = run_pipeline(pipeline, grid_case, options);
  result.windows.push_back({0, grid_case.steps, grid_case.steps, result.status, result.stop_reason,
                            1, result.audit ? std::optional(result.audit->cost) : std::nullopt,
                            result.seconds.total});
  return result;
}

}  // namespace

void check_rolling(const Pipeline& pipeline, const Case& grid_case) {
  (void)job_of(pipeline, grid_case, {});
}

RunResult run_rolling(const Pipeline& pipeline, const Case& grid_case, const RunOptions& options) {
  RollingJob job = job_of(pipeline, grid_case, options);
  if (job.window_steps == grid_case.steps) {
    return as_one_window(pipeline, grid_case, options);
  }
  const bool learns = pipeline.learner || pipeline.sampler;
  job.spare_shares = learns ? 1 : 0;
  auto [result, schedule, is_complete, lacked_time] = roll_through(job, pipeline);
  if (is_complete) {
    // A case that is proved infeasible was planned without learning, too.
    const bool is_economic = !learns || result.status == Status::infeasible;
    result.economic = is_economic ? schedule : economic_schedule(job, pipeline, result);
  }
  price_economic(grid_case, result);
  show_status("auditing");
  if (!schedule.empty()) {
    audit_whole(pipeline, grid_case, std::move(schedule), result);
  }
  show_status("");
  conclude(result, job);
  result.stop_reason = interrupted()                            ? StopReason::interrupted
                       : !result.failure.empty()                ? StopReason::plugin_failure
                       : result.stop_reason != StopReason::none ? result.stop_reason
                       : lacked_time                            ? StopReason::max_seconds
                       : result.status == Status::feasible      ? StopReason::last_window
                                                                : StopReason::window_failed;
  result.seconds.total = job.seconds();
  return std::move(result);
}

}  // namespace gridbrace
