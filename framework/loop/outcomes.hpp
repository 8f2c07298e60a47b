/// How a run and its rounds can end, and the words for that in files and in the public interfaces.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace gridbrace {

enum class Status { feasible, infeasible, not_found };

/// "Why a run stops" in docs/pipelines.md explains each.
enum class StopReason {
  none,  ///< it has not stopped yet
  // The search has ended by itself.
  optimal,
  converged,
  no_learner,
  lessons_exclude_all,
  linear_conflict,
  obstacle,
  target_missed,
  last_window,
  window_failed,
  // A stop rule of the pipeline is met.
  gap,
  stall_iterations,
  max_iterations,
  max_samples,
  max_seconds,
  first_feasible,
  // Something else has cut it short.
  milp_limit,
  plugin_failure,
  interrupted
};

/// Of one round's MILP: a backend's GB_MILP_* outcome, or that the backend has failed.
enum class MilpOutcome { optimal, feasible, infeasible, unbounded, undecided, failed };

// These words are frozen, since users' scripts read them.
[[nodiscard]] const char* name_of(Status status);
[[nodiscard]] const char* name_of(StopReason reason);
[[nodiscard]] const char* name_of(MilpOutcome outcome);

/// Empty for any other word, such as the "failed" of an experiment's run.
[[nodiscard]] std::optional<Status> status_named(std::string_view name);
/// For a GB_MILP_* value.
[[nodiscard]] MilpOutcome milp_outcome_of(int32_t backend_outcome);

}  // namespace gridbrace
