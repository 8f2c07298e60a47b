/// Chooses the integer column on which the search over the whole horizon branches.
#pragma once

#include <array>
#include <functional>

#include "proof/master_problem.hpp"

namespace gridbrace::proof {

using Children = std::array<Branch, 2>;

/// Reliability branching: columns are ranked by their pseudocosts, which strong branching
/// initialises.
class Brancher {
 public:
  /// The model must outlive it.
  explicit Brancher(const Model& milp);

  /// Makes each integer column whole where that breaks no row and costs nothing. Returns the rest.
  [[nodiscard]] std::vector<int32_t> round(std::span<double> values) const;

  /// The two halves of a branch, each after `bound_child`. At most `trials` columns are tried
  /// besides the one that looks best. A bound counts only up to `cutoff`.
  [[nodiscard]] Children branch(const Branch& parent, std::span<const double> values,
                                std::vector<int32_t> fractional, int trials, double cutoff,
                                const std::function<void(Branch&)>& bound_child);

 private:
  /// What the bound has gained per unit by which a column was moved down, and up.
  struct Pseudocost {
    std::array<double, 2> sums = {};
    int count = 0;
  };

  [[nodiscard]] bool do_rows_hold(int32_t column, std::span<const double> values) const;
  [[nodiscard]] double expected_score(int32_t column, double value) const;

  const Model& milp_;
  std::vector<std::vector<int32_t>> rows_by_column_;
  std::vector<Pseudocost> pseudocosts_;
  Pseudocost of_all_;
};

}  // namespace gridbrace::proof
