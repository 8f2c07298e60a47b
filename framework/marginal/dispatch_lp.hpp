/// The dispatch of a schedule's commitment as an LP, with tangents in place of the oracles.
///
/// At a dispatch that is optimal for its commitment, the LP with the tangents of the binding
/// constraints has the same optimum, and its duals are the Karush-Kuhn-Tucker multipliers of the
/// nonlinear problem. Where the LP finds a cheaper dispatch, Kelley's cutting planes follow it.
#pragma once

#include <gridbrace/basis.hpp>

#include "model/scheduling_model.hpp"
#include "oracle/oracle_set.hpp"
#include "search/solver.hpp"

namespace gridbrace {

/// A row g + gradient . (x - x0) <= 0, taken at one of the LP's `dispatches`.
struct Tangent {
  int32_t step;        ///< GB_NO_STEP for a constraint of an oracle that couples steps
  int32_t constraint;  ///< among the step constraints, or else among the horizon constraints
  size_t dispatch;
  double value;  ///< g(x0)
  int32_t row;
  double scale;  ///< the row is the tangent divided by this
};

struct DispatchLp {
  /// The plain formulation, so that no implied row takes a requirement's dual. The tangents follow
  /// its own rows.
  SchedulingModel model;
  std::vector<Schedule> dispatches = {};  ///< the first is the schedule
  std::vector<Tangent> tangents = {};
  Solution solution = {};  ///< with duals, if it is optimal
};

/// For a completed schedule that has passed the audit. Throws Stop when the host cancels.
[[nodiscard]] DispatchLp solve_dispatch_lp(const Host& host, OracleSet& oracles, Solver& solver,
                                           const Schedule& schedule);

/// About how often solve_dispatch_lp evaluates each step, apart from finite differences.
inline constexpr int usual_tangent_rounds = 4;

}  // namespace gridbrace
