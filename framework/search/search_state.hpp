/// One search of the master problem: what its strategies share, and their interface.
#pragma once

#include <functional>
#include <gridbrace/basis.hpp>
#include <gridbrace/time_windows.hpp>

#include "model/scheduling_model.hpp"
#include "search/solver.hpp"

namespace gridbrace {

class SearchState;

/// A way to solve the master problem, or to get closer to its optimum. It works from what the
/// state knows, and leaves there what it finds.
class Strategy {
 public:
  virtual ~Strategy() = default;
  virtual void run(SearchState& search) const = 0;
};

class SearchState {
 public:
  struct Progress {
    bool has_gained = false;   ///< more than tuning::min_pass_gain
    bool is_exhausted = true;  ///< the sub-MIP holds nothing better
  };

  /// `effort` scales the limits on nodes.
  SearchState(const Host& host, Solver& solver, const SchedulingModel& model, double effort);

  void run(const Strategy& strategy) { strategy.run(*this); }

  [[nodiscard]] const SchedulingModel& model() const { return model_; }
  [[nodiscard]] int32_t steps() const { return host_.grid_case().steps; }
  /// It may be short of the optimum if a limit was met.
  [[nodiscard]] const Solution& relaxation() const { return relaxation_; }
  [[nodiscard]] const Solution& best() const { return best_; }
  /// Whether the backend has failed on some solve of this search.
  [[nodiscard]] bool had_failure() const { return solver_.failure_count() > earlier_failures_; }
  /// Whether no heuristic is worth running.
  [[nodiscard]] bool is_finished() const;
  /// Whether `settle` has given the result.
  [[nodiscard]] bool is_settled() const { return final_solution_.has_value(); }
  /// The best solution, with a proved bound and the outcome that follows from both.
  [[nodiscard]] Solution result() const;

  /// Takes a solution if it is better than the best so far. Returns whether it is notably so.
  bool offer(Solution solution);
  void take_relaxation(Solution relaxation);
  /// Makes the backend's answer for the whole model the result.
  void settle(Solution solution) { final_solution_ = std::move(solution); }
  /// Forgets all solutions but the relaxation's, since more columns have become integer.
  void restart();
  /// From now on each solve starts from the basis of the one before, and the first from this one.
  void start_from(Basis basis) { basis_ = std::move(basis); }
  [[nodiscard]] Basis& basis() { return basis_; }

  /// See Solver::solve_part.
  [[nodiscard]] Solution solve(const Model& milp, const Restriction& part, const Limits& limits);
  [[nodiscard]] Solution solve(const Restriction& part, const Limits& limits) {
    return solve(model_.milp, part, limits);
  }
  /// For a sub-MIP of these steps, from the best solution.
  [[nodiscard]] Limits limits(double nodes, TimeWindow window) const;
  /// Searches a neighbourhood of the best solution, or else of the relaxation's: within `reach`
  /// all columns are free, except the integer ones that `is_free` rejects.
  Progress search_neighbourhood(TimeWindow reach, double nodes,
                                const std::function<bool(int32_t)>& is_free);

 private:
  const Host& host_;
  Solver& solver_;
  const SchedulingModel& model_;
  double effort_;
  int64_t earlier_failures_;
  /// Modes of idle storages and counts of starts are arbitrary or implied: fixing them only
  /// hinders.
  std::vector<uint8_t> stays_free_;
  Basis basis_;
  Solution relaxation_;
  Solution best_;
  std::optional<Solution> final_solution_;
  double bound_ = -infinity;
};

}  // namespace gridbrace
