/// Why a case's linear requirements have no solution.
#pragma once

#include "model/schedule.hpp"
#include "search/solver.hpp"

namespace gridbrace {

struct Conflict {
  std::vector<std::string> sentences;
  Schedule closest;  ///< misses the requirements by the least; empty if none was found
};

/// Names an irreducible infeasible subsystem: requirements that cannot hold together, but can
/// without any one of them. A deletion filter finds it: each requirement is dropped in turn, and
/// stays out if the rest is still infeasible.
[[nodiscard]] Conflict find_conflict(Solver& solver, const Features& features);

}  // namespace gridbrace
