/// Spatial branch and bound with optimality-based bound tightening, which proves that an objective
/// stays above a goal on all solutions of a program.
#pragma once

#include <functional>

#include "relaxation/outer_approximation.hpp"

namespace gridbrace::acpf {

struct SearchGoal {
  /// Solutions above this are of no interest, which lets their part of the box be cut away.
  double cutoff;
  /// The search ends once the bound is this near to the cutoff.
  double tolerance;
  int max_nodes;
  size_t max_work;
  /// From the values of a relaxed solution, guesses the objective of a true one nearby. The guess
  /// only lowers the cutoff, since no search could prove a higher bound.
  std::function<double(std::span<const double> values)> guess_nearby;
  /// A bound below this is of no use.
  double useless = -infinity;
};

/// A lower bound on a variable over the program's solutions within the root's ranges.
[[nodiscard]] double bound_from_below(const OuterApproximation& root, Variable objective,
                                      SearchGoal goal);

}  // namespace gridbrace::acpf
