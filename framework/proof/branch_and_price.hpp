/// Branch, cut and price over the whole horizon. Each branch has a Lagrangian bound, the steps'
/// trees serve all of them, and the least bound of the open branches is the proof's.
#pragma once

#include <map>

#include "proof/branching.hpp"
#include "proof/explanation.hpp"
#include "proof/lagrangian.hpp"
#include "proof/proof_state.hpp"

namespace gridbrace::proof {

class BranchAndPrice {
 public:
  /// What it works with. All must outlive it.
  struct Context {
    const Host& host;
    const SchedulingModel& scheduling;
    const Decomposition& decomposition;
    std::deque<StepTree>& trees;
    Relaxations& relaxations;
    OracleSet& oracles;
    Solver& solver;
    ProofState& state;
  };

  explicit BranchAndPrice(const Context& context);

  /// Gives a first bound, from the MILP's linear relaxation. `feasible` is a schedule, or empty.
  void start(std::span<const double> feasible);
  /// After that, works until the proof's goal is met or nothing helps.
  void run();

  /// In place of `run`, spends a fixed amount of work on whether the steps can hold together.
  void refute();

  [[nodiscard]] SearchEnd end() const;
  /// The user's requirements that tie steps and have a price in the bound of the whole problem.
  [[nodiscard]] std::set<std::string> priced_requirements() const;
  /// Leaves the trees at the best prices of the whole problem, and notes their bound, which a
  /// cancelled round may have raised. False if it has no prices yet.
  bool return_to_root();

 private:
  /// What a round of pricing and cutting has shown.
  struct Round {
    bool is_settled;
    double gain_of_cuts = 0;
  };

  [[nodiscard]] double step_count() const { return static_cast<double>(context_.trees.size()); }
  void adapt_accuracy(double bound);
  /// Halves the accuracy. Returns false if it is at its finest.
  bool refine();
  void solve_root(int64_t max_calls = std::numeric_limits<int64_t>::max());
  /// Returns whether the prices have converged.
  bool price(Branch& branch, int masters);
  Round play_round(Branch& branch);
  bool examine_used(const Branch& branch, size_t step);

  /// Returns the branches that take its place.
  [[nodiscard]] std::vector<Branch> explore(Branch branch, bool is_diving);
  [[nodiscard]] std::vector<Branch> explore_integral(Branch branch, std::span<const double> values);
  [[nodiscard]] std::optional<Children> separate_leaves(const Branch& branch, size_t step);
  [[nodiscard]] double min_open_bound() const;

  Context context_;
  Lagrangian lagrangian_;
  Brancher brancher_;
  std::optional<Branch> root_;
  std::multimap<double, Branch> open_;
  double closed_bound_ = infinity;  ///< the least of the branches that get no more work
  double accuracy_ = infinity;      ///< the amount of cost to which pricing and cutting work
  double accuracy_share_ = 1;       ///< the accuracy over the gap
  /// A round may call the oracles this often for each step, and solve two masters fewer. It starts
  /// small, so that all steps gain early.
  int round_size_ = 2;
  int pause_nodes_ = 0;
  int nodes_to_next_cuts_ = 0;
  int64_t branchings_ = 0;
};

}  // namespace gridbrace::proof
