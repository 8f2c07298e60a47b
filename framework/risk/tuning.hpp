/// The thresholds by which a schedule's risk is measured. Indices are in standard deviations.
#pragma once

#include <array>
#include <cstddef>

namespace gridbrace::risk_tuning {

// Failure modes

/// Two modes with at least this correlation are one. A margin against one is 2% less for the other.
inline constexpr double same_mode_correlation = 0.98;
/// Each mode is one more scenario for the oracles.
inline constexpr size_t max_modes_per_step = 10;
/// The step of a finite difference, in standard deviations of its source.
inline constexpr double difference_sigmas = 0.5;
/// The most derivatives that are in memory at once.
inline constexpr size_t max_derivatives = 16'000'000;

/// Beyond this index lies a probability of 1e-9.
inline constexpr double max_index = 6;
/// After so many bisections, interpolation finds the index.
inline constexpr int index_bisections = 4;

// The chain of steps

/// The correlation between neighbouring steps is taken from at most so many draws.
inline constexpr size_t correlation_draws = 500;
/// Where its secants meet: the risk of the step before, over that of the step.
inline constexpr std::array secant_ratios{0.5, 1.0, 2.0, 4.0};
/// At least this share of a step's risk counts, since its neighbour may fail in another mode.
inline constexpr double min_fresh_share = 0.01;

// The estimate of the risk of the whole horizon

/// If more draws than this are predicted to fail, the oracles judge an evenly spaced sample.
inline constexpr size_t sampled_failures = 150;
/// The oracles are asked outward from the predicted limit, until so many in a row agree with it.
inline constexpr size_t agreeing_draws = 30;

}  // namespace gridbrace::risk_tuning
