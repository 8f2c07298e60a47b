/// The thresholds of the search for remedies.
#pragma once

#include <array>
#include <cstddef>

namespace gridbrace::remedy::tuning {

// ---- Sizes. Their errors multiply, and must stay below 10% together. ----

/// A bisection on single steps ends when its bracket is this narrow, as a ratio.
inline constexpr double step_bracket = 1.015;
/// The same on the whole horizon, where a run costs far more.
inline constexpr double horizon_bracket = 1.04;
/// At the very limit a step has a single feasible point, which a run of the horizon would miss.
inline constexpr double size_margin = 1.015;
/// A size is rounded up to this many significant digits.
inline constexpr int size_digits = 3;
/// No size below this share of a lever's ample size is tried.
inline constexpr double min_size_share = 1e-5;
/// The first step down from an ample size, as a ratio. Each further one is its square.
inline constexpr double first_descent = 4;
/// What is tried, as factors on the sizes that suit single steps, when the horizon needs more.
inline constexpr std::array horizon_growth{1.03, 1.5, 4.0};

// ---- The widest limits that a remedy may propose. Equipment trips well before them. ----

inline constexpr double min_voltage_pu = 0.8;
inline constexpr double max_voltage_pu = 1.2;
inline constexpr double max_df_hz = 5;

// ---- Siting generators ----

/// A generator's reactive power grows with its size and can itself overload a weak line, so
/// several shares of the ample size are tried, the likeliest first.
inline constexpr std::array generator_shares{1.0 / 4, 1.0, 1.0 / 16, 1.0 / 128};
/// Likewise for a higher rating of a unit.
inline constexpr std::array rating_shares{1.0 / 8, 1.0};
inline constexpr size_t max_generators = 8;
/// A further generator must leave at most this share of the violation.
inline constexpr double max_violation_left = 0.9;
/// How many of the buses that violations point to are tried for a generator.
inline constexpr size_t max_weak_buses = 5;
/// How many other buses compete for a generator: the most promising, and some spread over the
/// network. The latter are left out where trials are slow: on the horizon, and with wide steps.
inline constexpr size_t promising_sites = 5;
inline constexpr size_t spread_sites = 40;
inline constexpr size_t wide_step_columns = 64;
/// So many buses are ranked, for a generator with this share of the size.
inline constexpr size_t ranked_buses = 300;
inline constexpr double ranking_share = 0.9;
/// A generator moves to another bus only if this share of its size passes there.
inline constexpr double alternative_share = 0.98;
/// The first step down from a size that is already near the least, as a ratio.
inline constexpr double near_descent = 1.06;
/// The price of added generation in a case that has no price to go by, per MWh.
inline constexpr double fallback_price = 300;

// ---- Splitting the sum of added generators ----

/// The share of the sum that a move to another generator must save, and a move to a new one.
inline constexpr double min_moving_gain = 0.04;
inline constexpr double min_splitting_gain = 0.06;
/// The shares of a generator that a move tries.
inline constexpr std::array moved_shares{1.0 / 2, 1.0 / 5, 1.0 / 16};
/// How many new buses are tried for a part of one generator.
inline constexpr size_t splitting_sites = 4;
inline constexpr size_t wide_splitting_sites = 1;
/// A steep voltage droop gives its full reactive power this far from the grid's voltage.
inline constexpr double steep_droop_pu = 0.02;
/// A remedy mentions it if this share of its generation is then enough.
inline constexpr double steep_droop_share = 0.85;

// ---- Work. search.effort scales the first three. ----

/// What one remedy may take in runs of a single step, and more for each step of the horizon.
inline constexpr double step_runs = 1500;
inline constexpr double step_runs_per_step = 8;
/// Likewise in runs of the horizon. One that holds is far quicker than one that fails, and one that
/// ends in its first round is quicker still.
inline constexpr double horizon_runs = 30;
inline constexpr double holding_run_weight = 0.25;
inline constexpr double quick_run_weight = 0.1;
/// After so many failing steps, the worst of them joins the steps that sizes are searched on.
inline constexpr size_t failures_compared = 3;
/// A trial is given up after this many rounds in a row without a much lower violation. A learner
/// that drives the search finds a feasible schedule in its first rounds if it finds one at all.
inline constexpr int driver_patience = 2;
inline constexpr int wide_driver_patience = 1;
inline constexpr int learner_patience = 10;

/// An oracle is too slow for an unasked search if it declares this many seconds per point.
inline constexpr double slow_seconds = 0.1;
inline constexpr double slow_seconds_without_gradients = 1e-3;

}  // namespace gridbrace::remedy::tuning
