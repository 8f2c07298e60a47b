/// Tests whether the most expensive cuts are too strict.
///
/// A tangent of a nonconvex constraint can rule out feasible points, and no master problem would
/// ever ask for one of those. So some are tried on purpose: the cheapest dispatch of a disjunct
/// without the cuts of one constraint, and what the steps before and after have found feasible. A
/// cut that such a point refutes is moved back.
#pragma once

#include "column_generation.hpp"

namespace gridbrace::method {

/// Tests the `per_step` best disjuncts of each step, at the relaxation's prices. Returns whether a
/// cut was refuted.
/// If `is_cautious`, the oracles evaluate each point first, and only cuts that are far off are
/// moved.
bool test_cuts(const sdk::Master& master, State& state, ColumnGeneration& relaxation,
               Linearizer& linearizer, size_t per_step, bool is_cautious,
               const sdk::Evaluator& evaluator);

/// A concave constraint can split a disjunct in two, as where a storage may charge or discharge at
/// full power, but not idle. Its cuts then describe only the incumbent's side. This returns copies
/// of the incumbent's disjuncts whose cuts are tangents on another side, the cheapest at the
/// relaxation's prices first.
[[nodiscard]] std::vector<Disjunct> find_far_sides(State& state, ColumnGeneration& relaxation,
                                                   Linearizer& linearizer, size_t max_count,
                                                   const sdk::Evaluator& evaluator);

/// Replaces the cuts of the incumbent's disjuncts by tangents at the incumbent. Cuts that were
/// taken elsewhere and moved back can hold it at a point that is not even a local optimum.
void renew_cuts(State& state, Linearizer& linearizer, const sdk::Evaluator& evaluator);

}  // namespace gridbrace::method
