#include "loop/run_result.hpp"

#include <fmt/core.h>

#include "audit/violation_summary.hpp"

namespace gridbrace {
namespace {

/// What ended a search before it was done, or "" if it ended by itself.
std::string limit_in_words(StopReason reason) {
  switch (reason) {
    case StopReason::max_seconds:
    case StopReason::max_samples:
    case StopReason::max_iterations:
    case StopReason::first_feasible:
      return fmt::format("The limit stop.{}", name_of(reason));
    case StopReason::milp_limit:
      return "A limit of the MILP backend";
    case StopReason::interrupted:
      return "An interrupt";
    case StopReason::plugin_failure:
      return "A plugin's failure";
    default:
      return "";
  }
}

bool is_limit(StopReason reason) { return !limit_in_words(reason).empty(); }

/// Null if a limit ended none of them.
const Window* first_limited_window(const RunResult& result) {
  const auto found = std::ranges::find_if(result.windows, is_limit, &Window::stop_reason);
  return found != result.windows.end() ? &*found : nullptr;
}

}  // namespace

void add_work(const RunResult& run, RunResult& sum) {
  sum.samples.schedules += run.samples.schedules;
  sum.samples.single_steps += run.samples.single_steps;
  sum.samples.step_evaluations += run.samples.step_evaluations;
  sum.failed_solves += run.failed_solves;
  for (const auto part : {&Seconds::oracle, &Seconds::milp, &Seconds::learner, &Seconds::sampler}) {
    sum.seconds.*part += run.seconds.*part;
  }
}

void update_windows_from_audit(RunResult& result) {
  const Audit& audit = *result.audit;
  std::vector<bool> is_violated(audit.step_costs.size());
  for (const Violation& violation : audit.violations) {
    is_violated[violation.step == GB_NO_STEP ? is_violated.size() - 1 : violation.step] = true;
  }
  for (Window& window : result.windows) {
    window.status = audit.feasible() ? Status::feasible : window.status;
    window.cost = 0;
    for (int step = window.first_step; step < window.first_step + window.kept_steps; ++step) {
      *window.cost += audit.step_costs[step];
      window.status = is_violated[step] ? Status::not_found : window.status;
    }
  }
}

void explain_closest_schedule(const Case& grid_case, RunResult& result) {
  for (const std::string& sentence : explain_violations(grid_case, result.audit->violations)) {
    result.diagnosis.push_back(fmt::format("The closest schedule has {}.", sentence));
  }
}

StopReason limit_that_ended(const RunResult& result) {
  if (is_limit(result.stop_reason)) {
    return result.stop_reason;
  }
  const Window* window = first_limited_window(result);
  return window != nullptr ? window->stop_reason : StopReason::none;
}

std::optional<double> proved_gap(const RunResult& result) {
  return result.proof && result.status == Status::feasible
             ? relative_gap(result.audit->cost, result.lower_bound)
             : std::nullopt;
}

std::string cut_short_notice(const RunResult& result) {
  if (result.proof && result.proof->record.ending == ProofRecord::Ending::gap) {
    return "";
  }
  if (result.proof && result.proof->record.ending == ProofRecord::Ending::interrupted) {
    return "An interrupt ended the proof early.";
  }
  const StopReason limit = limit_that_ended(result);
  if (limit == StopReason::none || result.status == Status::infeasible) {
    return "";
  }
  const std::string search = limit == result.stop_reason
                                 ? "the search"
                                 : fmt::format("the search of the window from step {}",
                                               first_limited_window(result)->first_step);
  return fmt::format("{} ended {} early. A {} schedule may exist.", limit_in_words(limit), search,
                     result.status == Status::feasible ? "cheaper" : "feasible");
}

}  // namespace gridbrace
