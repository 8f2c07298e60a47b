#include "search/master.hpp"

#include <fmt/core.h>

#include <cmath>

#include "search/neighbourhoods.hpp"
#include "search/part_solver.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

/// A solution this close to the bound, relatively, is optimal.
constexpr double optimality_gap = 1e-6;

/// Whether the difference is too small to be worth another search.
bool costs_about_the_same(double objective, double reference) {
  constexpr double allowance = 2e-4;
  return std::abs(objective - reference) <= allowance * std::abs(objective);
}

}  // namespace

Master::Master(Host& host, const Instance& backend, const SearchRules& rules)
    : host_(host),
      backend_(backend),
      rules_(rules),
      untaught_(host.features()),
      model_(untaught_),
      random_(host.setup().seed) {}

void Master::teach(const gb_lesson& lesson) {
  if (lesson.effect == GB_LESSON_REPLACES) {
    model_ = untaught_;
  }
  if (lesson.effect != GB_LESSON_UNCHANGED && lesson.model != nullptr) {
    model_.add_lesson(*lesson.model);
  }
}

Solution Master::complete(const Schedule& start) const {
  constexpr int64_t most_nodes = 30;
  return start.empty() ? Solution{}
                       : solve_part(backend_, model_.milp, model_.decisions_of(start),
                                    {.max_nodes = most_nodes});
}

Solution Master::solve_whole(const Solution& start) const {
  Limits limits;
  if (start.found()) {
    limits.start = start.values;
  }
  return solve_part(backend_, model_.milp, {}, limits);
}

Solution Master::mend_or_search(const Schedule& incumbent, Effort effort) {
  Solution last = complete(last_answer_);
  if (effort == Effort::mend && last.found()) {
    const bool is_cheap = costs_about_the_same(last.objective, searched_objective_);
    // Until a schedule is feasible, any price is worth paying for one.
    if (is_cheap || (incumbent.empty() && has_searched_lesson_)) {
      thorough_search_is_due_ = thorough_search_is_due_ || !is_cheap;
      last.outcome = GB_MILP_FEASIBLE;
      last.bound = -infinity;  // it held for these commitments only
      return last;
    }
  }
  return search_neighbourhoods(std::move(last), incumbent, effort == Effort::thorough);
}

Solution Master::search_neighbourhoods(Solution last, const Schedule& incumbent, bool thorough) {
  thorough_search_is_due_ = false;
  has_searched_lesson_ = model_.milp.row_count() > model_.own_row_count;
  Solution relaxation = solve_relaxation(backend_, model_.milp);
  if (!relaxation.found()) {
    return relaxation;
  }
  log(LogLevel::debug,
      fmt::format("relaxation of {} rows and {} columns: {:.2f}", model_.milp.row_count(),
                  model_.milp.column_count(), relaxation.objective));
  coupling_prices_ = model_.coupling_prices(relaxation.row_duals);
  NeighbourhoodSearch search(host_, backend_, model_, relaxation, rules_.effort);
  search.offer(std::move(last));
  if (incumbent != last_answer_) {
    search.offer(complete(incumbent));
  }
  if (!thorough || !search.best().found()) {
    search.follow_relaxation();
  }
  if (!search.best().found() && !find_first_solution(search, relaxation)) {
    return solve_whole({});
  }
  if (thorough) {
    search.improve(random_);
    thorough_objective_ = search.best().objective;
  }
  return conclude(search);
}

bool Master::find_first_solution(NeighbourhoodSearch& search, const Solution& relaxation) const {
  constexpr double any_share = 1e-6;  // every generator that the relaxation uses runs
  search.offer(complete(model_.decode(relaxation.values, any_share)));
  if (!search.best().found()) {
    search.relax_and_fix();
  }
  if (search.best().found()) {
    search.follow_relaxation();
  }
  return search.best().found();
}

Solution Master::conclude(const NeighbourhoodSearch& search) {
  Solution best = search.best();
  searched_objective_ = best.objective;
  best.bound = std::min(search.bound(), best.objective);
  const bool proved = best.objective - best.bound <= optimality_gap * std::abs(best.objective);
  best.outcome = proved ? GB_MILP_OPTIMAL : GB_MILP_FEASIBLE;
  thorough_search_is_due_ = !proved && !costs_about_the_same(best.objective, thorough_objective_);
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

MasterAnswer Master::solve(const Schedule& incumbent, Effort effort) {
  constexpr int lazy_attempts = 2;
  for (int attempt = 0;; ++attempt) {
    Solution solution = rules_.neighbourhoods ? mend_or_search(incumbent, effort)
                                              : solve_whole(complete(incumbent));
    if (!solution.found()) {
      return {.outcome = solution.outcome, .bound = solution.bound};
    }
    solution = polish(std::move(solution));
    if (host_.cancelled() || !forbid_overlaps(solution, attempt >= lazy_attempts)) {
      last_answer_ = model_.decode(solution.values);
      return {solution.outcome, last_answer_, solution.bound};
    }
  }
}

}  // namespace gridbrace
