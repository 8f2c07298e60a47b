/// The Lagrangian bound, with prices from Dantzig-Wolfe column generation.
///
/// For any prices p of the coupling rows l <= A x <= u, no feasible schedule costs less than
///   sum of min(p l, p u) + the least (c - p A) x of each step's leaves and of each other column.
/// The backend only suggests p, so an error of its own can weaken the bound but not falsify it.
#pragma once

#include "proof/master_problem.hpp"

namespace gridbrace::proof {

class Lagrangian {
 public:
  /// All must outlive it.
  Lagrangian(const Decomposition& decomposition, std::deque<StepTree>& trees, Solver& solver);

  /// The whole problem, at prices of 0.
  [[nodiscard]] Branch root();
  /// Lets a branch's master use the steps of a feasible schedule.
  void propose_feasible(std::span<const double> schedule, Branch& branch);

  /// Improves the prices until the master's value is within `accuracy` of the bound, the bound is
  /// `cutoff`, or so many masters are solved. Returns false in the last case.
  bool improve_prices(Branch& branch, double accuracy, double cutoff, int masters);
  /// Solves the LP with each step held to the leaf that the master uses most, if any, and tries its
  /// prices and its solution. With many storages, mixing vertices would take thousands of masters.
  void try_dispatch(Branch& branch);
  /// Takes the bound anew at the branch's prices, and leaves the trees at those.
  void update_bound(Branch& branch);
  /// Returns false if the penalty for missing a row is at its highest.
  bool raise_penalty() { return master_.raise_penalty(); }

 private:
  [[nodiscard]] std::vector<Restriction> restrictions_of(const Branch& branch,
                                                         const Box& limits) const;
  /// Makes these the branch's prices if they give more.
  void try_prices(Branch& branch, std::vector<double> prices, const Box& limits,
                  std::span<const Restriction> restrictions);
  /// The bound at these prices, at which it leaves the trees.
  [[nodiscard]] double bound_at(std::span<const double> prices, const Box& limits,
                                std::span<const Restriction> restrictions);
  /// Adds the trees' cheapest vertices that lower the master's value, or without its prices all of
  /// them. Returns whether any do.
  bool collect_proposals(Branch& branch, std::span<const double> master_prices, double min_gain);
  void drop_stale_proposals(Branch& branch, std::span<const Restriction> restrictions) const;

  const Decomposition& decomposition_;
  std::deque<StepTree>& trees_;
  Solver& solver_;
  MasterProblem master_;
  Basis dispatch_basis_;
};

}  // namespace gridbrace::proof
