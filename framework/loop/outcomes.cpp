#include "loop/outcomes.hpp"

#include <gridbrace/plugin.h>

namespace gridbrace {

// Switches without a default, so that the compiler notices a value that has no word.

const char* name_of(Status status) {
  // clang-format off
  switch (status) {
    case Status::feasible: return "feasible";
    case Status::infeasible: return "infeasible";
    case Status::not_found: return "not_found";
  }
  // clang-format on
  return "";
}

const char* name_of(StopReason reason) {
  // clang-format off
  switch (reason) {
    case StopReason::optimal: return "optimal";
    case StopReason::converged: return "converged";
    case StopReason::no_learner: return "no_learner";
    case StopReason::lessons_exclude_all: return "lessons_exclude_all";
    case StopReason::linear_conflict: return "linear_conflict";
    case StopReason::obstacle: return "obstacle";
    case StopReason::target_missed: return "target_missed";
    case StopReason::last_window: return "last_window";
    case StopReason::window_failed: return "window_failed";
    case StopReason::gap: return "gap";
    case StopReason::stall_iterations: return "stall_iterations";
    case StopReason::max_iterations: return "max_iterations";
    case StopReason::max_samples: return "max_samples";
    case StopReason::max_seconds: return "max_seconds";
    case StopReason::first_feasible: return "first_feasible";
    case StopReason::milp_limit: return "milp_limit";
    case StopReason::plugin_failure: return "plugin_failure";
    case StopReason::interrupted: return "interrupted";
    case StopReason::none: break;
  }
  // clang-format on
  return "";
}

const char* name_of(MilpOutcome outcome) {
  // clang-format off
  switch (outcome) {
    case MilpOutcome::optimal: return "optimal";
    case MilpOutcome::feasible: return "feasible";
    case MilpOutcome::infeasible: return "infeasible";
    case MilpOutcome::unbounded: return "unbounded";
    case MilpOutcome::undecided: return "undecided";
    case MilpOutcome::failed: return "failed";
  }
  // clang-format on
  return "";
}

std::optional<Status> status_named(std::string_view name) {
  for (const Status status : {Status::feasible, Status::infeasible, Status::not_found}) {
    if (name == name_of(status)) {
      return status;
    }
  }
  return std::nullopt;
}

MilpOutcome milp_outcome_of(int32_t backend_outcome) {
  static_assert(GB_MILP_OPTIMAL == static_cast<int>(MilpOutcome::optimal) &&
                GB_MILP_FEASIBLE == static_cast<int>(MilpOutcome::feasible) &&
                GB_MILP_INFEASIBLE == static_cast<int>(MilpOutcome::infeasible) &&
                GB_MILP_UNBOUNDED == static_cast<int>(MilpOutcome::unbounded) &&
                GB_MILP_UNDECIDED == static_cast<int>(MilpOutcome::undecided));
  return static_cast<MilpOutcome>(backend_outcome);
}

}  // namespace gridbrace
