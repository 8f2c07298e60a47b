#include "risk/survival.hpp"

#include <fmt/core.h>

#include <set>

#include "risk/draw_oracles.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

using Kinds = std::set<std::string>;

/// The kinds of constraint that one draw violates, by the name of their scenario.
std::map<std::string, Kinds> failures_in(DrawOracles&& draw) {
  const Verdicts verdicts = draw.judge_horizon();
  const OracleSet& oracles = draw.oracles();
  std::map<std::string, Kinds> failures;
  const auto note = [&](std::span<const gb_constraint> constraints, const Answer& answer) {
    for (size_t k = 0; answer.violation > 0 && k < constraints.size(); ++k) {
      if (answer.values[k] > GB_TOLERANCE) {
        failures[constraints[k].scenario].insert(constraints[k].kind);
      }
    }
  };
  for (const SharedAnswer& answer : verdicts.steps) {
    note(oracles.step_constraints(), *answer);
  }
  note(oracles.horizon_constraints(), *verdicts.horizons.front());
  return failures;
}

void count(Survival& survival, const Kinds& violated) {
  survival.survived += violated.empty() ? 1 : 0;
  for (const std::string& kind : violated) {
    ++survival.failures_by_kind[kind];
  }
}

SurvivalStudy study_draws(const DrawSetup& setup, const Schedule& schedule,
                          const MonteCarlo& settings, const std::function<Realisation()>& next_draw,
                          const std::function<bool(int64_t)>& may_go_on) {
  SurvivalStudy study{.settings = settings};
  std::map<std::string, size_t> outage_of_scenario;
  for (const Outage& outage : setup.forecast.outages) {
    outage_of_scenario.emplace(outage.name, study.by_outage.size());
    outage_of_scenario[fmt::format("{}/{}", drawn_deviation, outage.name)] = study.by_outage.size();
    study.by_outage.push_back({.outage = outage.name});
  }
  for (int64_t draw = 0; draw < settings.draws; ++draw) {
    if (draw > 0 && may_go_on && !may_go_on(draw)) {
      study.settings.draws = draw;
      break;
    }
    if (draw % 16 == 0) {
      show_status(fmt::format("draw {} of {}", draw + 1, settings.draws));
    }
    std::vector<Kinds> by_outage(study.by_outage.size());
    Kinds anywhere;
    for (const auto& [scenario, kinds] : failures_in({setup, next_draw(), schedule})) {
      // What is tied to no outage must hold under each.
      const auto named = outage_of_scenario.find(scenario);
      const std::span<Kinds> all(by_outage);
      for (Kinds& violated :
           named == outage_of_scenario.end() ? all : all.subspan(named->second, 1)) {
        violated.insert(kinds.begin(), kinds.end());
      }
      anywhere.insert(kinds.begin(), kinds.end());
    }
    for (size_t outage = 0; outage < by_outage.size(); ++outage) {
      count(study.by_outage[outage], by_outage[outage]);
    }
    count(study.all, anywhere);
  }
  show_status("");
  return study;
}

}  // namespace

Interval wilson_interval(int64_t successes, int64_t trials) {
  constexpr double z = 1.959963984540054;
  const auto hits = static_cast<double>(successes);
  const auto n = static_cast<double>(trials);
  const double centre = (hits + z * z / 2) / (n + z * z);
  const double radius = z * std::sqrt(hits * (n - hits) / n + z * z / 4) / (n + z * z);
  return {successes == 0 ? 0 : centre - radius, successes == trials ? 1 : centre + radius};
}

SurvivalStudy study_survival(const Case& grid_case, const Schedule& schedule,
                             const std::vector<PluginChoice>& oracles, uint64_t oracle_seed,
                             const MonteCarlo& settings,
                             const std::function<bool(int64_t)>& may_go_on) {
  const ForecastErrors errors(grid_case, settings.errors);
  std::mt19937_64 engine(settings.seed);
  return study_draws(
      {grid_case, oracles, oracle_seed}, schedule, settings, [&] { return errors.draw(engine); },
      may_go_on);
}

SurvivalStudy study_members(const Case& grid_case, const Schedule& schedule,
                            const std::vector<PluginChoice>& oracles, uint64_t oracle_seed,
                            std::span<const Realisation> members,
                            const std::function<bool(int64_t)>& may_go_on) {
  size_t next = 0;
  return study_draws(
      {grid_case, oracles, oracle_seed}, schedule, {.draws = std::ssize(members)},
      [&] { return members[next++]; }, may_go_on);
}

}  // namespace gridbrace
