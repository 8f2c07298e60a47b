#include "remedy/narrowing.hpp"

#include <cmath>
#include <numeric>

#include "remedy/tuning.hpp"

namespace gridbrace::remedy {
namespace {

using Items = std::vector<int>;

Items joined(Items first, std::span<const int> second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// Those of `candidates` that `kept` needs in order to pass, given that it passes with all of them
/// and not alone. Halving finds k of n in about 2 k log2(n / k) trials, and prefers the first. This
/// is Junker's QuickXplain.
Items quick_xplain(const Items& kept, std::span<const int> candidates,
                   const std::function<bool(const Items&)>& passes) {
  if (candidates.size() <= 1) {
    return {candidates.begin(), candidates.end()};
  }
  const auto needed_beside = [&](const Items& more, std::span<const int> half) {
    const Items base = joined(kept, more);
    return !more.empty() && passes(base) ? Items() : quick_xplain(base, half, passes);
  };
  const auto first_half = candidates.first(candidates.size() / 2);
  const Items of_second =
      needed_beside(joined({}, first_half), candidates.subspan(first_half.size()));
  return joined(needed_beside(of_second, first_half), of_second);
}

Plan with_size(Plan plan, size_t index, double size) {
  plan[index].size = size;
  plan[index] = rounded_up(plan[index]);
  return plan;
}

double bracket_of(const Criterion& criterion) {
  return criterion.needs_horizon() ? tuning::horizon_bracket : tuning::step_bracket;
}

/// Bisects the ratio between a size that fails and the plan's own, which passes.
void bisect(Plan& plan, size_t index, double failing, const Criterion& criterion) {
  while (plan[index].size > bracket_of(criterion) * failing) {
    const Plan between = with_size(plan, index, std::sqrt(failing * plan[index].size));
    if (between[index].size >= plan[index].size) {
      return;  // rounding leaves no size in between
    }
    if (criterion.passes(between)) {
      plan = between;
    } else {
      failing = between[index].size;
    }
  }
}

}  // namespace

Plan without_needless_changes(const Plan& plan, const Criterion& criterion) {
  const auto part_of = [&plan](Items indices) {
    std::ranges::sort(indices);
    Plan part;
    for (const int index : indices) {
      part.push_back(plan[index]);
    }
    return part;
  };
  Items all(plan.size());
  std::iota(all.begin(), all.end(), 0);
  return part_of(quick_xplain(
      {}, all, [&](const Items& indices) { return criterion.passes(part_of(indices)); }));
}

void shrink(Plan& plan, size_t index, double descent, const Criterion& criterion) {
  double min_size = tuning::min_size_share * plan[index].lever->ample_size;
  if (const Criterion of_steps = criterion.of_steps_alone();
      criterion.needs_horizon() && !of_steps.is_empty()) {
    // What the steps need alone is cheap to find, and a lower bound.
    Plan relaxed = plan;
    shrink(relaxed, index, descent, of_steps);
    min_size = relaxed[index].size;
  }
  for (; plan[index].size > tuning::step_bracket * min_size; descent *= descent) {
    const Plan smaller = with_size(plan, index, std::max(min_size, plan[index].size / descent));
    if (smaller[index].size >= plan[index].size) {
      return;
    }
    if (!criterion.passes(smaller)) {
      bisect(plan, index, smaller[index].size, criterion);
      return;
    }
    plan = smaller;
  }
}

void shrink_generators(Plan& plan, double descent, const Criterion& criterion) {
  const Plan given = plan;
  const auto passes_at = [&](double factor) {
    Plan smaller = with_generators_scaled(given, factor);
    const bool passes = criterion.passes(smaller);
    if (passes) {
      plan = std::move(smaller);
    }
    return passes;
  };
  double passing = 1;
  for (; passing / descent > tuning::min_size_share && passes_at(passing / descent);
       descent *= descent) {
    passing /= descent;
  }
  for (double failing = passing / descent; passing > bracket_of(criterion) * failing;) {
    const double between = std::sqrt(failing * passing);
    (passes_at(between) ? passing : failing) = between;
  }
}

void narrow_waiver(Plan& plan, size_t index, std::span<const int> suspects,
                   const Criterion& criterion) {
  Trials& trials = criterion.trials();
  const Items waived = plan[index].steps;
  const auto waiving = [&](Items steps) {
    std::ranges::sort(steps);
    Plan narrower = plan;
    narrower[index].steps = std::move(steps);
    return narrower;
  };
  Plan others = plan;
  others.erase(others.begin() + static_cast<ptrdiff_t>(index));
  Items needed;
  Items doubtful;
  for (const int step : suspects) {
    if (std::ranges::binary_search(waived, step)) {
      const bool holds = trials.has_work_budget() && trials.on_step(others, step).holds;
      (holds ? doubtful : needed).push_back(step);
    }
  }
  if (criterion.needs_horizon() && (needed.empty() || !criterion.passes(waiving(needed)))) {
    // Steps that hold alone may not hold together, when they share a storage's energy, say.
    std::ranges::copy_if(waived, std::back_inserter(doubtful),
                         [&](int step) { return std::ranges::count(suspects, step) == 0; });
    const auto passes = [&](const Items& steps) { return criterion.passes(waiving(steps)); };
    needed = joined(needed, quick_xplain(needed, doubtful, passes));
  }
  if (!needed.empty()) {
    plan = waiving(needed);
  }
}

}  // namespace gridbrace::remedy
