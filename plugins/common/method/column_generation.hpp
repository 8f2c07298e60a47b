/// Solves the relaxation of the master problem by column generation (Dantzig and Wolfe, Operations
/// Research 8, 1960).
///
/// The relaxation's duals price what couples the steps: stored energy, starts, ramps. At those
/// prices each step is searched on its own, and its best dispatches join the relaxation as offers.
/// With v the relaxation's cost, and r the least reduced cost of step t, no schedule of the
/// disjuncts that were tried costs less than v + sum of r over t (the Lagrangian bound).
#pragma once

#include "restricted_master.hpp"
#include "step_search.hpp"

namespace gridbrace::method {

class ColumnGeneration {
 public:
  /// By step, the disjuncts that a relaxation uses, the heaviest first.
  using Support = std::vector<std::vector<Disjunct*>>;

  ColumnGeneration(const sdk::Setup& setup, const sdk::Master& master, State& state,
                   Linearizer& linearizer);

  /// Alternates between the relaxation and the steps, until they agree or `max_iterations` is met.
  void run(const SearchLimits& limits, int max_iterations, const sdk::Evaluator& evaluator);

  /// Steers the relaxation towards integer switches, by making those that are nearly 1 cheap and
  /// solving it again, with new offers (a diving heuristic; Sadykov and others, INFORMS Journal on
  /// Computing 31, 2019). It ends when few enough are fractional for a MILP to decide.
  /// Returns what it then uses. The prices and the support are as before afterwards.
  [[nodiscard]] Support dive(const SearchLimits& limits, const sdk::Evaluator& evaluator);

  /// The Lagrangian bound at the last prices of `run`. It is -infinity if those were smoothed, or
  /// if no schedule is feasible yet.
  [[nodiscard]] double bound() const { return bound_; }
  /// The cost of the last run's last relaxation.
  [[nodiscard]] double objective() const { return objective_; }
  /// The disjuncts that the last relaxation uses in a step, the heaviest first.
  [[nodiscard]] const std::vector<Disjunct*>& support(size_t step) const { return support_[step]; }
  /// With the last relaxation's prices.
  [[nodiscard]] StepSearch& search(size_t step) { return searches_[step]; }
  [[nodiscard]] bool has_prices() const { return iterations_ > 0; }

 private:
  /// Prices, with the part of their Lagrangian bound that no step's dispatch changes.
  struct Duals {
    std::vector<Prices> prices;
    double constant = 0;
  };
  struct Progress {
    double objective;
    double bound;
    bool pays_penalties;
    bool broke_rows;
  };

  [[nodiscard]] MasterSpec relaxation_spec();
  [[nodiscard]] std::optional<MasterSolution> relax(Duals& duals);
  [[nodiscard]] std::optional<Progress> iterate(const SearchLimits& limits, double smoothing,
                                                const sdk::Evaluator& evaluator);
  /// Dual smoothing: moves the prices of the switches by this share of the way to their own costs.
  /// The duals of the rows for starts and minimum times swing between extremes from step to step,
  /// and the commitments that are best at such prices do not combine into valid running periods.
  void smooth_prices(std::vector<Prices>& prices, double share) const;
  /// How far the relaxation may be from its optimum.
  [[nodiscard]] double tolerance_at(double objective) const;
  /// Returns the Lagrangian bound.
  double price_steps(const Duals& duals, const SearchLimits& limits,
                     const sdk::Evaluator& evaluator);
  /// Returns false if few enough switches are fractional.
  bool favour_switches();
  void note_use(const MasterSolution& primal);
  void check_shares(const MasterSolution& primal, const sdk::Evaluator& evaluator);
  void begin_search(size_t step, const Prices& prices, const SearchLimits& limits);
  void search_steps(const sdk::Evaluator& evaluator);
  /// Returns the step's least value.
  double renew_offers(size_t step);

  sdk::Setup setup_;
  const sdk::Master& master_;
  State& state_;
  Linearizer& linearizer_;
  std::deque<StepSearch> searches_;
  Support support_;
  std::vector<double> values_;  ///< of the last relaxation
  Terms bonuses_;
  double objective_ = infinity;
  double bound_ = -infinity;
  int iterations_ = 0;
  int64_t trial_count_ = 0;
};

}  // namespace gridbrace::method
