/// Merges the candidates of several windows into one.
#include <cmath>

#include "dispatch.hpp"
#include "tuning.hpp"

namespace gridbrace::method {

/// A long horizon has many windows to merge, and each must not cost an LP over all of it.
void Dispatcher::confine(MasterSpec& spec, std::span<const int32_t> changed,
                         std::span<const double> values) const {
  const Problem& problem = state_.problem;
  const std::vector<int32_t>& column_steps = problem.milp.column_steps;
  Window window{problem.steps(), 0};
  for (const int32_t j : changed) {
    if (column_steps[j] != GB_NO_STEP && std::abs(spec.bounds.lower[j] - values[j]) > 0.5) {
      const auto step = static_cast<size_t>(column_steps[j]);
      window = {std::min(window.first, step), std::max(window.end, step + 1)};
    }
  }
  window = window.widened(tuning::merging_steps, problem.steps());
  for (int32_t j = 0; j < problem.milp.column_count(); ++j) {
    if (column_steps[j] != GB_NO_STEP && !window.holds(static_cast<size_t>(column_steps[j]))) {
      spec.fix(j, values[j]);
      spec.steps[column_steps[j]] = {};
    }
  }
}

std::optional<Candidate> Dispatcher::with_changes(const Candidate& base, const Candidate& other) {
  const Problem& problem = state_.problem;
  const EvaluatedCandidate& incumbent = *state_.incumbent;
  Candidate trial = base;
  bool is_new = false;
  for (size_t step = 0; step < problem.steps(); ++step) {
    const Disjunct* before = incumbent.disjuncts[step];
    if (other.disjuncts[step] != before && other.disjuncts[step] != base.disjuncts[step]) {
      if (base.disjuncts[step] != before) {
        return std::nullopt;
      }
      trial.disjuncts[step] = other.disjuncts[step];
    }
  }
  std::vector<int32_t> changed;
  for (int32_t j = 0; j < problem.milp.column_count(); ++j) {
    if (problem.milp.column_is_integer[j] != 0 &&
        std::abs(other.values[j] - incumbent.values[j]) > 0.5) {
      is_new = is_new || std::abs(other.values[j] - base.values[j]) > 0.5;
      trial.values[j] = other.values[j];
      changed.push_back(j);
    }
  }
  if (!is_new) {
    return std::nullopt;
  }
  MasterSpec spec = spec_for(base);
  for (size_t step = 0; step < problem.steps(); ++step) {
    spec.steps[step] = {{trial.disjuncts[step]}};
  }
  for (const int32_t j : changed) {
    spec.fix(j, std::round(other.values[j]));
  }
  confine(spec, changed, base.values);
  std::optional<MasterSolution> primal = solve(spec, {}, &trial.values, 0);
  if (!primal) {
    return std::nullopt;
  }
  return Candidate{std::move(primal->values), std::move(trial.disjuncts), primal->objective};
}

Candidate Dispatcher::merge(std::span<const Candidate> candidates) {
  const auto first = std::ranges::find_if(candidates, &Candidate::has_integer_modes);
  if (candidates.size() == 1 || !state_.has_feasible()) {
    return candidates.front();
  }
  Candidate merged = first != candidates.end() ? *first : *state_.incumbent;
  for (const Candidate& other : candidates) {
    if (std::optional<Candidate> both = with_changes(merged, other);
        both && both->objective < merged.objective) {
      merged = std::move(*both);
    }
  }
  return merged;
}

}  // namespace gridbrace::method
