/// The default method, round by round. docs/default-method.md explains it.
#pragma once

#include "dispatch.hpp"
#include "integer_search.hpp"
#include "stopping_rule.hpp"

namespace gridbrace::method {

struct Options {
  size_t breadth = 3;
  size_t max_commitments = 6;
};

inline constexpr gb_option max_commitments_option = sdk::integer_option(
    "max_commitments", "6", 1, 1000,
    "Half this many commitments of a step, rounded up, get a free dispatch in the MILP of a short "
    "window. The others enter only with fixed dispatches.");

class Method {
 public:
  /// The evaluator only says which columns the oracles read.
  Method(const sdk::Setup& setup, const sdk::Master& master, const sdk::Evaluator& evaluator,
         const Options& options);

  /// The first round looks for any feasible schedule, and each later one for a cheaper one.
  void play_round(const gb_round& round, const sdk::Evaluator& evaluator);
  /// Takes in a sample that someone else asked for.
  void observe(const gb_sample& sample);

  [[nodiscard]] const State& state() const { return state_; }
  /// Whether further rounds promise nothing.
  [[nodiscard]] bool has_converged() const { return has_converged_; }
  /// In money. It holds if the constraints are convex under each commitment, and no commitment that
  /// was not tried does better; -infinity if there is none.
  [[nodiscard]] double bound() const;

 private:
  /// The round after the first feasible schedule is a quick descent, by single flips only.
  [[nodiscard]] bool is_first_descent() const { return round_ < 2; }
  [[nodiscard]] bool is_gap_closed() const;
  [[nodiscard]] SearchLimits search_limits(bool is_broad) const;

  void start(const gb_round& round, const sdk::Evaluator& evaluator);
  /// Takes over the commitments of a schedule that someone else has found.
  void adopt_cheaper(const gb_sample* best, const sdk::Evaluator& evaluator);
  void improve(const sdk::Evaluator& evaluator);
  void improve_by_columns(const sdk::Evaluator& evaluator);
  void improve_by_lifted_cuts(const sdk::Evaluator& evaluator);
  void test_cuts_if_due(const sdk::Evaluator& evaluator);
  /// Moves one step at a time to a far side of its disjunct. Returns whether that has paid.
  bool try_far_sides(const sdk::Evaluator& evaluator);
  void round_if_moved(const sdk::Evaluator& evaluator);
  void improve_while_it_pays(size_t max_passes, auto&& search, const sdk::Evaluator& evaluator);
  /// Merges the candidates into one and dispatches that. Steps that fail are repaired.
  void dispatch_candidates(std::span<const Candidate> candidates, const sdk::Evaluator& evaluator);
  /// Returns whether it became the incumbent.
  bool try_candidate(const Candidate& candidate, DispatchGoal goal,
                     const sdk::Evaluator& evaluator);

  sdk::Setup setup_;
  sdk::Master master_;
  Options options_;
  State state_;
  std::unique_ptr<Linearizer> linearizer_;
  Dispatcher dispatcher_;
  ColumnGeneration relaxation_;
  IntegerSearch integer_search_;
  LiftedSearch lifted_search_;
  StoppingRule stopping_;
  std::optional<double> economic_cost_;
  double adopted_cost_ = infinity;
  double rounded_objective_ = infinity;  ///< of the last relaxation that was rounded
  int round_ = 0;
  int far_side_passes_ = 0;
  bool cuts_raised_cost_ = false;
  bool are_cuts_worth_testing_ = true;
  bool has_converged_ = false;
};

}  // namespace gridbrace::method
