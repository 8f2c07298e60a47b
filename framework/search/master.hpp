/// The scheduling MILP with all that the learner has taught, and its answer each round.
#pragma once

#include "host/host.hpp"
#include "model/scheduling_model.hpp"
#include "search/search_rules.hpp"

namespace gridbrace {

struct MasterAnswer {
  int32_t outcome = GB_MILP_UNDECIDED;
  Schedule schedule;  ///< empty if none was found
  double bound = -infinity;
};

class Master {
 public:
  Master(Host& host, const Instance& backend, const SearchRules& rules);

  void teach(const gb_lesson& lesson);
  /// `starts` are schedules whose commitments may be a good place to begin.
  [[nodiscard]] MasterAnswer solve(const std::vector<Schedule>& starts);
  /// Of the last relaxation; empty if there was none.
  [[nodiscard]] const std::vector<double>& coupling_prices() const { return coupling_prices_; }

 private:
  [[nodiscard]] Solution complete(const std::vector<Schedule>& starts) const;
  [[nodiscard]] Solution polish(Solution solution) const;
  /// Makes charging modes binary where a solution needs it. Returns whether there were any.
  bool forbid_overlaps(const Solution& solution, bool everywhere);

  Host& host_;
  const Instance& backend_;
  SearchRules rules_;
  SchedulingModel untaught_;
  SchedulingModel model_;
  std::vector<double> coupling_prices_;
};

}  // namespace gridbrace
