#include "remedy/splitting.hpp"

#include "network/network_file.hpp"
#include "remedy/narrowing.hpp"
#include "remedy/tuning.hpp"

namespace gridbrace::remedy {
namespace {

/// The donor loses `cut_mw`, and gives `share` of the rest to each of the buses.
Plan with_move(Plan plan, size_t donor, double cut_mw, double share, std::span<const int> buses) {
  const double rest_mw = plan[donor].size - cut_mw;
  plan[donor].size = rest_mw * (1 - share * static_cast<double>(buses.size()));
  for (const int bus : buses) {
    if (const auto own = std::ranges::find(plan, bus, &Change::bus); own != plan.end()) {
      own->size += share * rest_mw;
    } else {
      plan.push_back({plan[donor].lever, share * rest_mw, bus});
    }
  }
  std::erase_if(plan, [](const Change& change) { return change.bus >= 0 && change.size <= 0; });
  return with_generators_scaled(std::move(plan), 1);
}

}  // namespace

Splitting::Splitting(const Siting& siting, const Criterion& criterion)
    : siting_(siting),
      criterion_(criterion),
      network_(criterion.trials().original().network),
      part_of_bus_(connected_parts(network_)) {}

std::optional<Plan> Splitting::moved_to_others(const Plan& plan, size_t donor) const {
  const double cut_mw = tuning::min_moving_gain * added_mw(plan);
  for (const size_t other : generators_of(plan)) {
    if (other == donor || plan[donor].size <= cut_mw ||
        part_of_bus_[plan[other].bus] != part_of_bus_[plan[donor].bus]) {
      continue;
    }
    for (const double share : tuning::moved_shares) {
      Plan moved = with_move(plan, donor, cut_mw, share, {&plan[other].bus, 1});
      if (criterion_.passes(moved)) {
        return moved;
      }
    }
  }
  return std::nullopt;
}

void Splitting::note_weak_buses(const Plan& failed, size_t donor, std::vector<int>& sites) const {
  Trials& trials = criterion_.trials();
  if (!trials.has_work_budget()) {
    return;
  }
  for (const int bus : trials.on_step(failed, criterion_.steps().front()).weak_buses) {
    if (!network_.buses[bus].auxiliary && part_of_bus_[bus] == part_of_bus_[failed[donor].bus] &&
        std::ranges::count(failed, bus, &Change::bus) == 0 && std::ranges::count(sites, bus) == 0) {
      sites.push_back(bus);
    }
  }
}

std::optional<Plan> Splitting::moved_to_new_buses(const Plan& plan, size_t donor) const {
  const double cut_mw = tuning::min_splitting_gain * added_mw(plan);
  const size_t count = generators_of(plan).size();
  if (plan[donor].size <= 2 * cut_mw || count >= tuning::max_generators) {
    return std::nullopt;
  }
  const Plan smaller = with_move(plan, donor, cut_mw, 0, {});
  if (criterion_.passes(smaller)) {
    return smaller;
  }
  std::vector<int> sites;
  note_weak_buses(smaller, donor, sites);
  const size_t max_sites =
      criterion_.trials().has_wide_steps() ? tuning::wide_splitting_sites : tuning::splitting_sites;
  for (size_t next = 0; next < std::min(sites.size(), max_sites); ++next) {
    for (const double share : tuning::moved_shares) {
      Plan moved = with_move(plan, donor, cut_mw, share, {&sites[next], 1});
      if (criterion_.passes(moved)) {
        return moved;
      }
      note_weak_buses(moved, donor, sites);
    }
  }
  // Where several feeders are equally weak, no one more generator gains anything. So equal shares
  // go to more and more buses, each the weakest that those before have left.
  std::vector<int> chain(sites.begin(), sites.begin() + (sites.empty() ? 0 : 1));
  for (size_t length = 1;
       length == chain.size() && length <= max_sites && count + length <= tuning::max_generators;
       ++length) {
    Plan moved = with_move(plan, donor, cut_mw, 1 / static_cast<double>(length + 1), chain);
    if (criterion_.passes(moved)) {
      return moved;
    }
    note_weak_buses(moved, donor, chain);
    chain.resize(std::min(chain.size(), length + 1));
  }
  return std::nullopt;
}

std::optional<Plan> Splitting::improving_move(const Plan& plan) const {
  for (const auto move : {&Splitting::moved_to_others, &Splitting::moved_to_new_buses}) {
    for (const size_t donor : generators_of(plan)) {
      if (std::optional<Plan> moved = (this->*move)(plan, donor)) {
        return moved;
      }
    }
  }
  return std::nullopt;
}

Plan Splitting::merged(Plan plan) const {
  for (size_t donor = plan.size(); donor-- > 0;) {
    for (const size_t other : generators_of(plan)) {
      if (other == donor || plan[donor].bus < 0 ||
          part_of_bus_[plan[other].bus] != part_of_bus_[plan[donor].bus]) {
        continue;
      }
      if (Plan fewer = with_move(plan, donor, 0, 1, {&plan[other].bus, 1});
          criterion_.passes(fewer)) {
        plan = std::move(fewer);
        break;
      }
    }
  }
  return plan;
}

void Splitting::tighten(Plan& plan) const {
  shrink_generators(plan, tuning::near_descent, criterion_);
  plan = without_needless_changes(plan, criterion_);
  for (const size_t index : generators_of(plan)) {
    shrink(plan, index, tuning::near_descent, criterion_);
  }
}

Plan Splitting::improved(Plan plan) const {
  while (std::optional<Plan> smaller = improving_move(plan)) {
    const double before_mw = added_mw(plan);
    tighten(*smaller);
    for (const size_t index : generators_of(*smaller)) {
      siting_.relocate(*smaller, index, criterion_, false);
    }
    Plan with_margin = with_generators_scaled(*smaller, tuning::size_margin);
    if (added_mw(with_margin) >= before_mw) {
      break;  // rounding has used up the gain
    }
    plan = std::move(with_margin);
  }
  return merged(std::move(plan));
}

}  // namespace gridbrace::remedy
