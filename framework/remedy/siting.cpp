#include "remedy/siting.hpp"

#include <cmath>
#include <gridbrace/loads.hpp>
#include <set>

#include "network/network_file.hpp"
#include "remedy/narrowing.hpp"
#include "remedy/tuning.hpp"

namespace gridbrace::remedy {

Siting::Siting(const Case& original, const Lever& generation)
    : network_(original.network), generation_(generation), neighbours_(network_.buses.size()) {
  for (const Branch& branch : network_.branches) {
    if (branch.in_service) {
      neighbours_[branch.from].push_back(branch.to);
      neighbours_[branch.to].push_back(branch.from);
    }
  }
  std::vector<double> energy(network_.buses.size());
  for (const LoadView& load : load_views(original)) {
    for (int step = 0; step < original.steps; ++step) {
      energy[load.bus] += std::abs(load.mw(step));
    }
  }
  const std::vector<int> part_of = connected_parts(network_);
  std::map<int, int> centre_by_part;
  for (int bus = 0; bus < std::ssize(energy); ++bus) {
    energy[bus] += std::abs(network_.buses[bus].shunt_mw) * original.steps;
    if (energy[bus] > 0 && !network_.buses[bus].auxiliary) {
      int& centre = centre_by_part.try_emplace(part_of[bus], bus).first->second;
      centre = energy[bus] > energy[centre] ? bus : centre;
    }
  }
  for (const auto& [part, centre] : centre_by_part) {
    load_centres_.push_back(centre);
  }
}

std::vector<size_t> Siting::hops_from(int bus) const {
  const size_t unreached = neighbours_.size();
  std::vector<size_t> hops(neighbours_.size(), unreached);
  hops[bus] = 0;
  std::vector<int> queue{bus};
  for (size_t next = 0; next < queue.size(); ++next) {
    const int from = queue[next];
    for (const int to : neighbours_[from]) {
      if (hops[to] == unreached) {
        hops[to] = hops[from] + 1;
        queue.push_back(to);
      }
    }
  }
  return hops;
}

std::vector<int> Siting::spread_from(int start, size_t count) const {
  std::vector<size_t> distance = hops_from(start);
  for (size_t bus = 0; bus < distance.size(); ++bus) {
    distance[bus] =
        distance[bus] == distance.size() || network_.buses[bus].auxiliary ? 0 : distance[bus];
  }
  std::vector<int> buses;
  while (buses.size() < count && std::ranges::max(distance) > 0) {
    buses.push_back(static_cast<int>(std::ranges::max_element(distance) - distance.begin()));
    std::ranges::transform(distance, hops_from(buses.back()), distance.begin(),
                           [](size_t before, size_t now) { return std::min(before, now); });
  }
  return buses;
}

size_t Siting::spread_count(const Criterion& criterion) {
  return criterion.needs_horizon() || criterion.trials().has_wide_steps() ? 0
                                                                          : tuning::spread_sites;
}

std::vector<int> Siting::ranked_sites(const Plan& plan, size_t index,
                                      const Criterion& criterion) const {
  Trials& trials = criterion.trials();
  std::multimap<double, int> by_violation;
  for (const int bus : spread_from(plan[index].bus, tuning::ranked_buses)) {
    Plan moved = plan;
    moved[index] = {&generation_, tuning::ranking_share * plan[index].size, bus};
    double violation = 0;
    for (const int step : criterion.steps()) {
      const Verdict& own = trials.on_step(plan, step);
      violation += own.holds ? trials.violation_at(moved, step, own.point) : 0;
    }
    by_violation.emplace(violation, bus);
  }
  std::vector<int> buses;
  for (const auto& [violation, bus] : by_violation) {
    buses.push_back(bus);
  }
  return buses;
}

std::vector<int> Siting::sites_for(const Verdict& verdict) const {
  std::vector<int> sites;
  const auto add = [&](const std::vector<int>& buses, size_t up_to) {
    for (const int bus : buses) {
      if (sites.size() < up_to && !network_.buses[bus].auxiliary &&
          std::ranges::count(sites, bus) == 0) {
        sites.push_back(bus);
      }
    }
  };
  add(verdict.weak_buses, tuning::max_weak_buses);
  add(load_centres_, tuning::max_weak_buses + tuning::max_generators);
  return sites;
}

Plan Siting::with_generator(Plan plan, int bus, double size_mw) const {
  std::erase_if(plan, [bus](const Change& change) { return change.bus == bus; });
  plan.push_back(rounded_up({&generation_, size_mw, bus}));
  return plan;
}

std::optional<Plan> Siting::add_generators(Plan plan, const Criterion& criterion) const {
  const Trials& trials = criterion.trials();
  for (size_t added = 0; added < tuning::max_generators && generation_.ample_size > 0; ++added) {
    const Verdict before = criterion.verdict(plan);
    const std::vector<int> sites = sites_for(before);
    std::vector<Plan> candidates;
    for (const double share : tuning::generator_shares) {
      for (const int bus : sites) {
        candidates.push_back(with_generator(plan, bus, share * generation_.ample_size));
        if (criterion.passes(candidates.back())) {
          return candidates.back();
        }
      }
    }
    if (candidates.empty() || !trials.has_work_budget()) {
      break;
    }
    const auto violation_of = [&](const Plan& candidate) {
      return criterion.verdict(candidate).violation;
    };
    Plan best = std::ranges::min(candidates, {}, violation_of);
    if (violation_of(best) == infinity && added == 0 && load_centres_.size() > 1) {
      // Several parts cannot balance, and no violation shows the way until all can.
      for (const int bus : load_centres_) {
        best = with_generator(best, bus, tuning::generator_shares.front() * generation_.ample_size);
      }
      if (criterion.passes(best)) {
        return best;
      }
    }
    if (!(violation_of(best) < tuning::max_violation_left * before.violation)) {
      break;
    }
    // Before a second generator is added, one elsewhere may do alone.
    const Change chosen = best.back();
    for (const int bus : spread_from(chosen.bus, added == 0 ? spread_count(criterion) : 0)) {
      if (Plan elsewhere = with_generator(plan, bus, chosen.size); criterion.passes(elsewhere)) {
        return elsewhere;
      }
    }
    plan = std::move(best);
  }
  return std::nullopt;
}

void Siting::relocate(Plan& plan, size_t index, const Criterion& criterion,
                      bool is_thorough) const {
  std::set<int> tried;
  for (const Change& change : plan) {
    tried.insert(change.bus);
  }
  const auto try_bus = [&](int bus) {
    if (network_.buses[bus].auxiliary || !tried.insert(bus).second) {
      return;
    }
    Plan alternative = plan;
    alternative[index] =
        rounded_up({&generation_, tuning::alternative_share * plan[index].size, bus});
    if (criterion.passes(alternative)) {
      shrink(alternative, index, tuning::near_descent, criterion);
      plan = std::move(alternative);
    }
  };
  for (int ranked_from = -1; ranked_from != plan[index].bus;) {
    ranked_from = plan[index].bus;
    std::vector<int> alternatives = ranked_sites(plan, index, criterion);
    std::erase_if(alternatives, [&](int bus) { return tried.contains(bus); });
    alternatives.resize(std::min(alternatives.size(), tuning::promising_sites));
    std::ranges::for_each(alternatives, try_bus);
  }
  if (is_thorough) {
    std::ranges::for_each(spread_from(plan[index].bus, spread_count(criterion)), try_bus);
  }
}

}  // namespace gridbrace::remedy
