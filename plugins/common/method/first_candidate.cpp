#include "first_candidate.hpp"

#include <cmath>

#include "diving.hpp"
#include "tuning.hpp"

namespace gridbrace::method {
namespace {

/// The MILP without its mode binaries and its costs. Charging and discharging get a cost instead,
/// so that no unit runs only because a storage could waste its output.
Model without_modes(const Problem& problem) {
  Model milp = problem.milp;
  std::ranges::fill(milp.costs, 0);
  const auto drop = [&](int32_t row) {
    milp.row_lower[row] = -infinity;
    milp.row_upper[row] = infinity;
  };
  std::ranges::for_each(problem.summed_projections, drop);
  for (const ModeBinary& mode : problem.modes) {
    milp.column_is_integer[mode.column] = 0;
    std::ranges::for_each(mode.rows, drop);
    for (const int32_t row : mode.projected_rows) {
      drop(row);
      each_term(milp, row, [&](int32_t j, double coefficient) {
        milp.costs[j] = tuning::reserved_storage_price * coefficient;
      });
    }
  }
  return milp;
}

sdk::Task task_for(const Model& milp) {
  sdk::Task task{
      &milp,
      {.relative_gap = tuning::first_candidate_gap, .max_nodes = tuning::first_candidate_nodes}};
  task.basis = {std::vector<uint8_t>(milp.costs.size(), GB_AT_LOWER),
                std::vector<uint8_t>(milp.row_lower.size(), GB_BASIC)};
  return task;
}

std::optional<Candidate> solve(const Model& milp, const Basis& basis, const sdk::Master& master,
                               State& state) {
  sdk::Task task = task_for(milp);
  task.basis = basis.empty() ? task.basis : basis;
  master.solve_all({&task, 1});
  if (!task.solution.found()) {
    return std::nullopt;
  }
  return state.candidate_of(std::move(task.solution.values), false);
}

}  // namespace

/// Branching would take a node for each switch that is fractional, so a dive rounds them down.
std::optional<Candidate> max_commitment_candidate(const sdk::Master& master, State& state) {
  const Problem& problem = state.problem;
  Model milp = without_modes(problem);
  for (const Block& block : problem.blocks) {
    for (const int32_t j : block.switches) {
      milp.costs[j] = -1;
    }
  }
  Model lp = milp;
  std::ranges::fill(lp.column_is_integer, 0);
  Basis basis = task_for(lp).basis;
  for (size_t depth = 0; depth < tuning::max_dive_depth; ++depth) {
    sdk::Task task{&lp};
    task.basis = basis;
    master.solve_all({&task, 1});
    if (!task.solution.found()) {
      break;
    }
    basis = std::move(task.basis);
    const std::vector<Fraction> fractions =
        fractions_of(problem, task.solution.values, GB_TOLERANCE);
    if (fractions.empty()) {
      Model rest = milp;
      for (const Block& block : problem.blocks) {
        for (const int32_t j : block.switches) {
          rest.column_lower[j] = rest.column_upper[j] = std::round(task.solution.values[j]);
        }
      }
      return solve(rest, basis, master, state);
    }
    std::vector<bool> is_lowered(problem.steps());
    for (auto least = fractions.rbegin(); least != fractions.rend(); ++least) {
      if (!is_lowered[least->step]) {
        is_lowered[least->step] = true;
        lp.column_upper[least->column] = 0;
      }
    }
  }
  return solve(milp, {}, master, state);
}

std::optional<Candidate> candidate_like(const double* schedule, const sdk::Master& master,
                                        State& state) {
  const Problem& problem = state.problem;
  Model milp = without_modes(problem);
  for (size_t step = 0; step < problem.steps(); ++step) {
    const Commitment commitment = problem.commitment_of_entries(
        {schedule + step * problem.point_width(), problem.point_width()});
    for (size_t s = 0; const int32_t j : problem.blocks[step].switches) {
      milp.column_lower[j] = milp.column_upper[j] = commitment[s++];
    }
  }
  return solve(milp, {}, master, state);
}

}  // namespace gridbrace::method
