/// Every threshold of the host's search and of its loop. Gaps and gains are shares of the
/// objective.
#pragma once

#include <cstdint>

namespace gridbrace::tuning {

// When costs differ

/// Costs closer than this are the same cost: about a solver's own tolerance.
inline constexpr double same_cost = 1e-7;
/// A solution this close to the bound is called optimal. It is the backends' default gap.
inline constexpr double optimality_gap = 1e-6;
/// The heuristics stop this close to the bound.
inline constexpr double heuristic_gap = 1e-4;
/// A smaller gain does not earn another pass of fix-and-optimise.
inline constexpr double min_pass_gain = heuristic_gap / 4;
/// New cuts that raise the cost by no more than this are met without a search of commitments.
inline constexpr double max_unsearched_rise = 2e-4;
/// A learned bound that exceeds a feasible cost by more than this is refuted, not rounded off.
inline constexpr double bound_tolerance = 1e-6;

// Sub-MIPs

/// A column of the relaxation this close to a value has that value.
inline constexpr double integrality_tolerance = 1e-6;
/// About the most steps whose commitments a simple branch and bound decides quickly.
inline constexpr int32_t window_steps = 32;
/// Relax-and-fix decides the last quarter of a window again with the next.
inline constexpr int32_t overlap_steps = window_steps / 4;
/// Storage levels may change this many steps beyond a window.
inline constexpr int32_t spill_steps = 16;
/// A window that meets its node limit is tried again in this many parts.
inline constexpr int parts_per_window = 3;
/// Passes of fix-and-optimise over the horizon.
inline constexpr int max_passes = 4;

// Limits on branch-and-bound nodes. The pipeline's effort scales the first two.

inline constexpr double window_nodes = 400;
/// For RINS, RENS, a window of relax-and-fix and a part of a window.
inline constexpr double sub_mip_nodes = 150;
/// With the commitment fixed, only idle storages and the lessons' binaries are left to branch on.
inline constexpr int64_t fixed_commitment_nodes = 30;

// Retries

/// Charging modes become binary only where a solution charges and discharges at once. After this
/// many such solutions they all do.
inline constexpr int lazy_mode_attempts = 2;
/// Rounds in a row that may go without an answer because the backend failed.
inline constexpr int max_failed_rounds = 3;
/// Failed solves that get a warning each. The rest are only counted.
inline constexpr int64_t max_failure_warnings = 3;

// Reporting

/// The status line changes no more often than this, unless the activity does.
inline constexpr double status_seconds = 0.1;
/// Within a round, publishing incumbents may take this share of the run's time, plus a burst.
inline constexpr double publishing_share = 0.05;
inline constexpr double publishing_burst_seconds = 0.2;
/// After Ctrl-C there is no audit if the oracles have spent this long on the first schedule.
inline constexpr double slow_oracle_seconds = 0.2;

/// Under RunOptions::trial_patience, a round gains if it leaves at most this share of the
/// violation.
inline constexpr double trial_violation_left = 0.75;

}  // namespace gridbrace::tuning
