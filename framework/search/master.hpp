/// The scheduling MILP with all that the learner has taught, and its answer each round.
#pragma once

#include <random>

#include "host/host.hpp"
#include "model/scheduling_model.hpp"
#include "search/search_rules.hpp"

namespace gridbrace {

/// What a round needs of the strategy `neighbourhoods`. The strategy `backend` always solves in
/// full.
enum class Effort {
  /// The oracles rejected the last answer: keep its commitments, if that costs next to nothing.
  mend,
  /// The model is still changing: a good answer will do.
  quick,
  thorough
};

struct MasterAnswer {
  int32_t outcome = GB_MILP_UNDECIDED;
  Schedule schedule;  ///< empty if none was found
  double bound = -infinity;
};

class NeighbourhoodSearch;

class Master {
 public:
  Master(Host& host, const Instance& backend, const SearchRules& rules);

  void teach(const gb_lesson& lesson);
  /// `incumbent` is the cheapest feasible schedule so far, or empty.
  [[nodiscard]] MasterAnswer solve(const Schedule& incumbent, Effort effort);
  /// Whether a thorough search is still due: none has led to the last answer.
  [[nodiscard]] bool has_more_to_say() const { return thorough_search_is_due_; }
  /// Of the last relaxation; empty if there was none.
  [[nodiscard]] const std::vector<double>& coupling_prices() const { return coupling_prices_; }

 private:
  /// The best solution with a schedule's commitments.
  [[nodiscard]] Solution complete(const Schedule& start) const;
  [[nodiscard]] Solution solve_whole(const Solution& start) const;
  [[nodiscard]] Solution mend_or_search(const Schedule& incumbent, Effort effort);
  /// `last` is the best solution with the last answer's commitments, if there is one.
  [[nodiscard]] Solution search_neighbourhoods(Solution last, const Schedule& incumbent,
                                               bool thorough);
  /// For a search that has no solution to start from. Returns whether it has one now.
  bool find_first_solution(NeighbourhoodSearch& search, const Solution& relaxation) const;
  /// The search's best solution, with its bound and outcome.
  [[nodiscard]] Solution conclude(const NeighbourhoodSearch& search);
  [[nodiscard]] Solution polish(Solution solution) const;
  /// Makes charging modes binary where a solution needs it. Returns whether there were any.
  bool forbid_overlaps(const Solution& solution, bool everywhere);

  Host& host_;
  const Instance& backend_;
  SearchRules rules_;
  SchedulingModel untaught_;
  SchedulingModel model_;
  std::vector<double> coupling_prices_;
  std::mt19937_64 random_;
  Schedule last_answer_;
  double searched_objective_ = -infinity;  ///< of the last search
  double thorough_objective_ = infinity;   ///< of the last thorough one
  bool thorough_search_is_due_ = false;
  bool has_searched_lesson_ = false;
};

}  // namespace gridbrace
