/// The thresholds of the search for a survival target. Indices are in standard deviations.
#pragma once

#include <array>

namespace gridbrace::reliability::tuning {

// The risk goal: the risk that the search works to, a little below what the target allows

/// The goal lies below the allowed risk by this many standard deviations of the search's estimate.
inline constexpr double goal_sigmas = 1.5;
/// The goal is at least this share of the allowed risk.
inline constexpr double min_goal_share = 0.5;
/// After a failed check, the goal falls to this share of what would just have passed.
inline constexpr double goal_after_failed_check = 0.8;
inline constexpr int max_checks = 3;
/// A schedule that uses this share of the goal is not worth another run.
inline constexpr double used_goal_share = 0.9;

// Estimates of the risk

/// An estimate makes `cheap_draws` draws, or fewer if about this many of those fail already.
inline constexpr double ample_failures = 2000;
inline constexpr double cheap_draws = 40'000;
/// It makes more if fewer than this would fail, up to `max_draws`.
inline constexpr double needed_failures = 300;
inline constexpr double max_draws = 2'000'000;
/// The relative error that comes of asking the oracles about only some of the draws.
inline constexpr double screening_error = 0.03;
/// The first estimate only guides the runs, and makes this share of those draws.
inline constexpr double rough_share = 0.2;
/// An estimate of few failures says little, so it moves the budget by at most this factor.
inline constexpr double max_budget_factor = 3;
/// If a blend's budget differs by less than this factor from that of an estimated one, their risks
/// are taken to be in proportion to their sums.
inline constexpr double proportional_factor = 1.3;

// Runs at one index for all steps

/// The first one is made as if this share of the steps came to lie at the index.
inline constexpr double binding_share = 0.5;
/// How far the index may move from one to the next.
inline constexpr double max_index_change = 1;
inline constexpr int max_uniform_runs = 6;
/// If the first one lowers the index by more than this, it is repeated before any blend.
inline constexpr double repeated_index_fall = 0.35;
/// A mode counts if its index is less than this above the one that is sought.
inline constexpr double near_mode = 0.7;
/// No step is asked to be safer than if it had this share of an equal part of the risk.
inline constexpr double negligible_share = 0.03;

// Sharing the risk

/// Above and below the index that just meets the goal, for the first points to blend.
inline constexpr std::array first_offsets{0.8, -0.5};
/// Those first runs search with this share of the pipeline's effort.
inline constexpr double rough_effort = 0.25;
/// From a blend's indices, for the runs with only the units that it has running.
inline constexpr std::array redispatch_offsets{0.35, -0.15};
/// The most blends that are made to bring the estimate to the goal.
inline constexpr int calibration_blends = 4;
/// A blend that fails the audit, or is riskier than its parts, is made again.
inline constexpr int attempts_per_blend = 3;
/// The price of twice the budget, in costs of a whole schedule.
inline constexpr double overrun_price = 2;

// Runs that find nothing

/// An index that a schedule was measured to reach is lowered by this before it is demanded.
inline constexpr double index_tolerance = 0.01;
/// Two modes below this correlation oppose each other.
inline constexpr double opposed_correlation = -0.5;
inline constexpr int attempts_per_run = 3;
/// As in RunOptions::trial_patience, for a learner that drives the search and for any other.
inline constexpr int driver_patience = 2;
inline constexpr int learner_patience = 10;

}  // namespace gridbrace::reliability::tuning
