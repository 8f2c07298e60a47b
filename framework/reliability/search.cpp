#include "reliability/search.hpp"

#include <fmt/core.h>

#include "reliability/blend.hpp"
#include "reliability/tuning.hpp"
#include "risk/normal.hpp"
#include "risk/risk_estimate.hpp"
#include "risk/tuning.hpp"
#include "support/log.hpp"

namespace gridbrace::reliability {

RiskSearch::RiskSearch(const Pipeline& pipeline, const DrawSetup& setup,
                       const ErrorDistribution& errors, const SurvivalTarget& target,
                       const std::function<double()>& seconds, RunResult& result)
    : pipeline_(pipeline),
      setup_(setup),
      errors_(errors),
      max_judged_(target.draws),
      seconds_(seconds),
      result_(result),
      modes_(setup, errors),
      chain_(modes_.correlation_in_time(), (1 - target.share) / std::sqrt(setup.forecast.steps)),
      candidates_(pipeline, setup, modes_, chain_, seconds, result),
      backend_(candidates_.host(), pipeline.milp),
      solver_(backend_),
      couples_steps_(!candidates_.oracles().horizon_constraints().empty()) {
  const double max_seconds = pipeline.stop.max_seconds;
  candidates_.host().allow_cancelling(max_seconds > 0 ? max_seconds - seconds() : infinity);
}

size_t RiskSearch::draws_for(double risk) const {
  if (errors_.member_count() > 0) {
    return errors_.member_count();
  }
  const double wanted = std::clamp(tuning::cheap_draws, tuning::needed_failures / risk,
                                   tuning::ample_failures / risk);
  return static_cast<size_t>(
      std::min(wanted, couples_steps_ ? static_cast<double>(max_judged_) : tuning::max_draws));
}

double RiskSearch::estimate_error(double risk) const {
  return std::hypot(std::sqrt((1 - risk) / (risk * static_cast<double>(draws_for(risk)))),
                    is_screened() ? tuning::screening_error : 0);
}

double RiskSearch::first_index() const {
  const double chances =
      1 + tuning::binding_share * (setup_.forecast.steps - 1) * chain_.term(1, 1);
  return std::max(0.0, index_of_tail(risk_goal_ / chances));
}

double RiskSearch::near_index() const { return index_ + tuning::near_mode; }

bool RiskSearch::meets_goal(const Candidate& candidate) const {
  return candidate.audit.feasible() && candidate.risk && *candidate.risk <= risk_goal_ &&
         (couples_steps_ || candidate.summed_risk < rejected_sum_);
}

const Candidate* RiskSearch::best() const {
  const auto rank = [&](const Candidate& one) {
    const bool meets = meets_goal(one);
    // A search that is cut short may not have estimated its best candidate yet.
    const bool is_likely =
        !couples_steps_ && !one.risk && one.summed_risk <= tuning::used_goal_share * budget_;
    return std::tuple(!one.audit.feasible(), !meets, !meets && !is_likely,
                      meets || is_likely ? one.audit.cost
                      : couples_steps_   ? one.risk.value_or(1)
                                         : one.summed_risk);
  };
  const auto found = std::ranges::min_element(candidates_.all(), {}, rank);
  return found != candidates_.all().end() ? &*found : nullptr;
}

/// No schedule is sought below the cost of the one without generated scenarios.
bool RiskSearch::is_done() const {
  return meets_goal(candidates_.all().front()) ||
         (pipeline_.stop.first_feasible && meets_goal(*best()));
}

void RiskSearch::note(const Candidate& candidate, std::string_view origin) {
  log(LogLevel::info,
      fmt::format("survival  {:<5}  cost {:>10.2f}  risk about {:>8.3g}  {:.1f} s{}", origin,
                  candidate.audit.cost, candidate.summed_risk, seconds_(),
                  candidate.audit.feasible() ? "" : "  (fails the audit)"));
  const Candidate& leader = *best();
  result_.iterations.push_back(
      {.milp_outcome = MilpOutcome::feasible,
       .milp_cost = candidate.audit.cost,
       .best_cost = meets_goal(leader) ? std::optional(leader.audit.cost) : std::nullopt,
       .samples = result_.samples.total(setup_.forecast.steps),
       .step_evaluations = result_.samples.step_evaluations,
       .seconds = seconds_()});
}

double RiskSearch::measure(const Candidate& candidate, double share_of_draws) const {
  show_status("survival target: estimating the risk");
  const QuietScope quiet;
  const Schedule& schedule = candidate.audit.schedule;
  if (!is_screened()) {
    return count_risk(setup_, errors_, schedule, draws_for(risk_goal_));
  }
  const double expected = std::clamp(candidate.summed_risk * risk_goal_ / budget_, risk_goal_, 1.0);
  const double risk = screen_risk(
      setup_, errors_, schedule, modes_, candidate.profile.indices,
      static_cast<size_t>(share_of_draws * static_cast<double>(draws_for(expected))), max_judged_);
  log(LogLevel::debug,
      fmt::format("survival: a risk of {:.4g} at a sum of {:.4g}; the goal is {:.4g}", risk,
                  candidate.summed_risk, risk_goal_));
  return risk;
}

void RiskSearch::correct_budget(const Candidate& candidate, double risk) {
  const double wanted =
      candidate.summed_risk * risk_goal_ / std::max(risk, risk_goal_ / tuning::max_budget_factor);
  budget_ = std::min(
      std::clamp(wanted, budget_ / tuning::max_budget_factor, budget_ * tuning::max_budget_factor),
      tuning::goal_after_failed_check * rejected_sum_);
}

void RiskSearch::set_risk(Candidate& candidate, double risk) {
  candidate.risk = risk;
  if (&candidate == best() && meets_goal(candidate) && on_cheaper) {
    on_cheaper(candidate);
  }
}

void RiskSearch::estimate(Candidate& candidate) {
  set_risk(candidate, candidate.risk ? *candidate.risk : measure(candidate, 1));
  correct_budget(candidate, *candidate.risk);
}

Candidate* RiskSearch::run_at(ModeIndices indices, bool is_rough) {
  setup_.stop_if_over();
  Candidate* found =
      candidates_.run_at(std::move(indices), near_index(), is_rough ? tuning::rough_effort : 1);
  if (found != nullptr) {
    note(*found, "run");
  }
  return found;
}

Candidate* RiskSearch::run_uniform(bool is_rough) {
  Candidate* found = run_at(modes_.uniform(index_), is_rough);
  if (found == nullptr) {
    return nullptr;
  }
  if (is_rough && is_screened()) {
    correct_budget(*found, measure(*found, tuning::rough_share));
  } else {
    estimate(*found);
  }
  const double ratio =
      std::sqrt(tuning::used_goal_share) *
      (couples_steps_ ? risk_goal_ / std::max(*found->risk, 1e-9) : budget_ / found->summed_risk);
  index_ = std::clamp(index_of_tail(std::min(0.5, normal_tail(index_) * ratio)),
                      index_ - tuning::max_index_change, index_ + tuning::max_index_change);
  return found;
}

/// The cost jumps with the commitment, so the index stays between those that were too low and
/// high enough.
void RiskSearch::seek_uniform() {
  double too_low = -infinity;
  double high_enough = infinity;
  for (int run = 0; run < tuning::max_uniform_runs && !is_done(); ++run) {
    const double index = index_;
    const Candidate* found = run_uniform(false);
    if (found == nullptr ||
        (meets_goal(*found) && *found->risk >= tuning::used_goal_share * risk_goal_)) {
      return;
    }
    (meets_goal(*found) ? high_enough : too_low) = index;
    if (index_ <= too_low || index_ >= high_enough) {
      index_ = std::midpoint(std::max(too_low, index - tuning::max_index_change),
                             std::min(high_enough, index + tuning::max_index_change));
    }
  }
}

Candidate* RiskSearch::add_blend(double budget) {
  setup_.stop_if_over();
  show_status("survival target: sharing the risk");
  const Stopwatch watch;
  Schedule schedule = blend(candidates_, solver_, pipeline_.search.effort, budget);
  result_.seconds.milp += watch.seconds();
  if (schedule.empty()) {
    return nullptr;
  }
  const size_t known = candidates_.all().size();
  Candidate& blended = candidates_.add(std::move(schedule), near_index());
  blended.is_blend |= candidates_.all().size() > known;
  note(blended, "blend");
  return &blended;
}

ModeIndices RiskSearch::indices_near(const Candidate& candidate, double offset) const {
  const double max_index = index_of_tail(tuning::negligible_share * budget_ /
                                         static_cast<double>(setup_.forecast.steps));
  ModeIndices indices = candidate.profile.indices;
  for (std::vector<double>& of_step : indices) {
    for (double& index : of_step) {
      index = std::max(0.0, std::min(index + offset - tuning::index_tolerance, max_index));
    }
  }
  return indices;
}

std::vector<PluginChoice> RiskSearch::oracles_around(const Candidate& candidate) const {
  if (&candidate == &candidates_.all().front()) {
    return {};
  }
  return with_scenarios(pipeline_.oracles, modes_.scenarios(indices_near(candidate, 0)));
}

/// Where few steps bind, the first index is far too high.
void RiskSearch::seek_first_points() {
  double last_index = infinity;
  for (int run = 0; run < tuning::max_uniform_runs && !is_done() &&
                    index_ < last_index - tuning::repeated_index_fall;
       ++run) {
    last_index = index_;
    run_uniform(!pipeline_.stop.first_feasible);
  }
  for (const double offset : tuning::first_offsets) {
    if (!is_done()) {
      run_at(modes_.uniform(index_ + offset), true);
    }
  }
}

/// A blend can only mix the points that it was given. A run at its indices may find cheaper ones.
void RiskSearch::rerun_blend() {
  if (const Candidate* blended = is_done() ? nullptr : add_blend(budget_)) {
    run_at(indices_near(*blended, 0), false);
  }
}

/// Points of one commitment mix freely, so these let the blend move risk in small amounts.
void RiskSearch::redispatch_blend() {
  const Candidate* blended = is_done() ? nullptr : add_blend(budget_);
  if (blended == nullptr) {
    return;
  }
  for (const double offset : tuning::redispatch_offsets) {
    setup_.stop_if_over();
    if (const Candidate* found =
            candidates_.redispatch(*blended, indices_near(*blended, offset), near_index())) {
      note(*found, "fixed");
    }
  }
}

Candidate* RiskSearch::cheapest_within_budget() {
  double budget = budget_;
  for (int attempt = 0; attempt < tuning::attempts_per_blend; ++attempt) {
    const Candidate* blended = add_blend(budget);
    if (blended == nullptr || (blended->audit.feasible() && blended->summed_risk <= budget_)) {
      break;
    }
    budget *= std::clamp(std::pow(budget_ / blended->summed_risk, 2), tuning::used_goal_share, 1.0);
  }
  Candidate* cheapest = nullptr;
  for (Candidate& other : candidates_.all()) {
    if (other.audit.feasible() && other.summed_risk <= budget_ &&
        (cheapest == nullptr || other.audit.cost < cheapest->audit.cost)) {
      cheapest = &other;
    }
  }
  return cheapest;
}

/// Blends and estimates in turn, until the budget no longer moves.
void RiskSearch::calibrate_budget() {
  const Candidate* estimated = nullptr;
  for (int round = 0; round < tuning::calibration_blends && !is_done(); ++round) {
    Candidate* cheapest = cheapest_within_budget();
    if (cheapest == nullptr || cheapest == estimated) {
      return;
    }
    const double ratio = estimated != nullptr ? cheapest->summed_risk / estimated->summed_risk : 0;
    if (is_screened() && !cheapest->risk &&
        std::max(ratio, 1 / ratio) < tuning::proportional_factor) {
      set_risk(*cheapest, ratio * *estimated->risk);
      return;
    }
    estimate(*cheapest);
    estimated = cheapest;
  }
}

void RiskSearch::start(const Audit& base, double risk_goal) {
  risk_goal_ = budget_ = risk_goal;
  index_ = first_index();
  Candidate& first = candidates_.add(base.schedule, near_index());
  first.windows = result_.windows;
  note(first, "run");
}

void RiskSearch::seek(double risk_goal) {
  budget_ *= risk_goal / risk_goal_;
  risk_goal_ = risk_goal;
  // The horizon is no safer than its worst step, whose risk is known well enough to save the draws.
  if (Candidate& base = candidates_.all().front();
      std::ranges::max(base.profile.step_risks()) <= 2 * risk_goal_) {
    estimate(base);
  }
  const bool may_blend = !couples_steps_ && !pipeline_.rolling;
  if (may_blend && !is_done()) {
    seek_first_points();
    redispatch_blend();
    rerun_blend();
    redispatch_blend();
    calibrate_budget();
  }
  if (!may_blend || !meets_goal(*best())) {
    seek_uniform();
    if (may_blend) {
      calibrate_budget();
    }
  }
}

void RiskSearch::reject_best() {
  rejected_sum_ = std::min(rejected_sum_, best()->summed_risk);
  budget_ = std::min(budget_, rejected_sum_);
}

}  // namespace gridbrace::reliability
