#include "remedy/trials.hpp"

#include <fmt/core.h>

#include <set>

#include "audit/wording.hpp"
#include "case/case_reader.hpp"
#include "equipment/constraints.hpp"
#include "equipment/generators.hpp"
#include "loop/window_case.hpp"
#include "loop/window_oracles.hpp"
#include "remedy/tuning.hpp"
#include "support/log.hpp"

namespace gridbrace::remedy {
namespace {

/// Lifts all that ties a step to others. A storage starts half full with twice its capacity, so
/// that it can give as if it were full and take as if it were empty.
/// Its energy is then free, so wear is made to cost more than any other: all storages at full power
/// would be a far harder start than any that the horizon has.
Case without_coupling(Case changed) {
  double highest_price = std::max(
      {0.0, std::ranges::max(changed.grid.buy_price), std::ranges::max(changed.grid.sell_price)});
  for (Generator& unit : changed.generators) {
    highest_price = std::max(highest_price, marginal_cost_per_mwh(unit, unit.max_mw));
    const bool never_runs = unit.max_starts == 0 && !unit.initially_on;
    unit.min_starts = 0;
    unit.max_starts = never_runs ? 0 : unlimited_starts;
    unit.start_cost = unit.min_up_minutes = unit.min_down_minutes = 0;
    unit.ramp_mw_per_hour = unit.initial_mw = unit.initial_state_minutes = not_given;
    unit.start_ramp_mw_per_hour = unit.stop_ramp_mw_per_hour = not_given;
  }
  for (Storage& unit : changed.storages) {
    unit.min_starts = 0;
    unit.max_starts = unlimited_starts;
    unit.initial_mwh = unit.final_mwh = unit.capacity_mwh;
    unit.capacity_mwh *= 2;
    unit.self_discharge_per_hour = 0;
    unit.wear_cost_per_mwh = 2 * highest_price + 1;
    unit.has_free_end = true;
    unit.cyclic = false;
    unit.max_final_mwh = not_given;
  }
  changed.grid.peak_price_per_mw = 0;
  for (Fuel& fuel : changed.fuels) {
    fuel.has_stock = false;
    fuel.island_hours = 0;
  }
  keep_constraints_within_steps(changed);
  return changed;
}

/// The place of the worst violation of each kind under each outage.
std::vector<int> weak_buses_of(const Case& changed, const Wording& wording,
                               std::vector<Violation> violations) {
  std::ranges::stable_sort(violations, std::greater(), &Violation::value);
  std::set<std::pair<std::string, std::string>> causes;
  std::vector<int> weak;
  for (const Violation& violation : violations) {
    const std::string outage = violation.scenario.substr(violation.scenario.find('/') + 1);
    const std::optional<Element> element = wording.locate(violation.kind, violation.element);
    if (element && causes.emplace(violation.kind, outage).second) {
      // A branch's to bus comes first, since it usually lies further from the supply.
      std::ranges::reverse_copy(buses_of(changed, *element), std::back_inserter(weak));
    }
  }
  return weak;
}

}  // namespace

/// The oracles of a changed case, which see its steps under their true numbers.
struct Trials::StepOracles {
  Plan plan;
  Case relaxed;
  Host host;
  OracleSet oracles;
  Wording wording;
  Schedule past;  ///< only its length is read, since no oracle here couples steps

  StepOracles(const Case& original, Plan tried, const Pipeline& pipeline)
      : plan(std::move(tried)),
        relaxed(without_coupling(changed_case(original, plan))),
        host(relaxed, pipeline.seed),
        oracles(host, pipeline.oracles),
        wording(relaxed, oracles),
        past(host.layout().steps * host.layout().width) {}
};

Trials::Trials(const Pipeline& pipeline, const Case& original, double seconds_before)
    : original_(original),
      pipeline_(pipeline),
      is_driven_(has_driver(pipeline)),
      seconds_before_(seconds_before) {
  pipeline_.cache_directory.clear();  // no later run would ask about a trial's case
  step_pipeline_ = pipeline_;
  step_pipeline_.rolling.reset();
  step_pipeline_.stop.first_feasible = true;
  step_pipeline_.oracles.clear();

  const QuietScope quiet;
  Host host(original, pipeline.seed);
  for (const PluginChoice& choice : pipeline.oracles) {
    const Oracle oracle(host, choice);
    has_slow_oracle_ |=
        oracle.info().seconds_per_point >=
        (oracle.has_gradients() ? tuning::slow_seconds : tuning::slow_seconds_without_gradients);
    if (oracle.takes_steps()) {
      step_pipeline_.oracles.push_back(choice);
    }
  }
}

Trials::~Trials() = default;

bool Trials::can_try_steps() const { return pipeline_.learner || step_pipeline_.oracles.empty(); }

bool Trials::has_wide_steps() const { return Layout(original_).width > tuning::wide_step_columns; }

Pipeline Trials::with_round_limit(Pipeline pipeline, int step) const {
  if (const auto needed = rounds_needed_.find(step); needed != rounds_needed_.end()) {
    pipeline.stop.max_iterations = needed->second;
  }
  return pipeline;
}

void Trials::note_holding(const RunResult& result, int step) {
  // The first round ignores the oracles, so a plan that holds in it says nothing of the others.
  if (is_driven_ && has_wide_steps() && result.iterations.size() > 1) {
    for (const int place : {step, int{GB_NO_STEP}}) {
      rounds_needed_[place] =
          std::max<int64_t>(rounds_needed_[place], std::ssize(result.iterations));
    }
  }
}

void Trials::renew_work_budget() {
  const double effort = pipeline_.search.effort;
  step_runs_left_ = effort * (tuning::step_runs + tuning::step_runs_per_step * original_.steps);
  horizon_runs_left_ = effort * tuning::horizon_runs;
  rounds_needed_.clear();
}

RunOptions Trials::trial_options() const {
  const int patience = !is_driven_        ? tuning::learner_patience
                       : has_wide_steps() ? tuning::wide_driver_patience
                                          : tuning::driver_patience;
  return {.seconds_before = seconds(), .trial_patience = patience};
}

void Trials::stop_if_over() const {
  const double max_seconds = pipeline_.stop.max_seconds;
  if (interrupted() || (max_seconds > 0 && seconds() >= max_seconds)) {
    throw Stop{};
  }
}

Trials::StepOracles& Trials::step_oracles_for(const Plan& plan) {
  if (!step_oracles_ || step_oracles_->plan != plan) {
    step_oracles_.reset();
    step_oracles_ = std::make_unique<StepOracles>(original_, plan, step_pipeline_);
  }
  return *step_oracles_;
}

Verdict Trials::guarded(const std::function<Verdict()>& trial) {
  stop_if_over();
  const QuietScope quiet;
  Verdict verdict;
  try {
    verdict = trial();
  } catch (const std::runtime_error& failure) {
    step_oracles_.reset();
    first_error_ = first_error_.empty() ? failure.what() : first_error_;
  }
  if (!verdict.holds) {
    stop_if_over();  // it may have failed for that reason alone
  }
  return verdict;
}

Verdict Trials::run_step(const Plan& plan, int step) {
  ++step_runs_;
  --step_runs_left_;
  StepOracles& step_oracles = step_oracles_for(plan);
  const WindowContext around{
      step_oracles.host, step_oracles.oracles,
      std::span(step_oracles.past).first(step * step_oracles.host.layout().width)};
  const WindowResult found =
      run_window(with_round_limit(step_pipeline_, step),
                 slice_of(step_oracles.relaxed, {step, step + 1}), around, trial_options());
  if (found.run.improvements.empty()) {
    return {};
  }
  Verdict verdict{found.holding_steps == 1, found.run.improvements.back().violation};
  if (verdict.holds) {
    verdict.point = found.best;
    note_holding(found.run, step);
  } else {
    const Question question{step, found.best.data()};
    const Verdicts answers = step_oracles.oracles.judge({&question, 1}, Asking::all);
    std::vector<Violation> violations;
    for (size_t k = 0; const gb_constraint& constraint : step_oracles.oracles.step_constraints()) {
      if (const double value = answers.steps.front()->values[k++]; value > GB_TOLERANCE) {
        violations.push_back(
            {constraint.kind, constraint.element, step, constraint.scenario, value});
      }
    }
    verdict.weak_buses =
        weak_buses_of(step_oracles.relaxed, step_oracles.wording, std::move(violations));
  }
  return verdict;
}

Verdict Trials::run_horizon(const Plan& plan, bool is_full) {
  ++horizon_runs_;
  --horizon_runs_left_;
  std::vector<Override> overrides = pipeline_.case_overrides;
  for (const std::string& setting : describe(original_, plan).set) {
    overrides.push_back(parse_override(setting.substr(setting.find('.') + 1)));
  }
  InputFiles files;
  const Case changed = read_case(pipeline_.case_path, overrides, files).data;
  // Until its first feasible schedule, a run does the same whether or not it will stop there. But a
  // rolling run would go on from other windows.
  is_full |= pipeline_.rolling.has_value();
  Pipeline pipeline = is_full ? pipeline_ : with_round_limit(pipeline_, GB_NO_STEP);
  pipeline.stop.first_feasible |= !is_full;
  const RunResult result = run_pipeline(
      pipeline, changed, is_full ? RunOptions{.seconds_before = seconds()} : trial_options());
  if (result.iterations.size() <= 1) {
    horizon_runs_left_ += 1 - tuning::quick_run_weight;
  } else if (result.status == Status::feasible) {
    horizon_runs_left_ += 1 - tuning::holding_run_weight;
  }
  if (!result.audit) {
    return {};
  }
  Verdict verdict{result.status == Status::feasible, 0};
  if (verdict.holds) {
    if (!is_full) {
      note_holding(result, GB_NO_STEP);
    }
    const StopReason reason = result.stop_reason;
    verdict.cost = result.audit->cost;
    verdict.shedding = sum_shedding(result.audit->shedding);
    const bool was_cut = reason == StopReason::max_seconds || reason == StopReason::interrupted ||
                         reason == StopReason::plugin_failure;
    verdict.is_cost_final =
        !was_cut && (is_full || reason == StopReason::optimal || pipeline_.stop.first_feasible);
    return verdict;
  }
  for (const Violation& violation : result.audit->violations) {
    verdict.violation += violation.value;
  }
  const StepOracles& step_oracles = step_oracles_for(plan);
  verdict.weak_buses =
      weak_buses_of(step_oracles.relaxed, step_oracles.wording, result.audit->violations);
  return verdict;
}

const Verdict& Trials::on_step(const Plan& plan, int step) {
  std::map<int, Verdict>& by_step = step_verdicts_[plan];
  if (!by_step.contains(step)) {
    by_step.emplace(step, guarded([&] { return run_step(plan, step); }));
  }
  return by_step.at(step);
}

bool Trials::is_known_to_hold(const Plan& plan, int step) const {
  const auto known = step_verdicts_.find(plan);
  return known != step_verdicts_.end() && known->second.contains(step) &&
         known->second.at(step).holds;
}

double Trials::violation_at(const Plan& plan, int step, std::span<const double> point) {
  const auto judge = [&]() -> Verdict {
    const Question question{step, point.data()};
    return {.violation = step_oracles_for(plan)
                             .oracles.judge({&question, 1}, Asking::all)
                             .steps.front()
                             ->violation};
  };
  return guarded(judge).violation;
}

const Verdict& Trials::on_horizon(const Plan& plan) {
  if (!horizon_verdicts_.contains(plan)) {
    const Verdict& verdict =
        horizon_verdicts_.emplace(plan, guarded([&] { return run_horizon(plan, false); }))
            .first->second;
    log(LogLevel::debug,
        fmt::format("remedies: {} on the horizon: {}", verdict.holds ? "holds" : "fails",
                    describe(original_, plan).text));
  }
  return horizon_verdicts_.at(plan);
}

Verdict Trials::in_full(const Plan& plan) {
  return guarded([&] { return run_horizon(plan, true); });
}

}  // namespace gridbrace::remedy
