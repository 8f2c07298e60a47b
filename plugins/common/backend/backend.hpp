/// What all MILP backends do alike: limits, checks of the model, the start solution and the
/// outcomes that solvers disagree on.
#pragma once

#include <chrono>
#include <gridbrace/setup.hpp>

#include "windows.hpp"

namespace gridbrace::backend {

/// One solve, as a solver gets it. The model has columns and no crossed bounds, and the bounds of
/// its integer columns are whole numbers.
struct Task {
  sdk::Setup setup;
  gb_model model{};
  bool has_integers = false;
  double relative_gap = 0;
  int64_t max_nodes = 0;  ///< at least 1, the root
  double max_seconds = infinity;
  std::vector<double> start = {};  ///< feasible, or empty
  std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();

  [[nodiscard]] double seconds_left() const;
  /// Whether the time is up or the run is cancelled.
  [[nodiscard]] bool interrupted() const { return seconds_left() <= 0 || setup.cancelled(); }
};

class Backend {
 public:
  explicit Backend(const sdk::Setup& setup);
  virtual ~Backend() = default;

  [[nodiscard]] Solution solve(const gb_model& model, const Limits& limits);

 protected:
  /// The options that every backend has, followed by its own.
  [[nodiscard]] static std::vector<gb_option> with_limit_options(std::vector<gb_option> own);

  /// GB_MILP_UNBOUNDED may stand for "unbounded or infeasible". The objective is recomputed from
  /// the values, and a search that ends at a limit within the gap counts as optimal.
  [[nodiscard]] virtual Solution search(const Task& task) = 0;

 private:
  [[nodiscard]] Solution settle(const Task& task);

  sdk::Setup setup_;
  double relative_gap_;
  int64_t max_nodes_;
  double max_seconds_;
  Windows windows_;
};

[[nodiscard]] double objective_of(const gb_model& model, std::span<const double> values);
/// The most by which the values miss a bound of a column or of a row.
[[nodiscard]] double violation_of(const gb_model& model, std::span<const double> values);
[[nodiscard]] bool within_gap(double objective, double bound, double relative_gap);

}  // namespace gridbrace::backend
