#include "search/master.hpp"

#include <cmath>

#include "search/strategies.hpp"
#include "search/tuning.hpp"

namespace gridbrace {
namespace {

/// Whether the difference is too small to be worth another search.
bool costs_about_the_same(double objective, double reference) {
  return std::abs(objective - reference) <= tuning::max_unsearched_rise * std::abs(objective);
}

}  // namespace

Master::Master(Host& host, Solver& solver, const SearchRules& rules)
    : host_(host),
      solver_(solver),
      rules_(rules),
      base_model_(host.features(), Formulation::tight, solver.naming()),
      model_(base_model_),
      random_(host.setup().seed) {}

void Master::teach(const gb_lesson& lesson) {
  if (lesson.effect == GB_LESSON_REPLACES) {
    model_ = base_model_;
  }
  if (lesson.effect != GB_LESSON_UNCHANGED && lesson.model != nullptr) {
    model_.add_lesson(*lesson.model);
  }
}

void Master::search_whole(SearchState& search, const Schedule& incumbent) const {
  search.run(FixedCommitment(incumbent));
  search.run(WholeModel());
  if (!search.is_settled()) {  // the backend has failed, but may manage smaller models
    search.run(LinearRelaxation());
  }
  if (!search.is_settled()) {
    search.run(Rins());
    if (!search.best().found()) {
      search.run(RelaxAndFix());
    }
  }
}

bool Master::keeps_commitment(const SearchState& search, const Schedule& incumbent) {
  if (!search.best().found()) {
    return false;
  }
  const bool is_cheap = costs_about_the_same(search.best().objective, searched_objective_);
  // Until a schedule is feasible, any price is worth paying for one.
  const bool keeps = is_cheap || (incumbent.empty() && has_searched_lesson_);
  thorough_search_is_due_ = thorough_search_is_due_ || (keeps && !is_cheap);
  return keeps;
}

void Master::relax(SearchState& search) {
  search.run(LinearRelaxation());
  if (search.relaxation().found()) {
    coupling_prices_ = model_.coupling_prices(search.relaxation().row_duals);
  }
}

void Master::find_first_solution(SearchState& search) const {
  if (search.relaxation().found()) {
    // Every generator that the relaxation uses at all runs.
    search.run(
        FixedCommitment(model_.decode(search.relaxation().values, tuning::integrality_tolerance)));
  }
  if (!search.best().found()) {
    search.run(RelaxAndFix());
  }
  if (search.best().found()) {
    search.run(Rins());
  } else {
    search.run(WholeModel());
  }
}

void Master::search_neighbourhoods(SearchState& search, const Schedule& incumbent, Effort effort) {
  search.run(FixedCommitment(last_answer_));
  if (effort == Effort::keep_commitment && keeps_commitment(search, incumbent)) {
    return;
  }
  thorough_search_is_due_ = false;
  has_searched_lesson_ = model_.milp.row_count() > model_.own_row_count;
  relax(search);
  if (search.is_settled()) {
    return;
  }
  if (incumbent != last_answer_) {
    search.run(FixedCommitment(incumbent));
  }
  if (effort != Effort::thorough || !search.best().found()) {
    search.run(Rins());
  }
  if (!search.best().found()) {
    find_first_solution(search);
  }
  if (!search.best().found()) {
    return;
  }
  if (effort == Effort::thorough) {
    search.run(FixAndOptimise(random_));
    thorough_objective_ = search.best().objective;
  }
  searched_objective_ = search.best().objective;
  thorough_search_is_due_ = search.result().outcome != GB_MILP_OPTIMAL &&
                            !costs_about_the_same(searched_objective_, thorough_objective_);
}

/// One relaxation serves all attempts, and every other solve starts from its basis. Where rounding
/// the relaxation is optimal, as it often is, nothing is searched.
void Master::search_opening(SearchState& search, const Solution& overlapping) {
  if (overlapping.found()) {
    search.run(FixedCommitment(model_.decode(overlapping.values)));
  } else {
    if (solver_.starts_from_bases()) {
      search.run(CrashBasis());
    }
    relax(search);
    if (search.is_settled()) {
      return;
    }
    if (search.relaxation().found()) {
      forbid_overlaps(search.relaxation(), false);
      const Basis relaxed_basis = search.basis();
      search.run(FixedCommitment(model_.decode(search.relaxation().values)));
      search.start_from(relaxed_basis);
    }
  }
  if (!overlapping.found() || !search.best().found()) {
    search.run(Rins());
  }
  if (!search.best().found()) {
    find_first_solution(search);
  }
}

/// Solves again with the integers rounded and fixed. A backend's integers are whole only within its
/// tolerance, which a big-M magnifies.
Solution Master::polish(SearchState& search) const {
  Solution solution = search.result();
  if (!solution.found()) {
    return solution;
  }
  Solution exact = search.solve({.fixed = integers_of(model_.milp, solution.values)}, {});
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
    base_model_.milp.column_is_integer[column] = 1;
  }
  return !columns.empty();
}

MasterAnswer Master::solve(const Schedule& incumbent, Effort effort) {
  std::optional<SearchState> search;
  Solution solution;
  for (int attempt = 0;; ++attempt) {
    if (search && rules_.neighbourhoods && effort == Effort::opening) {
      search->restart();
    } else {
      search.emplace(host_, solver_, model_, rules_.effort);
    }
    if (!rules_.neighbourhoods) {
      search_whole(*search, incumbent);
    } else if (effort == Effort::opening) {
      search_opening(*search, solution);
    } else {
      search_neighbourhoods(*search, incumbent, effort);
    }
    solution = polish(*search);
    if (!solution.found()) {
      return {.outcome = solution.outcome,
              .bound = solution.bound,
              .has_failed = solution.outcome == GB_MILP_UNDECIDED && search->had_failure()};
    }
    if (host_.cancelled() || !forbid_overlaps(solution, attempt >= tuning::lazy_mode_attempts)) {
      last_answer_ = model_.decode(solution.values);
      return {solution.outcome, last_answer_, solution.bound};
    }
  }
}

}  // namespace gridbrace
