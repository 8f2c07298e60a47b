#include "remedy/finder.hpp"

#include <numeric>
#include <set>

#include "remedy/narrowing.hpp"
#include "remedy/splitting.hpp"
#include "remedy/tuning.hpp"

namespace gridbrace::remedy {
namespace {

/// The steps that may fail alone: those that the closest schedule fails, the worst first. The steps
/// with the highest and the lowest net load come next, since the order of a failed search's
/// violations says little.
std::vector<int> suspect_steps(const Case& original, const Audit* closest) {
  std::vector<int> steps;
  if (closest == nullptr) {
    steps.resize(original.steps);
    std::iota(steps.begin(), steps.end(), 0);
  } else {
    for (std::set<int> seen{GB_NO_STEP}; const Violation& violation : closest->violations) {
      if (seen.insert(violation.step).second) {
        steps.push_back(violation.step);
      }
    }
  }
  for (const double sign : {1, -1}) {
    if (steps.size() > 2) {
      const auto extreme = std::ranges::min_element(
          steps.begin() + 1, steps.end(), {},
          [&](int step) { return sign * (original.load_mw[step] - original.renewables_mw[step]); });
      std::rotate(steps.begin() + 1, extreme, extreme + 1);
    }
  }
  return steps;
}

bool has_generator(const Plan& plan) { return !generators_of(plan).empty(); }

/// With larger sizes, and outages given up altogether.
Plan enlarged(const Plan& plan, double factor) {
  Plan larger = scaled(plan, factor);
  for (Change& change : larger) {
    change.steps = change.lever->steps;
  }
  return larger;
}

}  // namespace

Finder::Finder(Trials& trials, const Lever& generation, const Audit* closest)
    : trials_(trials), siting_(trials.original(), generation) {
  if (trials.can_try_steps()) {
    suspects_ = suspect_steps(trials.original(), closest);
  }
}

std::optional<Plan> Finder::start(const LeverSet& lever_set, const Criterion& criterion) const {
  for (const Plan& plan : lever_set.starts) {
    if (!plan.empty() && criterion.passes(plan)) {
      return plan;
    }
  }
  return lever_set.may_add_generators ? siting_.add_generators(lever_set.starts.back(), criterion)
                                      : std::nullopt;
}

Plan Finder::narrow(const Plan& generous, const Criterion& criterion, bool relocates) const {
  Plan plan = without_needless_changes(generous, criterion);
  // Several generators shrink together first. Otherwise the first one would rely on the generous
  // sizes of the others, which then could not shrink.
  const bool has_several = generators_of(plan).size() > 1;
  if (has_several) {
    shrink_generators(plan, tuning::first_descent, criterion);
  }
  // From the last, so that the least preferred changes become the smallest.
  for (size_t index = plan.size(); index-- > 0;) {
    if (plan[index].size == 0) {
      continue;
    }
    const bool is_near = has_several && plan[index].bus >= 0;
    shrink(plan, index, is_near ? tuning::near_descent : tuning::first_descent, criterion);
    if (relocates && plan[index].bus >= 0) {
      siting_.relocate(plan, index, criterion);
    }
    if (!criterion.needs_horizon()) {
      plan[index] = scaled({plan[index]}, tuning::size_margin).front();
    }
  }
  if (relocates && !criterion.needs_horizon()) {
    plan = Splitting(siting_, criterion).improved(std::move(plan));
  }
  for (size_t index = plan.size(); index-- > 0;) {
    if (!plan[index].steps.empty()) {
      narrow_waiver(plan, index, suspects_, criterion);
    }
  }
  return plan;
}

bool Finder::add_critical_step(const Plan& plan) {
  std::vector<int> failing;
  for (const int step : suspects_) {
    if (failing.size() < tuning::failures_compared && std::ranges::count(critical_, step) == 0 &&
        !trials_.is_known_to_hold({}, step) && !trials_.on_step(plan, step).holds) {
      failing.push_back(step);
    }
  }
  if (!failing.empty()) {
    critical_.insert(critical_.begin(), std::ranges::max(failing, {}, [&](int step) {
                       return trials_.on_step(plan, step).violation;
                     }));
  }
  return !failing.empty();
}

std::optional<Plan> Finder::fit_to_steps(const LeverSet& lever_set) {
  if (critical_.empty() && !add_critical_step({})) {
    return Plan();
  }
  const Criterion criterion(trials_, critical_, false);
  std::optional<Plan> fitted;
  // Comparing buses takes the most runs, so it waits until the critical steps seem complete.
  for (bool relocates = false;;) {
    const std::optional<Plan> generous = start(lever_set, criterion);
    if (!generous) {
      return fitted;
    }
    Plan plan = narrow(*generous, criterion, relocates);
    if (!add_critical_step(plan)) {
      fitted = std::move(plan);
      if (relocates || !has_generator(*fitted)) {
        return fitted;
      }
      relocates = true;
    }
  }
}

std::optional<Plan> Finder::fit_to_horizon(const LeverSet& lever_set, const Plan& of_steps) {
  const Criterion criterion(trials_, critical_, true);
  if (!of_steps.empty()) {
    if (trials_.on_horizon(of_steps).holds) {
      return of_steps;
    }
    for (const double factor : tuning::horizon_growth) {
      if (const Plan larger = enlarged(of_steps, factor); criterion.passes(larger)) {
        return narrow(larger, criterion, true);
      }
    }
  }
  const std::optional<Plan> generous = start(lever_set, criterion);
  return generous ? std::optional(narrow(*generous, criterion, true)) : std::nullopt;
}

std::optional<Plan> Finder::find(const LeverSet& lever_set) {
  trials_.renew_work_budget();
  const std::optional<Plan> of_steps = fit_to_steps(lever_set);
  const std::optional<Plan> plan = of_steps ? fit_to_horizon(lever_set, *of_steps) : std::nullopt;
  return plan && trials_.on_horizon(*plan).holds ? plan : std::nullopt;
}

std::optional<Plan> Finder::much_smaller_with(const Lever& generation, Plan plan) {
  if (!has_generator(plan) || critical_.empty()) {
    return std::nullopt;
  }
  trials_.renew_work_budget();
  for (const size_t index : generators_of(plan)) {
    plan[index].lever = &generation;
  }
  const Plan smaller = with_generators_scaled(plan, tuning::steep_droop_share);
  const Criterion criterion(trials_, critical_, false);
  if (!criterion.passes(smaller)) {
    return std::nullopt;
  }
  Plan smallest = smaller;
  shrink_generators(smallest, tuning::near_descent, criterion);
  for (const double factor : tuning::horizon_growth) {
    const Plan larger = with_generators_scaled(smallest, factor);
    if (added_mw(larger) >= added_mw(smaller)) {
      break;
    }
    if (trials_.on_horizon(larger).holds) {
      return larger;
    }
  }
  return trials_.on_horizon(smaller).holds ? std::optional(smaller) : std::nullopt;
}

}  // namespace gridbrace::remedy
