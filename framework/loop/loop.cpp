#include "loop/loop.hpp"

#include <cmath>

#include "loop/planner.hpp"
#include "loop/reporter.hpp"
#include "loop/rolling.hpp"
#include "loop/sample_export.hpp"
#include "search/conflicts.hpp"
#include "search/master_services.hpp"
#include "search/tuning.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

std::unique_ptr<Instance> create(Host& host, const std::optional<PluginChoice>& choice) {
  return choice ? std::make_unique<Instance>(host, *choice) : nullptr;
}

class Loop {
 public:
  Loop(const Pipeline& pipeline, const Case& grid_case, const RunOptions& options,
       const WindowContext* context = nullptr)
      : stop_(pipeline.stop),
        options_(options),
        host_(grid_case, pipeline.seed),
        backend_(host_, pipeline.milp),
        solver_(backend_),
        oracles_(host_, pipeline, context),
        master_(host_, solver_, pipeline.search),
        master_services_(host_, solver_, pipeline.search, timing_.ledger, result_.seconds.milp),
        reporter_(options, grid_case.steps, context != nullptr, result_) {
    host_.set_solver([this](const gb_model& model, const Limits& limits) {
      return master_services_.solve_one(model, limits);
    });
    learner_ = create(host_, pipeline.learner);
    if (learner_ && pipeline.sampler &&
        includes_sampler(learner_->library(), pipeline.sampler->library)) {
      master_services_.pass_sampler_options(pipeline.sampler->option_table());
    } else {
      sampler_ = create(host_, pipeline.sampler);
    }
    master_services_.attach(learner_.get());
    master_services_.attach(sampler_.get());
    evaluator_.emplace(host_, oracles_, learner_.get(), stop_, timing_, result_);
    evaluator_->set_batch_listener([this](std::span<const Sample> batch) { note_batch(batch); });
    if (options.samples != nullptr) {
      options.samples->start_loop(host_.features(), oracles_.first_step(),
                                  context ? context->oracles : oracles_.own(), oracles_.own());
    }
    planner_ = make_planner({host_, master_, *evaluator_, bounds_, timing_.ledger, result_,
                             learner_.get(), stop_.max_iterations, options.is_quick});
    if (context == nullptr) {
      obstacles_ = oracles_.own().obstacles();
    }
    result_.seconds.setup = seconds();
  }

  RunResult run() {
    search();
    reporter_.show("auditing", best());
    conclude();
    show_status("");
    return take_result();
  }

  WindowResult run_window() {
    search();
    Schedule schedule = best() ? best()->point : result_.economic;
    return {take_result(), std::move(schedule), best() ? best()->holding_steps() : 0};
  }

 private:
  void search() {
    const double seconds_left = stop_.max_seconds > 0 ? stop_.max_seconds - seconds() : infinity;
    host_.allow_cancelling(seconds_left);
    oracles_.allow_cancelling(seconds_left);
    try {
      while (result_.stop_reason == StopReason::none) {
        result_.stop_reason = play_round();
        close_round();
      }
    } catch (const Stop&) {
      result_.stop_reason = why_stopped();
      close_round();
    } catch (const std::runtime_error& failure) {
      if (!has_feasible()) {
        throw;
      }
      result_.stop_reason = StopReason::plugin_failure;
      result_.failure = failure.what();
      close_round();
    }
    host_.forbid_cancelling();
    if (!best() && result_.economic.empty() && result_.stop_reason == StopReason::converged) {
      solver_.rethrow_failure();  // only a failed solve explains having no schedule at all
    }
  }

  void note_batch(std::span<const Sample> batch) {
    reporter_.note_batch(best());
    if (options_.samples != nullptr) {
      double export_seconds = 0;  // booked apart, so that no plugin is charged for them
      const TimeLedger::Booking booking(timing_.ledger, export_seconds);
      options_.samples->add(batch);
    }
  }

  RunResult take_result() {
    result_.samples.step_evaluations = oracles_.step_evaluations();
    result_.failed_solves = solver_.failure_count();
    bounds_.write_to(result_);
    result_.seconds.total = seconds();
    return std::move(result_);
  }

  [[nodiscard]] double seconds() const { return options_.seconds_before + timing_.watch.seconds(); }
  [[nodiscard]] const std::optional<Sample>& best() const { return evaluator_->best(); }
  [[nodiscard]] bool has_feasible() const { return best() && best()->feasible(); }
  [[nodiscard]] int32_t round_number() const {
    return static_cast<int32_t>(result_.iterations.size()) - 1;
  }

  [[nodiscard]] StopReason why_stopped() const {
    const StopReason rule = evaluator_->met_stop_rule();
    return interrupted()              ? StopReason::interrupted
           : rule == StopReason::none ? StopReason::max_seconds
                                      : rule;
  }

  /// Returns the reason to stop, or `none` to go on.
  StopReason play_round() {
    result_.iterations.emplace_back();
    if (options_.samples != nullptr) {
      options_.samples->start_round();
    }
    const MasterAnswer answer = plan();
    answer_.reset();
    if (!answer.schedule.empty()) {
      judge_answer(answer.schedule);
    }
    if (host_.cancelled()) {
      throw Stop{};
    }
    if (const StopReason reason = reason_after_answer(answer); reason != StopReason::none) {
      return reason;
    }
    sample();
    if (const StopReason reason = reason_after_sampling(); reason != StopReason::none) {
      return reason;
    }
    if (!learn()) {
      return StopReason::converged;
    }
    // A driver's bound counts only from its lesson on, so the gap may have closed just now.
    return gap_is_closed() ? StopReason::gap : StopReason::none;
  }

  MasterAnswer plan() {
    reporter_.show("searching", best());
    MasterAnswer answer;
    with_round([&](const gb_round* round) { answer = planner_->answer(*round); });
    result_.iterations.back().milp_outcome =
        answer.has_failed ? MilpOutcome::failed : milp_outcome_of(answer.outcome);
    return answer;
  }

  void judge_answer(const Schedule& schedule) {
    const double cost = schedule_cost(host_.grid_case(), schedule);
    result_.iterations.back().milp_cost = cost;
    if (round_number() == 0) {
      result_.economic = schedule;
      result_.economic_cost = cost;
    }
    reporter_.show("judging the answer", best());
    answer_ = evaluator_->evaluate_answer(schedule);
    result_.iterations.back().milp_violation = answer_->violation;
  }

  [[nodiscard]] StopReason reason_after_answer(const MasterAnswer& answer) const {
    const int32_t outcome = answer.outcome;
    if (round_number() == 0 && outcome == GB_MILP_INFEASIBLE) {
      return StopReason::linear_conflict;
    }
    if (!obstacles_.empty()) {
      return StopReason::obstacle;
    }
    if (!answer_ && !planner_->may_recover()) {
      if (answer.has_failed) {
        solver_.rethrow_failure();
      }
      return outcome == GB_MILP_INFEASIBLE ? StopReason::lessons_exclude_all
                                           : StopReason::milp_limit;
    }
    if (round_number() == 0 && answer_ && answer_->feasible() && outcome == GB_MILP_OPTIMAL) {
      return StopReason::optimal;
    }
    if (gap_is_closed()) {
      return StopReason::gap;
    }
    return learner_ || sampler_ ? StopReason::none : StopReason::no_learner;
  }

  [[nodiscard]] bool gap_is_closed() const {
    return stop_.gap > 0 && has_feasible() &&
           best()->cost - bounds_.greatest_below(best()->cost) <=
               stop_.gap * std::abs(best()->cost);
  }

  StopReason reason_after_sampling() {
    if (has_feasible()) {
      const bool cheaper =
          best()->cost < cost_to_beat_ - tuning::same_cost * std::abs(best()->cost);
      stalled_rounds_ = cheaper ? 0 : stalled_rounds_ + 1;
      cost_to_beat_ = best()->cost;
    }
    if (gap_is_closed()) {
      return StopReason::gap;
    }
    if (stop_.stall_iterations > 0 && stalled_rounds_ >= stop_.stall_iterations) {
      return StopReason::stall_iterations;
    }
    if (stop_.max_iterations > 0 && round_number() + 1 >= stop_.max_iterations) {
      return StopReason::max_iterations;
    }
    if (has_trial_stalled()) {
      return StopReason::stall_iterations;
    }
    return learner_ ? StopReason::none : StopReason::no_learner;
  }

  bool has_trial_stalled() {
    // The first round ignores the oracles, so its violation is no baseline.
    if (options_.trial_patience == 0 || round_number() == 0 || !best() || has_feasible()) {
      return false;
    }
    const bool has_gained = best()->violation < tuning::trial_violation_left * violation_to_beat_;
    stalled_rounds_ = has_gained ? 0 : stalled_rounds_ + 1;
    violation_to_beat_ = has_gained ? best()->violation : violation_to_beat_;
    return stalled_rounds_ >= options_.trial_patience;
  }

  /// Calls `body` with a copy of the round, since the best sample and the prices may change in it.
  void with_round(auto&& body) {
    const std::optional<Sample> best_now = best();
    const gb_sample answer_view = answer_ ? answer_->raw() : gb_sample{};
    const gb_sample best_view = best_now ? best_now->raw() : gb_sample{};
    const std::vector<double> prices = master_.coupling_prices();
    const gb_round round{sizeof round, round_number(), answer_ ? &answer_view : nullptr,
                         best_now ? &best_view : nullptr, prices.empty() ? nullptr : prices.data()};
    body(&round);
  }

  void sample() {
    if (!sampler_ || !best()) {  // a sampler may rely on a best schedule
      return;
    }
    reporter_.show("sampling", best());
    const TimeLedger::Booking booking(timing_.ledger, result_.seconds.sampler);
    const gb_evaluator services = evaluator_->services_for(*sampler_);
    with_round([&](const gb_round* round) {
      sampler_->call(sampler_->library().vtable<gb_sampler_vtable>().sample, round, &services);
    });
    reporter_.publish(best());
  }

  /// Returns whether another round may bring anything new.
  bool learn() {
    reporter_.show("learning", best());
    const TimeLedger::Booking booking(timing_.ledger, result_.seconds.learner);
    gb_lesson lesson{.struct_size = sizeof lesson, .effect = GB_LESSON_UNCHANGED};
    with_round([&](const gb_round* round) {
      learner_->call(learner_->library().vtable<gb_learner_vtable>().learn, round, &lesson);
    });
    return planner_->take_lesson(lesson);
  }

  void close_round() {
    Iteration& round = result_.iterations.back();
    round.samples = result_.samples.total(host_.grid_case().steps);
    round.step_evaluations = oracles_.step_evaluations();
    round.seconds = seconds();
    if (has_feasible()) {
      round.best_cost = best()->cost;
    }
    reporter_.publish(best());  // the search may have ended in mid-round, and the audit may fail
    reporter_.log_round();
  }

  /// Whether Ctrl-C came while slow oracles were judging the first schedule. An audit would only
  /// repeat the wait.
  [[nodiscard]] bool was_interrupted_in_slow_oracle() const {
    return interrupted() && !best() && result_.seconds.oracle > tuning::slow_oracle_seconds;
  }

  void conclude() {
    Schedule schedule = best() ? best()->point : result_.economic;
    result_.diagnosis = obstacles_;
    if (result_.stop_reason == StopReason::linear_conflict && options_.trial_patience == 0) {
      const TimeLedger::Booking booking(timing_.ledger, result_.seconds.milp);
      Conflict conflict = find_conflict(solver_, host_.features());
      schedule = std::move(conflict.closest);
      result_.diagnosis.insert(result_.diagnosis.end(), conflict.sentences.begin(),
                               conflict.sentences.end());
    }
    if (!schedule.empty() && !was_interrupted_in_slow_oracle()) {
      const TimeLedger::Booking booking(timing_.ledger, result_.seconds.oracle);
      result_.audit = audit_schedule(host_.grid_case(), oracles_.own(), std::move(schedule));
    }
    if (result_.audit && result_.audit->feasible()) {
      result_.status = Status::feasible;
      result_.diagnosis.clear();
    } else if (!result_.diagnosis.empty()) {
      result_.status = Status::infeasible;
    } else {
      explain_failed_search();
    }
  }

  void explain_failed_search() {
    if (!result_.audit) {
      result_.diagnosis.emplace_back(
          result_.economic.empty() ? "The run ended before the MILP gave a schedule."
                                   : "The run ended before the oracles had judged a schedule.");
      return;
    }
    if (has_feasible()) {
      result_.samples.to_first_feasible.reset();
      result_.diagnosis.emplace_back(
          "The best schedule passed during the search but not in the final audit: an oracle's "
          "answers vary, or its stored ones are out of date.");
    }
    explain_closest_schedule(host_.grid_case(), result_);
  }

  Timing timing_;
  RunResult result_;
  const StopRules& stop_;
  const RunOptions& options_;
  Host host_;
  Instance backend_;
  Solver solver_;
  WindowOracles oracles_;
  Master master_;
  MasterServices master_services_;
  Reporter reporter_;
  Bounds bounds_;
  std::unique_ptr<Instance> learner_;
  std::unique_ptr<Instance> sampler_;
  std::optional<Evaluator> evaluator_;
  std::unique_ptr<Planner> planner_;
  std::vector<std::string> obstacles_;
  std::optional<Sample> answer_;
  int64_t stalled_rounds_ = 0;
  double cost_to_beat_ = infinity;
  double violation_to_beat_ = infinity;
};

}  // namespace

RunResult run_pipeline(const Pipeline& pipeline, const Case& grid_case, const RunOptions& options) {
  const Stopwatch watch;
  try {
    return pipeline.rolling ? run_rolling(pipeline, grid_case, options)
                            : Loop(pipeline, grid_case, options).run();
  } catch (const Stop&) {
    const double seconds = options.seconds_before + watch.seconds();
    return {.stop_reason = StopReason::interrupted,
            .diagnosis = {"The run ended while its plugins were starting."},
            .seconds = {.setup = seconds, .total = seconds}};
  }
}

WindowResult run_window(const Pipeline& pipeline, const Case& window, const WindowContext& context,
                        const RunOptions& options) {
  return Loop(pipeline, window, options, &context).run_window();
}

void try_plugins(const Pipeline& pipeline, const Case& grid_case) {
  if (pipeline.rolling) {
    check_rolling(pipeline, grid_case);
  }
  const RunOptions options;
  const Loop loop(pipeline, grid_case, options);
}

}  // namespace gridbrace
