#include "report/experiment_costs.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "report/experiment_statistics.hpp"

namespace gridbrace::report::study {
namespace {

constexpr double same_cost_share = 1e-6;
constexpr int curve_intervals = 160;
/// A logarithmic grid cannot start at 0.
constexpr double min_effort = 1e-4;

CostQuartiles quartiles_at(const Cell& cell, Effort effort, double spent) {
  Values costs;
  for (const Trajectory& trajectory : cell.trajectories) {
    costs.push_back(std::numeric_limits<double>::infinity());
    for (const Progress& step : trajectory.improvements) {
      costs.back() = step.*effort <= spent ? step.cost : costs.back();
    }
  }
  std::ranges::sort(costs);
  const auto feasible = std::ranges::count_if(costs, [](double cost) { return !std::isinf(cost); });
  return {spent, static_cast<size_t>(feasible), quantile(costs, 0.25), quantile(costs, 0.5),
          quantile(costs, 0.75)};
}

}  // namespace

bool is_same_cost(double first, double second) {
  return std::abs(first - second) <=
         same_cost_share * std::max({std::abs(first), std::abs(second), min_reference_cost});
}

double share_of(double cost, double amount) {
  return std::abs(cost) >= min_reference_cost ? amount / std::abs(cost) : unknown;
}

Gaps gaps_of(const Cell& cell) {
  const double best = cell.best_known_cost;
  Gaps gaps;
  Values excesses;
  Values gaps_to_bound;
  for (const double cost : cell.sorted(&Run::cost)) {
    gaps.runs_at_best += is_same_cost(cost, best) ? 1 : 0;
    excesses.push_back(cost - best);
    gaps_to_bound.push_back(share_of(cost, cost - cell.lower_bound));
  }
  gaps.mean_excess = mean_of(excesses);
  gaps.mean = share_of(best, gaps.mean_excess);
  gaps.min = share_of(best, quantile(excesses, 0));
  gaps.median = share_of(best, quantile(excesses, 0.5));
  gaps.largest = share_of(best, quantile(excesses, 1));
  gaps.mean_to_bound = mean_of(gaps_to_bound);
  if (!std::isnan(gaps.mean_to_bound)) {
    gaps.largest_to_bound = std::ranges::max(gaps_to_bound);
  }
  return gaps;
}

std::vector<CostQuartiles> cost_curve(const Cell& cell, Effort effort) {
  Range span;
  for (const Trajectory& trajectory : cell.trajectories) {
    for (const Progress& step : trajectory.improvements) {
      span.add(step.*effort);
    }
  }
  if (span.empty()) {
    return {};
  }
  const double first = std::max(span.low, min_effort);
  for (const Trajectory& trajectory : cell.trajectories) {
    span.add(trajectory.end.*effort);
  }
  const double last = std::max(span.high, first);
  const auto figures = [](const CostQuartiles& point) {
    return std::tie(point.feasible_runs, point.lower, point.median, point.upper);
  };
  std::vector<CostQuartiles> curve;
  for (int i = 0; i <= curve_intervals; ++i) {
    const bool is_last = i == curve_intervals;
    const double spent = is_last ? last : first * std::pow(last / first, 1.0 * i / curve_intervals);
    const CostQuartiles point = quartiles_at(cell, effort, spent);
    if (curve.empty() || figures(point) != figures(curve.back()) ||
        (is_last && spent > curve.back().effort)) {
      curve.push_back(point);
    }
  }
  return curve;
}

}  // namespace gridbrace::report::study
