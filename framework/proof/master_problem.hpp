/// The restricted master problem: an LP that mixes known vertices of each step under the coupling
/// rows. Each of those may be missed at a penalty, so that there are always prices.
#pragma once

#include <gridbrace/basis.hpp>

#include "proof/step_tree.hpp"
#include "search/solver.hpp"

namespace gridbrace::proof {

/// A vertex of a step as a column of the master: a proposal, in Dantzig and Wolfe's term.
struct Proposal {
  struct Entries {
    std::vector<double> values;
    double cost;
    Terms by_row;
  };

  std::shared_ptr<const Entries> entries;
  std::optional<size_t> leaf;  ///< none for a step of a feasible schedule, which no cut excludes
  uint8_t status = GB_AT_LOWER;
  int idle_masters = 0;
  double weight = 0;
};

/// A node of the search over the horizon: its branching decisions and its column generation.
struct Branch {
  struct Limit {
    int32_t column;
    double lower;
    double upper;
  };
  struct Exclusion {
    size_t step;
    size_t node;
  };

  std::vector<Limit> limits = {};
  std::vector<Exclusion> exclusions = {};

  double bound = -infinity;         ///< the best so far
  std::vector<double> prices = {};  ///< of the coupling rows
  double bound_at_prices = -infinity;

  // Of the last master:
  std::vector<std::vector<Proposal>> proposals = {};  ///< by step
  Basis basis = {};  ///< of the rows and the columns that are no proposals
  /// No prices give a higher bound, unless one of the vertices that the master uses is cut off.
  double master_value = infinity;
  bool misses_rows = false;
  std::vector<double> other_values = {};  ///< of the columns in no block

  /// The MILP's bounds, narrowed by the limits.
  [[nodiscard]] Box box(const Model& milp) const;
  /// The master's solution by column of the MILP; empty if it has none.
  [[nodiscard]] std::vector<double> solution(const Decomposition& decomposition) const;
};

class MasterProblem {
 public:
  /// Both must outlive it.
  MasterProblem(const Decomposition& decomposition, Solver& solver);

  [[nodiscard]] Proposal make_proposal(size_t step, std::vector<double> values,
                                       std::optional<size_t> leaf) const;
  /// Returns the prices of the coupling rows and then of the steps, or nothing if the solve fails.
  [[nodiscard]] std::vector<double> solve(Branch& branch, const Box& box);
  /// Returns false if it is at its highest.
  bool raise_penalty();

 private:
  [[nodiscard]] Model build(const Branch& branch, const Box& box, Basis& basis) const;

  const Decomposition& decomposition_;
  Solver& solver_;
  std::vector<Terms> entries_by_column_;  ///< in the coupling rows
  std::vector<double> penalties_;         ///< by coupling row
  int penalty_raises_ = 0;
};

}  // namespace gridbrace::proof
