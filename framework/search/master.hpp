/// The master problem: the scheduling MILP with all that the learner has taught. It chooses the
/// strategies that give each round's answer.
#pragma once

#include <random>

#include "search/search_rules.hpp"
#include "search/search_state.hpp"

namespace gridbrace {

/// What a round needs of the strategy `neighbourhoods`. The strategy `backend` always solves in
/// full.
enum class Effort {
  /// A driver takes over after this round, which need only give a bound and the economic schedule.
  opening,
  /// The oracles rejected the last answer: keep its commitments, if that costs next to nothing.
  keep_commitment,
  /// The model is still changing: a good answer will do.
  quick,
  thorough
};

struct MasterAnswer {
  int32_t outcome = GB_MILP_UNDECIDED;
  Schedule schedule;  ///< empty if none was found
  double bound = -infinity;
  bool has_failed = false;  ///< there is no schedule, and the backend's failures may be why
};

class Master {
 public:
  Master(Host& host, Solver& solver, const SearchRules& rules);

  void teach(const gb_lesson& lesson);
  /// `incumbent` is the cheapest feasible schedule so far, or empty.
  [[nodiscard]] MasterAnswer solve(const Schedule& incumbent, Effort effort);
  /// Whether the last answer might still gain from a thorough search.
  [[nodiscard]] bool is_thorough_search_due() const { return thorough_search_is_due_; }
  /// Of the last relaxation; empty if there was none.
  [[nodiscard]] const std::vector<double>& coupling_prices() const { return coupling_prices_; }

 private:
  void search_whole(SearchState& search, const Schedule& incumbent) const;
  void search_neighbourhoods(SearchState& search, const Schedule& incumbent, Effort effort);
  /// `overlapping` is the last attempt's solution, if there was one.
  void search_opening(SearchState& search, const Solution& overlapping);
  /// Whether the last answer's commitments, as re-solved by `search`, will do for this round.
  [[nodiscard]] bool keeps_commitment(const SearchState& search, const Schedule& incumbent);
  void relax(SearchState& search);
  /// For a search that RENS has left without a solution.
  void find_first_solution(SearchState& search) const;
  [[nodiscard]] Solution polish(SearchState& search) const;
  /// Makes charging modes binary where a solution needs it. Returns whether there were any.
  bool forbid_overlaps(const Solution& solution, bool everywhere);

  Host& host_;
  Solver& solver_;
  SearchRules rules_;
  SchedulingModel base_model_;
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
