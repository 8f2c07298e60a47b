#include "search/master.hpp"

#include "search/part_solver.hpp"

namespace gridbrace {

Master::Master(Host& host, const Instance& backend, const SearchRules& rules)
    : host_(host),
      backend_(backend),
      rules_(rules),
      untaught_(host.features()),
      model_(untaught_) {}

void Master::teach(const gb_lesson& lesson) {
  if (lesson.effect == GB_LESSON_REPLACES) {
    model_ = untaught_;
  }
  if (lesson.effect != GB_LESSON_UNCHANGED && lesson.model != nullptr) {
    model_.add_lesson(*lesson.model);
  }
}

Solution Master::complete(const std::vector<Schedule>& starts) const {
  constexpr int64_t most_nodes = 30;
  Solution best;
  for (const Schedule& start : starts) {
    Solution solution =
        solve_part(backend_, model_.milp, model_.decisions_of(start), {.max_nodes = most_nodes});
    if (solution.found() && solution.objective < best.objective) {
      best = std::move(solution);
    }
  }
  return best;
}

/// A backend's integers are whole only within its tolerance, which a big-M magnifies.
Solution Master::polish(Solution solution) const {
  Solution exact = solve_part(backend_, model_.milp, integers_of(model_.milp, solution.values), {});
  if (exact.found()) {
    solution.values = std::move(exact.values);
    solution.objective = exact.objective;
  }
  return solution;
}

bool Master::forbid_overlaps(const Solution& solution, bool everywhere) {
  std::vector<int32_t> columns = model_.overlaps(solution.values);
  if (!columns.empty() && everywhere) {
    for (const auto& modes : model_.charging_columns) {
      columns.insert(columns.end(), modes.begin(), modes.end());
    }
  }
  for (const int32_t column : columns) {
    model_.milp.column_is_integer[column] = 1;
    untaught_.milp.column_is_integer[column] = 1;
  }
  return !columns.empty();
}

MasterAnswer Master::solve(const std::vector<Schedule>& starts) {
  constexpr int lazy_attempts = 2;
  for (int attempt = 0;; ++attempt) {
    const Solution start = complete(starts);
    Solution solution = solve_part(
        backend_, model_.milp, {},
        {.start = std::span(start.values).first(start.found() ? start.values.size() : 0)});
    if (!solution.found()) {
      return {.outcome = solution.outcome, .bound = solution.bound};
    }
    solution = polish(std::move(solution));
    if (host_.cancelled() || !forbid_overlaps(solution, attempt >= lazy_attempts)) {
      return {solution.outcome, model_.decode(solution.values), solution.bound};
    }
  }
}

}  // namespace gridbrace
