/// Primal heuristics for MILPs whose integer columns belong to time steps.
///
/// The effort of branch and bound grows exponentially with the number of steps, since it must close
/// the gaps of all steps at once. Deciding a few steps at a time makes it grow linearly. Both
/// heuristics are common in lot sizing: relax-and-fix builds a solution, and fix-and-optimise
/// improves one.
#pragma once

#include <cmath>
#include <gridbrace/model.hpp>

namespace gridbrace {

/// The steps from `first` up to, but not including, `end`.
struct TimeWindow {
  int32_t first;
  int32_t end;

  [[nodiscard]] int32_t size() const { return end - first; }
  /// Whether the window contains a step. Every window contains GB_NO_STEP.
  [[nodiscard]] bool holds(int32_t step) const {
    return step == GB_NO_STEP || (step >= first && step < end);
  }
};

/// A sub-MIP: a model with some columns fixed, and the integrality of some others dropped.
struct Restriction {
  std::vector<double> fixed;     ///< the value of each column, or NaN where it is free
  std::vector<uint8_t> relaxed;  ///< 1 for each integer column that may be fractional
};

/// Keeps the integer columns of the steps in `open` integer, and fixes the earlier ones at their
/// `values`. The later ones are relaxed if `relaxes_later`, and else fixed too. A column without a
/// step counts as one of `default_step`. If that is GB_NO_STEP, it stays integer in every window.
[[nodiscard]] inline Restriction restrict_to(const gb_model& model, TimeWindow open,
                                             std::span<const double> values, bool relaxes_later,
                                             int32_t default_step) {
  const auto count = static_cast<size_t>(model.column_count);
  Restriction part{std::vector<double>(count, std::nan("")), std::vector<uint8_t>(count)};
  for (size_t j = 0; j < count; ++j) {
    const bool has_step = model.column_steps != nullptr && model.column_steps[j] != GB_NO_STEP;
    const int32_t step = has_step ? model.column_steps[j] : default_step;
    if (model.column_is_integer[j] == 0 || open.holds(step)) {
      continue;
    }
    if (relaxes_later && step >= open.end) {
      part.relaxed[j] = 1;
    } else {
      part.fixed[j] = std::round(values[j]);
    }
  }
  return part;
}

struct RelaxAndFixRules {
  int32_t width_steps;
  /// This many steps before a window are decided again, together with the window.
  int32_t overlap_steps = 0;
  /// A window without a solution is doubled by freeing earlier steps, at most this often in all.
  int max_backtracks = 0;
  int32_t default_step = GB_NO_STEP;  ///< see restrict_to
};

/// Relax-and-fix: decides the integer columns window by window, with the earlier ones fixed and the
/// later ones relaxed. `solve(Restriction, TimeWindow)` returns each sub-MIP's Solution. The result
/// has no bound, and is infeasible only if that is proved.
[[nodiscard]] Solution relax_and_fix(const gb_model& model, int32_t steps,
                                     const RelaxAndFixRules& rules, auto&& solve) {
  std::vector<double> decided;
  int backtracks = 0;
  for (TimeWindow window{0, rules.width_steps};;) {
    const TimeWindow open{window.first - rules.overlap_steps, window.end};
    Solution part = solve(restrict_to(model, open, decided, true, rules.default_step), window);
    if (part.found() && window.end >= steps) {
      return {.outcome = GB_MILP_FEASIBLE,
              .objective = part.objective,
              .values = std::move(part.values)};
    }
    if (part.found()) {
      decided = std::move(part.values);
      window = {window.end, window.end + rules.width_steps};
    } else if (window.first == 0 && part.outcome == GB_MILP_INFEASIBLE) {
      return part;
    } else if (window.first == 0 || ++backtracks > rules.max_backtracks) {
      return {};
    } else {
      window.first = std::max(0, window.first - window.size());
    }
  }
}

struct FixAndOptimiseRules {
  int32_t width_steps;
  int max_passes;
  /// Every other pass shifts its windows by half a width, so that they span the borders of the pass
  /// before. This says whether the first pass or the second is the first shifted one.
  bool shifts_first_pass = false;
};

/// Fix-and-optimise: passes over the horizon in windows. `optimise(TimeWindow)` searches one with
/// the integer columns of the others fixed, and returns whether another pass is worthwhile.
void fix_and_optimise(int32_t steps, const FixAndOptimiseRules& rules, auto&& optimise) {
  const int32_t width = rules.width_steps;
  bool is_promising = true;
  for (int pass = 0; is_promising && pass < rules.max_passes; ++pass) {
    is_promising = false;
    const bool is_shifted = (pass % 2 == 0) == rules.shifts_first_pass;
    for (int32_t first = is_shifted ? -width / 2 : 0; first < steps; first += width) {
      is_promising =
          optimise(TimeWindow{std::max(first, 0), std::min(first + width, steps)}) || is_promising;
    }
  }
}

}  // namespace gridbrace
