#include "reliability/survival_run.hpp"

#include <fmt/core.h>

#include <gridbrace/step_times.hpp>

#include "loop/proving.hpp"
#include "reliability/search.hpp"
#include "reliability/tuning.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace reliability {
namespace {

/// Keeps the seeds of later checks apart from those of an experiment's other runs.
constexpr uint64_t check_seed_stride = 1'000'003;

/// In an order that follows from the seed alone, since files often list them in mirrored pairs or
/// by date. This is the shuffle of Fisher and Yates; std::shuffle differs between libraries.
std::vector<Realisation> shuffled_members(const SurvivalTarget& target, uint64_t seed) {
  std::vector<Realisation> members;
  std::mt19937_64 engine(seed);
  for (size_t count = 1; target.ensemble && count <= target.ensemble->members.size(); ++count) {
    members.push_back(target.ensemble->members[count - 1]);
    std::swap(members.back(), members[engine() % count]);
  }
  return members;
}

class SurvivalRun {
 public:
  /// `result` is that of a feasible run without generated scenarios.
  SurvivalRun(const Pipeline& pipeline, const Case& grid_case, const SurvivalTarget& target,
              const RunOptions& options, RunResult& result)
      : pipeline_(pipeline),
        target_(target),
        options_(options),
        result_(result),
        seconds_([this, before = result.seconds.total] { return before + watch_.seconds(); }),
        setup_{grid_case, pipeline.oracles, pipeline.seed, [this] { return is_over(); }},
        held_out_(shuffled_members(target, pipeline.seed)),
        errors_(target.ensemble ? ErrorDistribution(grid_case, take_half())
                                : ErrorDistribution(grid_case, target.errors, pipeline.seed)) {}

  void run() {
    const Audit base = *result_.audit;
    try {
      RiskSearch search(pipeline_, setup_, errors_, target_, seconds_, result_);
      if (options_.on_incumbent) {
        search.on_cheaper = [&](const Candidate& one) {
          options_.on_incumbent(one.audit.schedule);
        };
      }
      seek_and_check(search, base);
    } catch (const Stop&) {
      ending_ = interrupted() ? StopReason::interrupted : StopReason::max_seconds;
    } catch (const std::runtime_error& failure) {
      note_failure(failure);
    }
    conclude();
  }

 private:
  [[nodiscard]] SurvivalRecord& record() { return *result_.survival; }

  [[nodiscard]] bool is_over() const {
    const double max_seconds = pipeline_.stop.max_seconds;
    return interrupted() || (max_seconds > 0 && seconds_() >= max_seconds);
  }

  [[nodiscard]] std::vector<Realisation> take_half() {
    const auto middle = held_out_.begin() + std::ssize(held_out_) / 2;
    std::vector<Realisation> half(std::make_move_iterator(middle),
                                  std::make_move_iterator(held_out_.end()));
    held_out_.erase(middle, held_out_.end());
    return half;
  }

  void note_failure(const std::runtime_error& failure) {
    ending_ = StopReason::plugin_failure;
    result_.failure = result_.failure.empty() ? failure.what() : result_.failure;
  }

  /// Leaves room for the sampling error of the search's own draws.
  [[nodiscard]] double first_risk_goal(const RiskSearch& search) const {
    const double allowed = 1 - target_.share;
    const double error = search.estimate_error(allowed);
    return allowed * std::max(tuning::min_goal_share, 1 - tuning::goal_sigmas * error);
  }

  void seek_and_check(RiskSearch& search, const Audit& base) {
    double risk_goal = first_risk_goal(search);
    const Candidate* checked = nullptr;
    while (true) {
      try {
        if (checked == nullptr) {
          search.start(base, risk_goal);
        }
        search.seek(risk_goal);
      } catch (const Stop&) {
        ending_ = interrupted() ? StopReason::interrupted : StopReason::max_seconds;
      } catch (const std::runtime_error& failure) {
        note_failure(failure);
      }
      const Candidate* best = search.best();
      if (best == checked && checked != nullptr) {
        return;  // checking one schedule again could only pass it by chance
      }
      if ((checked = best) != nullptr) {
        adopt(*best);
        record().oracles = search.oracles_around(*best);
      }
      check(best != nullptr && search.meets_goal(*best));
      if (record().check->is_met || ending_ != StopReason::none || !search.meets_goal(*best) ||
          record().checks == tuning::max_checks) {
        return;
      }
      const double overshoot = (1 - record().check->study.share()) / (1 - target_.share);
      risk_goal *= tuning::goal_after_failed_check / std::max(1.0, overshoot);
      search.reject_best();
    }
  }

  void adopt(const Candidate& candidate) {
    result_.audit = candidate.audit;
    // The windows' own verdicts include the generated scenarios, which the user's case lacks.
    result_.windows = candidate.windows;
    update_windows_from_audit(result_);
    record().step_risks = candidate.profile.step_risks();
    record().check.reset();
  }

  /// Like the final audit it runs past the time limit. Unlike it, Ctrl-C ends it.
  /// The interval gives the benefit of the doubt only to a schedule that the search expects to
  /// pass.
  void check(bool is_expected_to_pass) {
    const auto go_on_or_stop = [](int64_t /*draws*/) {
      if (interrupted()) {
        throw Stop{};
      }
      return true;
    };
    const Schedule& schedule = result_.audit->schedule;
    const auto study = [&](std::span<const Realisation> members) {
      return study_members(setup_.forecast, schedule, setup_.oracles, setup_.seed, members,
                           go_on_or_stop);
    };
    TargetCheck check{.target = target_.share};
    if (target_.ensemble) {
      check.ensemble = target_.ensemble->path;
      check.study = study(held_out_);
    } else {
      const uint64_t seed = pipeline_.seed + check_seed_stride * record().checks;
      check.study = study_survival(setup_.forecast, schedule, setup_.oracles, setup_.seed,
                                   {target_.draws, seed, target_.errors}, go_on_or_stop);
    }
    check.is_met = (is_expected_to_pass ? check.study.interval().upper : check.study.share()) >=
                       target_.share &&
                   (!target_.ensemble || study(target_.ensemble->members).share() >= target_.share);
    ++record().checks;
    log(LogLevel::info, fmt::format("survival  check  cost {:>10.2f}  survives {}  {:.1f} s",
                                    result_.audit->cost, share_in_words(check), seconds_()));
    record().check = std::move(check);
  }

  void explain_miss() {
    const std::optional<TargetCheck>& check = record().check;
    if (!result_.audit->feasible()) {
      result_.diagnosis = {
          "A schedule passed one audit but not the next: an oracle's answers vary."};
      return;
    }
    if (!check) {
      result_.diagnosis = {
          "The closest schedule passes the audit, but the run ended before it was checked against "
          "the survival target."};
      return;
    }
    result_.diagnosis = {fmt::format(
        "No schedule that was found meets the survival target of {:g}%. The closest passes the "
        "audit, and survives {}{}.",
        100 * target_.share, share_in_words(*check),
        target_.ensemble && check->study.share() >= target_.share
            ? ", but too few of those that the search saw"
            : "")};
    const Survival& weakest =
        *std::ranges::min_element(check->study.by_outage, {}, &Survival::survived);
    const auto& kinds = weakest.failures_by_kind;
    if (!kinds.empty()) {
      const auto commonest =
          std::ranges::max_element(kinds, {}, [](auto& kind) { return kind.second; });
      result_.diagnosis.push_back(fmt::format("It fails most often under the outage {}, by {}.",
                                              weakest.outage, commonest->first));
    }
    const Series& risks = record().step_risks;
    if (const auto worst = std::ranges::max_element(risks); worst != risks.end() && *worst > 0) {
      result_.diagnosis.push_back(fmt::format(
          "Its riskiest step, at {}, fails in about {:.2g}% of draws.",
          step_in_words(setup_.forecast, static_cast<int>(worst - risks.begin())), 100 * *worst));
    }
  }

  /// Its bound holds, but is for the case without the target.
  static void qualify_proof(RunProof& proof) {
    proof.search_cost.reset();
    proof.record.caveats.emplace_back("The bound ignores the survival target.");
    if (proof.record.ending == ProofRecord::Ending::gap) {
      proof.record.ending = ProofRecord::Ending::stalled;
    }
  }

  void conclude() {
    const bool is_met = result_.audit->feasible() && record().check && record().check->is_met;
    result_.seconds.total = seconds_();
    const bool is_without_scenarios = record().cost_without_target == result_.audit->cost;
    if (!is_without_scenarios) {
      result_.learned_bound.reset();
      result_.assumption.clear();
      result_.rules.clear();
    }
    if (result_.proof && !(is_without_scenarios && is_met)) {
      qualify_proof(*result_.proof);
    }
    if (ending_ != StopReason::none) {
      result_.stop_reason = ending_;
    } else if (!(is_without_scenarios && is_met)) {
      const StopReason limit = limit_that_ended(result_);
      result_.stop_reason = limit != StopReason::none ? limit
                            : is_met                  ? StopReason::converged
                                                      : StopReason::target_missed;
    }
    result_.improvements.clear();
    result_.samples.to_first_feasible.reset();
    if (is_met) {
      const int64_t samples = result_.samples.total(setup_.forecast.steps);
      result_.samples.to_first_feasible = samples;
      result_.improvements = {{samples, result_.samples.step_evaluations, result_.seconds.total,
                               result_.audit->cost, 0}};
      result_.iterations.back().best_cost = result_.audit->cost;
    } else {
      result_.status = Status::not_found;
      explain_miss();
    }
    if (result_.lower_bound) {
      result_.lower_bound = std::min(*result_.lower_bound, result_.audit->cost);
    }
    show_status("");
  }

  Stopwatch watch_;
  const Pipeline& pipeline_;
  const SurvivalTarget& target_;
  const RunOptions& options_;
  RunResult& result_;
  std::function<double()> seconds_;
  DrawSetup setup_;
  std::vector<Realisation> held_out_;
  ErrorDistribution errors_;
  StopReason ending_ = StopReason::none;  ///< what has cut the search short
};

}  // namespace
}  // namespace reliability

RunResult run_for_survival(const Pipeline& pipeline, const Case& grid_case,
                           const SurvivalTarget& target, const RunOptions& options) {
  Pipeline base = pipeline;
  base.stop.max_seconds /= 2;
  RunOptions base_options = options;
  base_options.on_incumbent = nullptr;  // its schedules need not meet the target
  RunResult result = run_pipeline(base, grid_case, base_options);
  add_proof(base, grid_case, base_options, result);
  result.survival = {.target = target.share, .runs = 1};
  if (result.status == Status::feasible) {
    result.survival->cost_without_target = result.audit->cost;
    for (Iteration& round : result.iterations) {
      round.best_cost.reset();
    }
    reliability::SurvivalRun(pipeline, grid_case, target, options, result).run();
  }
  if (result.status != Status::feasible) {
    result.remedy_search = {
        .outcome = RemedySearch::Outcome::skipped,
        .note = fmt::format("No remedies were sought, since they could not promise the survival "
                            "target.{}",
                            result.survival->cost_without_target
                                ? ""
                                : " --set case.scenarios.survival=null seeks them without it.")};
  }
  return result;
}

}  // namespace gridbrace
