/// Finds the cheapest feasible dispatch at fixed integers, by sequential linear programming.
///
/// Each LP has all cuts so far, and its solution gets new ones (Kelley's method; Journal of SIAM 8,
/// 1960). Those solutions reach the feasible set only from outside, and may circle. So once the
/// cuts stop raising the cost, a trust region around the last solution shrinks step by step. The
/// error of a tangent shrinks with its square, which ends in a feasible schedule; from there the
/// region opens again for as long as that pays.
#pragma once

#include <utility>

#include "horizon_linearizer.hpp"
#include "linearizer.hpp"
#include "restricted_master.hpp"
#include "tuning.hpp"

namespace gridbrace::method {

enum class DispatchGoal { first_feasible, cheapest };

class Dispatcher {
 public:
  Dispatcher(const sdk::Setup& setup, const sdk::Master& master, State& state,
             Linearizer& linearizer);

  /// The best schedule that was evaluated, if any. It ends early if the LPs show that it cannot
  /// beat a feasible incumbent.
  [[nodiscard]] std::optional<EvaluatedCandidate> run(const Candidate& candidate, DispatchGoal goal,
                                                      const sdk::Evaluator& evaluator);
  /// Takes the first candidate, and adds to it each other one's changes to the incumbent's integers
  /// if an LP shows that they fit and pay.
  [[nodiscard]] Candidate merge(std::span<const Candidate> candidates);
  /// By step, whether the last LP of `run` missed its cuts there.
  [[nodiscard]] const std::vector<bool>& failed_steps() const { return failed_steps_; }
  /// The most that new cuts have raised a candidate's cost since the last call.
  [[nodiscard]] double take_cost_rise() { return std::exchange(cost_rise_, 0); }

 private:
  /// A box around the last solution. Each step has a radius of its own, at least the common one.
  struct TrustRegion {
    const MasterSolution* centre = nullptr;  ///< null for no region
    double radius = infinity;
    std::vector<double> radii = {};  ///< by step
    double reopened_radius = tuning::reopened_radius;

    [[nodiscard]] bool is_active() const { return radius < infinity; }
    /// Whether it can exclude anything, since each column's range is 1.
    [[nodiscard]] bool restricts() const { return radius < 1; }
    void grow();
    /// Widens an active region after a feasible schedule, each time by less.
    void reopen();
    /// Keeps each step's radius large enough to reach its cuts.
    void set_radii(std::span<const double> misses);
  };
  struct Evaluation {
    EvaluatedCandidate evaluated;
    bool has_loosened = false;
    /// By step, about the distance from its point to one within its cuts.
    std::vector<double> misses;
  };

  [[nodiscard]] MasterSpec spec_for(const Candidate& candidate) const;
  [[nodiscard]] std::optional<MasterSolution> solve_once(MasterSpec spec,
                                                         const TrustRegion& region);
  /// Fixes mode binaries in `spec` until none is broken: as `fallback` has them, or else by
  /// rounding, at first only some at a time.
  [[nodiscard]] std::optional<MasterSolution> solve(MasterSpec& spec, const TrustRegion& region,
                                                    const std::vector<double>* fallback,
                                                    size_t partial_rounding_passes);
  void round_some(std::span<const size_t> broken, const MasterSolution& primal, size_t pass,
                  size_t stride, MasterSpec& spec) const;
  /// Decides the mode binaries by a MILP, after rounding has made the LP infeasible.
  [[nodiscard]] std::optional<MasterSolution> round_by_milp(MasterSpec& spec,
                                                            const TrustRegion& region);
  /// Fixes the columns of all steps that are far from the changed columns at their `values`.
  void confine(MasterSpec& spec, std::span<const int32_t> changed,
               std::span<const double> values) const;
  /// The base with the other's changes to the incumbent's integers, if they fit.
  [[nodiscard]] std::optional<Candidate> with_changes(const Candidate& base,
                                                      const Candidate& other);
  [[nodiscard]] Evaluation evaluate(const MasterSolution& primal, const Candidate& candidate,
                                    const sdk::Evaluator& evaluator);
  /// Returns whether a cut was moved back.
  bool try_interior(const MasterSolution& primal, const sdk::Evaluator& evaluator);
  /// Evaluates the steps whose point is new. Returns whether any turns out far from feasible.
  bool linearize_steps(const Candidate& candidate, std::span<const double> values,
                       const sdk::Evaluator& evaluator);
  void prepare(const Candidate& candidate, const MasterSpec& spec, const sdk::Evaluator& evaluator);
  /// The gain that a dispatch must promise to be worth an evaluation.
  [[nodiscard]] double required_gain() const;
  void note_rise(std::optional<double>& first, double objective);
  [[nodiscard]] double largest_move(const MasterSolution& from, const MasterSolution& to) const;

  sdk::Setup setup_;
  const sdk::Master& master_;
  State& state_;
  Linearizer& linearizer_;
  HorizonLinearizer horizon_;
  BasisMemory basis_;
  std::vector<bool> failed_steps_;
  double cost_rise_ = 0;
};

}  // namespace gridbrace::method
