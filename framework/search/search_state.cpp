#include "search/search_state.hpp"

#include <fmt/core.h>

#include <cmath>

#include "search/tuning.hpp"
#include "support/log.hpp"

namespace gridbrace {

SearchState::SearchState(const Host& host, Solver& solver, const SchedulingModel& model,
                         double effort)
    : host_(host),
      solver_(solver),
      model_(model),
      effort_(effort),
      earlier_failures_(solver.failure_count()),
      stays_free_(model.milp.costs.size()) {
  for (const auto& modes : model.charging_columns) {
    for (const int32_t mode : modes) {
      stays_free_[mode] = 1;
    }
  }
  for (const int32_t counter : model.counter_columns) {
    stays_free_[counter] = 1;
  }
}

bool SearchState::is_finished() const {
  return host_.cancelled() ||
         (best_.found() &&
          best_.objective - bound_ <= tuning::heuristic_gap * std::abs(best_.objective));
}

Solution SearchState::result() const {
  Solution result = final_solution_.value_or(best_);
  if (final_solution_ && result.found()) {
    return result;
  }
  result.bound = std::min(std::max(bound_, final_solution_ ? final_solution_->bound : bound_),
                          result.objective);
  if (result.found()) {
    const double gap = result.objective - result.bound;
    result.outcome = gap <= tuning::optimality_gap * std::abs(result.objective) ? GB_MILP_OPTIMAL
                                                                                : GB_MILP_FEASIBLE;
  }
  return result;
}

bool SearchState::offer(Solution solution) {
  const double size = std::abs(solution.objective);
  if (!solution.found() || solution.objective >= best_.objective - tuning::same_cost * size) {
    return false;
  }
  const bool is_notable = best_.objective - solution.objective > tuning::min_pass_gain * size;
  best_ = std::move(solution);
  return is_notable;
}

void SearchState::take_relaxation(Solution relaxation) {
  relaxation_ = std::move(relaxation);
  bound_ = relaxation_.outcome == GB_MILP_OPTIMAL ? relaxation_.objective : relaxation_.bound;
}

void SearchState::restart() {
  best_ = {};
  final_solution_.reset();
}

Solution SearchState::solve(const Model& milp, const Restriction& part, const Limits& limits) {
  return solver_.solve_part({milp, model_.names}, part.fixed, limits, part.relaxed, basis_.raw());
}

Limits SearchState::limits(double nodes, TimeWindow window) const {
  const double share = std::min(1.0, static_cast<double>(window.size()) / steps());
  Limits limits{.relative_gap = tuning::heuristic_gap * share,
                .max_nodes = std::llround(nodes * effort_)};
  if (best_.found()) {
    limits.start = best_.values;
  }
  return limits;
}

SearchState::Progress SearchState::search_neighbourhood(
    TimeWindow reach, double nodes, const std::function<bool(int32_t)>& is_free) {
  if (is_finished()) {
    return {};
  }
  const Model& milp = model_.milp;
  Restriction part{.fixed = best_.found() ? best_.values : relaxation_.values};
  for (int32_t j = 0; j < milp.column_count(); ++j) {
    const bool integer = milp.column_is_integer[j] != 0;
    if (reach.holds(milp.column_steps[j]) && (!integer || stays_free_[j] != 0 || is_free(j))) {
      part.fixed[j] = std::nan("");
    } else if (integer) {
      part.fixed[j] = std::round(part.fixed[j]);
    }
  }
  for (const int32_t j : model_.spanning_columns) {
    part.fixed[j] = std::nan("");
  }
  const Stopwatch watch;
  Solution solution = solve(part, limits(nodes, reach));
  log(LogLevel::debug, fmt::format("  sub-MIP of steps {} to {}: {:.2f} after {} nodes, {:.2f} s",
                                   std::max(reach.first, 0), std::min(reach.end, steps()) - 1,
                                   solution.objective, solution.nodes, watch.seconds()));
  if (solution.found() &&
      std::ranges::all_of(part.fixed, [](double value) { return std::isnan(value); })) {
    bound_ = std::max(bound_, solution.bound);
  }
  const bool is_exhausted = solution.outcome == GB_MILP_OPTIMAL;
  return {offer(std::move(solution)), is_exhausted};
}

}  // namespace gridbrace
