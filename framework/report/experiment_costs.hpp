/// A cell's costs against the best known one, and over the course of its runs.
#pragma once

#include "report/experiment_runs.hpp"

namespace gridbrace::report::study {

/// No share is taken of a cost that is nearer to 0 than this, in the case's currency.
inline constexpr double min_reference_cost = 0.01;

/// Whether two costs differ by no more than the solvers' tolerances.
[[nodiscard]] bool is_same_cost(double first, double second);

/// amount / |cost|; unknown if the cost is too near to 0.
[[nodiscard]] double share_of(double cost, double amount);

/// Over the feasible runs. A gap is (cost - best) / |best|.
struct Gaps {
  size_t runs_at_best = 0;
  double mean_excess = unknown;  ///< cost - best
  double mean = unknown;
  double min = unknown;
  double median = unknown;
  double largest = unknown;
  // Of (cost - lower bound) / |cost|.
  double mean_to_bound = unknown;
  double largest_to_bound = unknown;
};
[[nodiscard]] Gaps gaps_of(const Cell& cell);

/// Samples or seconds.
using Effort = double Progress::*;

/// Of the cheapest feasible cost so far, which is infinite for a run that has none yet.
struct CostQuartiles {
  double effort = 0;
  size_t feasible_runs = 0;
  double lower = unknown;
  double median = unknown;
  double upper = unknown;
};

/// From the cell's first feasible schedule to the end of its longest run, at those points of a
/// logarithmic grid where something changes. A run that has ended keeps its last cost.
[[nodiscard]] std::vector<CostQuartiles> cost_curve(const Cell& cell, Effort effort);

}  // namespace gridbrace::report::study
