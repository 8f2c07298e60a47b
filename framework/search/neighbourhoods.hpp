/// Finds and improves solutions of a large MILP by solving small ones, each with most of the
/// integer columns fixed. Its work grows about linearly with the number of steps.
#pragma once

#include <functional>
#include <random>

#include "host/host.hpp"
#include "model/scheduling_model.hpp"

namespace gridbrace {

class NeighbourhoodSearch {
 public:
  /// `relaxation` solves the model's linear relaxation. A limit may have kept it from the optimum.
  NeighbourhoodSearch(const Host& host, const Instance& backend, const SchedulingModel& model,
                      const Solution& relaxation, double effort);

  /// Takes a solution if it is better than the best so far. Returns whether it is notably so.
  bool offer(Solution solution);
  /// Searches where the relaxation is fractional or differs from the best solution.
  void follow_relaxation();
  /// Builds a first solution from the first steps on, with the later ones relaxed.
  void relax_and_fix();
  /// Searches windows of steps, and scattered steps, until none helps.
  void improve(std::mt19937_64& random);

  [[nodiscard]] const Solution& best() const { return best_; }
  /// No solution of the model is cheaper.
  [[nodiscard]] double bound() const { return bound_; }

 private:
  /// The steps from `first` up to `end`.
  struct Window {
    int first;
    int end;

    /// What belongs to no step is in every window.
    [[nodiscard]] bool holds(int32_t step) const {
      return step == GB_NO_STEP || (step >= first && step < end);
    }
  };
  struct Outcome {
    bool improved = false;
    bool exhausted = true;  ///< the part holds nothing better
  };

  [[nodiscard]] bool finished() const;
  [[nodiscard]] Limits limits(double nodes, Window window) const;
  /// Within `reach`, frees all but the integer columns that `is_free` rejects.
  Outcome try_part(Window reach, double nodes, const std::function<bool(int32_t)>& is_free);
  Outcome try_window(Window window, double nodes);
  bool try_parts_of(Window window, std::mt19937_64& random);

  const Host& host_;
  const Instance& backend_;
  const Model& milp_;
  const std::vector<int32_t>& spanning_columns_;
  const Solution& relaxation_;
  double effort_;
  int steps_;
  /// Modes of idle storages and counts of starts are arbitrary or implied: fixing them only
  /// hinders.
  std::vector<uint8_t> stays_free_;
  Solution best_;
  double bound_;
};

}  // namespace gridbrace
