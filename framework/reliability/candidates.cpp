#include "reliability/candidates.hpp"

#include <fmt/core.h>

#include <utility>

#include "reliability/tuning.hpp"
#include "risk/tuning.hpp"
#include "support/log.hpp"

namespace gridbrace::reliability {
namespace {

bool falls_short(double reached, double wanted) {
  return reached < wanted - tuning::index_tolerance;
}

/// The case in which each generator may run only in those steps in which it does in the schedule.
Case within_commitment(Case grid_case, const Schedule& schedule) {
  const Layout layout(grid_case);
  for (size_t index = 0; Generator & unit : grid_case.generators) {
    for (size_t step = 0; step < layout.steps; ++step) {
      if (layout.step(schedule, step)[Layout::generator_on(index)] < 0.5) {
        unit.max_output_mw[step] = 0;
      }
    }
    ++index;
  }
  return grid_case;
}

}  // namespace

std::vector<PluginChoice> with_scenarios(const std::vector<PluginChoice>& oracles,
                                         const std::vector<Realisation>& scenarios) {
  std::vector<PluginChoice> all = oracles;
  for (const Realisation& scenario : scenarios) {
    const auto shared = std::make_shared<const Realisation>(scenario);
    for (const PluginChoice& oracle : oracles) {
      all.emplace_back(oracle).realisation = shared;
    }
  }
  return all;
}

Candidates::Candidates(const Pipeline& pipeline, const DrawSetup& setup, FailureModes& modes,
                       const RiskChain& chain, const std::function<double()>& seconds,
                       RunResult& result)
    : pipeline_(pipeline),
      modes_(modes),
      chain_(chain),
      seconds_(seconds),
      result_(result),
      host_(setup.forecast, setup.seed),
      oracles_(host_, setup.oracles),
      max_indices_(setup.forecast.steps,
                   std::vector<double>(risk_tuning::max_modes_per_step, risk_tuning::max_index)) {}

Candidate& Candidates::add(Schedule schedule, double near_index) {
  const auto known = std::ranges::find(
      all_, schedule,
      [](const Candidate& other) -> const Schedule& { return other.audit.schedule; });
  if (known != all_.end()) {
    return *known;
  }
  const QuietScope quiet;  // the oracles have given their warnings in the first run
  Candidate candidate{audit_schedule(host_.grid_case(), oracles_, std::move(schedule)), {}};
  modes_.discover(candidate.audit.schedule, near_index);
  candidate.profile = modes_.profile(candidate.audit.schedule);
  candidate.summed_risk = chain_.sum(candidate.profile);
  return all_.emplace_back(std::move(candidate));
}

/// Each run may take half of the time that is left.
RunResult Candidates::run_with(const Case& grid_case, const std::vector<Realisation>& scenarios,
                               double effort) {
  Pipeline pipeline = pipeline_;
  pipeline.search.effort *= effort;
  pipeline.oracles = with_scenarios(pipeline_.oracles, scenarios);
  if (double& max_seconds = pipeline.stop.max_seconds; max_seconds > 0) {
    max_seconds = (max_seconds + seconds_()) / 2;
  }
  SurvivalRecord& record = *result_.survival;
  show_status(fmt::format("survival target: run {}", ++record.runs));
  record.scenarios = std::max<int64_t>(record.scenarios, std::ssize(scenarios));
  const QuietScope quiet;
  RunResult run = run_pipeline(pipeline, grid_case,
                               {.seconds_before = seconds_(),
                                .trial_patience = has_driver(pipeline) ? tuning::driver_patience
                                                                       : tuning::learner_patience});
  add_work(run, result_);
  if (!cut_short_notice(run).empty()) {
    result_.stop_reason = limit_that_ended(run);
  }
  if (!run.failure.empty()) {
    throw std::runtime_error(run.failure);
  }
  return run;
}

/// The closest schedule shows what is within reach, unless an earlier one was safer in that step.
/// But where two modes oppose each other, it has given up on one to keep the other. Then both are
/// asked for the mean.
void Candidates::lower_max_indices_at(size_t step, const std::vector<double>& wanted,
                                      const Candidate& closest) {
  const Candidate* safest = &closest;
  for (const Candidate& other : all_) {
    if ((base_ == nullptr || &other == base_) && other.audit.worst_by_step[step] <= GB_TOLERANCE &&
        other.profile.step_risk(step) < safest->profile.step_risk(step)) {
      safest = &other;
    }
  }
  const std::vector<double>& reached = safest->profile.indices[step];
  const size_t count = std::min(wanted.size(), reached.size());
  std::vector<double> lowered(wanted.size(), risk_tuning::max_index);
  for (size_t mode = 0; mode < count; ++mode) {
    if (!falls_short(reached[mode], wanted[mode])) {
      continue;
    }
    double index = reached[mode];
    for (size_t other = 0; other < count; ++other) {
      const bool is_held_back =
          modes_.correlation(step, mode, other) < tuning::opposed_correlation &&
          reached[other] > reached[mode] && !falls_short(wanted[other], reached[other]);
      if (is_held_back) {
        index = std::min(wanted[mode], (reached[mode] + reached[other]) / 2);
        lowered[other] = std::min(lowered[other], index);
      }
    }
    lowered[mode] = std::min(lowered[mode], index);
  }
  for (size_t mode = 0; mode < count; ++mode) {
    max_indices_[step][mode] =
        std::clamp(lowered[mode] - 2 * tuning::index_tolerance, 0.0, max_indices_[step][mode]);
  }
}

bool Candidates::lower_max_indices(const ModeIndices& wanted, const Candidate& closest) {
  bool has_fallen = false;
  for (size_t step = 0; step < wanted.size(); ++step) {
    const std::vector<double>& reached = closest.profile.indices[step];
    for (size_t mode = 0; mode < std::min(wanted[step].size(), reached.size()); ++mode) {
      if (falls_short(reached[mode], wanted[step][mode])) {
        lower_max_indices_at(step, wanted[step], closest);
        has_fallen = true;
        break;
      }
    }
  }
  return has_fallen;
}

Candidate* Candidates::run_at(ModeIndices indices, double near_index, double effort) {
  return run_with_lowering(host_.grid_case(), std::move(indices), near_index, effort);
}

Candidate* Candidates::redispatch(const Candidate& base, ModeIndices indices, double near_index) {
  ModeIndices max_indices = max_indices_;
  std::vector<ModeIndices> tried = std::exchange(tried_, {});
  base_ = &base;
  Candidate* found = run_with_lowering(within_commitment(host_.grid_case(), base.audit.schedule),
                                       std::move(indices), near_index, tuning::rough_effort);
  base_ = nullptr;
  max_indices_ = std::move(max_indices);
  tried_ = std::move(tried);
  return found;
}

Candidate* Candidates::run_with_lowering(const Case& grid_case, ModeIndices indices,
                                         double near_index, double effort) {
  Candidate* found = nullptr;
  for (int attempt = 0; attempt < tuning::attempts_per_run; ++attempt) {
    for (size_t step = 0; step < indices.size(); ++step) {
      for (size_t mode = 0; double& index : indices[step]) {
        index = std::clamp(index, 0.0, max_indices_[step][mode++]);
      }
    }
    if (std::ranges::count(tried_, indices) > 0) {
      break;
    }
    tried_.push_back(indices);
    RunResult run = run_with(grid_case, modes_.scenarios(indices), effort);
    if (!run.audit) {
      break;
    }
    log(LogLevel::debug, fmt::format("survival: a run ended by {} with {} violations",
                                     name_of(run.stop_reason), run.audit->violations.size()));
    found = &add(run.audit->schedule, near_index);
    found->windows = std::move(run.windows);
    if (run.status == Status::feasible || !lower_max_indices(indices, *found)) {
      break;
    }
  }
  return found;
}

}  // namespace gridbrace::reliability
