#include "loop/rolling_pass.hpp"

#include <fmt/core.h>

#include <utility>

#include "loop/window_case.hpp"
#include "loop/window_oracles.hpp"
#include "search/conflicts.hpp"

namespace gridbrace {
namespace {

std::string describe(StepRange range) {
  return range.size() == 1 ? fmt::format("step {}", range.first)
                           : fmt::format("steps {} to {}", range.first, range.end - 1);
}

/// Whether it has anything that the windows share out. Injections count for the energy of flexible
/// loads.
bool has_totals(const Case& grid_case) {
  return !grid_case.injections.empty() ||
         std::ranges::any_of(grid_case.constraints, &UserConstraint::summed) ||
         std::ranges::any_of(grid_case.fuels, &Fuel::has_stock) ||
         std::ranges::any_of(grid_case.generators, limits_starts<Generator>) ||
         std::ranges::any_of(grid_case.storages, limits_starts<Storage>);
}

int longest_minimum_time_steps(const Case& grid_case) {
  double minutes = 0;
  for (const Generator& unit : grid_case.generators) {
    minutes = std::max({minutes, unit.min_up_minutes, unit.min_down_minutes});
  }
  return steps_lasting(grid_case, minutes);
}

/// One run of the loop on one range of steps.
struct Attempt {
  StepRange range;
  int kept_end;  ///< the steps before it go into the schedule
  Case window;
  WindowResult found;

  /// What fails beyond the kept steps is left to the next window, which sees further.
  [[nodiscard]] bool holds() const { return range.first + found.holding_steps >= kept_end; }
  [[nodiscard]] StopReason reason() const { return found.run.stop_reason; }
  [[nodiscard]] bool conflicts() const { return reason() == StopReason::linear_conflict; }
};

class Pass {
 public:
  Pass(const RollingJob& job, Pipeline pipeline)
      : job_(job),
        whole_(job.whole),
        pipeline_(std::move(pipeline)),
        host_(whole_, pipeline_.seed),
        oracles_(host_, pipeline_.oracles, pipeline_.cache_directory) {
    result_.diagnosis = oracles_.obstacles();
    if (!result_.diagnosis.empty()) {
      result_.status = Status::infeasible;
      result_.stop_reason = StopReason::obstacle;
      pipeline_.learner.reset();
      pipeline_.sampler.reset();
    }
    result_.seconds.setup = job.seconds();
  }

  PassResult run() {
    const int stride_steps = job_.stride_steps;
    while (planned_steps() < whole_.steps && !job_.is_over()) {
      const int first = planned_steps();
      const int beyond = std::max(0, whole_.steps - first - job_.window_steps);
      shares_ = 1 + (beyond + stride_steps - 1) / stride_steps + job_.spare_shares;
      const Stopwatch watch;
      attempts_ = 0;
      stride_end_ = first + stride_steps;
      try {
        Attempt attempt = solve_with_retries({first, whole_.steps - beyond});
        if (!attempt.holds()) {
          note_failure(attempt);
        }
        keep(attempt, watch.seconds());
      } catch (const Stop&) {
        break;
      }
    }
    const bool is_complete = planned_steps() == whole_.steps && !left_a_gap_;
    if (planned_steps() < whole_.steps) {
      result_.diagnosis.push_back(fmt::format("The run ended before it planned {}.",
                                              describe({planned_steps(), whole_.steps})));
      extend({}, whole_.steps);
      lacked_time_ = lacked_time_ || job_.seconds_left() <= 0;
    }
    return {std::move(result_), has_plan_ ? std::move(schedule_) : Schedule{}, is_complete,
            lacked_time_};
  }

 private:
  [[nodiscard]] bool learns() const { return pipeline_.learner || pipeline_.sampler; }
  [[nodiscard]] int planned_steps() const {
    return static_cast<int>(schedule_.size() / host_.layout().width);
  }
  [[nodiscard]] std::span<const double> before(int step) const {
    return std::span(schedule_).first(step * host_.layout().width);
  }

  /// Tries a window, and wider ones if it fails. Returns one that holds, else the one to go on
  /// with.
  Attempt solve_with_retries(StepRange range) {
    Attempt closest = solve(range, Allowance::pro_rata);
    if (!deserves_retry(closest)) {
      return closest;
    }
    // The last window may be a short one.
    const int min_reach_steps = std::max(job_.window_steps, longest_minimum_time_steps(whole_));
    for (int retry = has_totals(whole_) && range.end < whole_.steps ? 0 : 1;
         retry <= pipeline_.rolling->retries; ++retry) {
      if (retry > 0) {
        const StepRange wider{
            std::max(frozen_steps_, range.first - std::max(range.size(), min_reach_steps)),
            std::min(whole_.steps, range.end + job_.window_steps)};
        if (std::exchange(range, wider) == wider) {
          break;
        }
      }
      log(job_.progress_level,
          fmt::format("window of {} failed; trying {}{}", describe(closest.range), describe(range),
                      retry == 0 ? " with all that is left of its totals" : ""));
      Attempt attempt = solve(range, Allowance::all);
      if (attempt.holds() || (attempt.conflicts() && range.size() == whole_.steps)) {
        return attempt;
      }
      const bool goes_on = deserves_retry(attempt);
      if (closest.conflicts() && (retry == 0 || !attempt.found.best.empty())) {
        closest = std::move(attempt);
      }
      if (!goes_on) {
        break;
      }
    }
    return closest;
  }

  /// A longer window does not help against a limit on work. Without a learner or a sampler it helps
  /// only against a linear conflict.
  [[nodiscard]] bool deserves_retry(const Attempt& attempt) const {
    if (attempt.holds() || job_.is_over()) {
      return false;
    }
    return attempt.conflicts() ||
           (learns() && frozen_steps_ == 0 && attempt.reason() != StopReason::max_samples &&
            attempt.reason() != StopReason::milp_limit);
  }

  Attempt solve(StepRange range, Allowance allowance) {
    const Handover handover{whole_, schedule_, range, allowance};
    Attempt attempt{
        range, range.end == whole_.steps ? range.end : stride_end_, window_of(handover), {}};
    Pipeline pipeline = pipeline_;
    search(attempt, pipeline, shares_);
    if (attempt.conflicts() && !job_.is_over()) {
      const Stopwatch watch;
      const bool moved =
          relax_end_conditions(handover, pipeline.milp, job_.seconds_left(), attempt.window);
      result_.seconds.milp += watch.seconds();
      if (moved) {
        search(attempt, pipeline, shares_);
      }
    }
    if (!attempt.holds() && attempt.reason() == StopReason::max_seconds && !job_.is_over()) {
      // Time saved for later windows is worth nothing unless this one holds.
      pipeline.stop.first_feasible = true;
      search(attempt, pipeline, 1);
    }
    return attempt;
  }

  void search(Attempt& attempt, Pipeline& pipeline, int shares) {
    constexpr double min_seconds = 1e-6;  // 0 would mean no limit
    if (job_.max_seconds > 0) {
      pipeline.stop.max_seconds = std::max(job_.seconds_left() / shares, min_seconds);
    }
    const WindowContext context{host_, oracles_, before(attempt.range.first)};
    RunOptions options{.is_quick = job_.options.is_quick,
                       .status_prefix = describe(attempt.range) + ", ",
                       .samples = job_.options.samples};
    if (attempt.range.end == whole_.steps && frozen_steps_ == 0 && job_.options.on_incumbent) {
      options.on_incumbent = [&](const Schedule& last) {
        Schedule joined(context.past.begin(), context.past.end());
        joined.insert(joined.end(), last.begin(), last.end());
        job_.options.on_incumbent(joined);
      };
    }
    const double began = job_.seconds();
    WindowResult found = run_window(pipeline, attempt.window, context, options);
    record_attempt(found.run, attempt.range, began);
    if (!found.best.empty() || attempt.found.best.empty()) {
      attempt.found = std::move(found);
    }
  }

  void record_attempt(const RunResult& run, StepRange range, double began_seconds) {
    ++attempts_;
    for (Iteration round : run.iterations) {
      round.samples += samples_;
      round.step_evaluations += result_.samples.step_evaluations;
      round.seconds += began_seconds;
      round.window_first_step = range.first;
      result_.iterations.push_back(round);
    }
    if (range.end == whole_.steps && run.samples.to_first_feasible) {
      result_.samples.to_first_feasible = samples_ + *run.samples.to_first_feasible;
    }
    samples_ += run.samples.total(range.size());
    add_work(run, result_);
    result_.seconds.setup += run.seconds.setup;
    if (result_.failure.empty()) {
      result_.failure = run.failure;
    }
    if (range.size() == whole_.steps) {
      result_.lower_bound = run.lower_bound;
    }
    lacked_time_ = lacked_time_ || run.stop_reason == StopReason::max_seconds;
  }

  /// Says why a window failed, and finds it a schedule to go on from if it has none.
  void note_failure(Attempt& attempt) {
    const bool is_proof = attempt.conflicts() && attempt.range.size() == whole_.steps;
    std::vector<std::string> sentences{
        fmt::format("No schedule was found for the window of {} ({}).", describe(attempt.range),
                    name_of(attempt.reason()))};
    if (attempt.conflicts() && !job_.is_over()) {
      const Stopwatch watch;
      Host host(attempt.window, pipeline_.seed);
      const Instance backend(host, pipeline_.milp);
      Solver solver(backend);
      Conflict conflict = find_conflict(solver, host.features());
      result_.seconds.milp += watch.seconds();
      attempt.found.best = std::move(conflict.closest);
      // Its other sentences count steps from the window's start; the final audit says the same.
      sentences.front() += fmt::format(" {}", conflict.sentences.front());
      if (is_proof) {
        sentences = std::move(conflict.sentences);
      }
    }
    if (is_proof) {
      result_.status = Status::infeasible;
      result_.stop_reason = StopReason::linear_conflict;
    }
    // Later windows start from a schedule that fails, so their own failures say little.
    if (is_proof || (frozen_steps_ == 0 && result_.status != Status::infeasible)) {
      result_.diagnosis.insert(result_.diagnosis.end(), sentences.begin(), sentences.end());
    }
  }

  void keep(const Attempt& attempt, double seconds) {
    const StepRange range = attempt.range;
    const int kept_end = job_.is_over() ? range.end : attempt.kept_end;
    Window window{.first_step = range.first,
                  .steps = range.size(),
                  .kept_steps = kept_end - range.first,
                  .status = attempt.holds() ? Status::feasible : Status::not_found,
                  .stop_reason = attempt.reason(),
                  .attempts = attempts_,
                  .seconds = seconds};
    std::vector<Window>& windows = result_.windows;
    for (; !windows.empty() && windows.back().first_step >= range.first; windows.pop_back()) {
      window.attempts += windows.back().attempts;
      window.seconds += windows.back().seconds;
    }
    if (!windows.empty()) {
      windows.back().kept_steps = range.first - windows.back().first_step;
    }
    windows.push_back(window);
    schedule_.resize(before(range.first).size());
    extend(attempt.found.best, kept_end);
    has_plan_ = has_plan_ || !attempt.found.best.empty();
    left_a_gap_ = left_a_gap_ || attempt.found.best.empty();
    frozen_steps_ = attempt.holds() ? frozen_steps_ : kept_end;
    log(job_.progress_level,
        fmt::format("window {:>4}  {:<18}  {:<9}  {:<16}  samples {:>6}  {:.1f} s",
                    windows.size() - 1, describe(range), attempt.holds() ? "holds" : "fails",
                    name_of(attempt.reason()), samples_, job_.seconds()));
  }

  /// Appends points up to a step, idle ones if there are too few.
  void extend(const Schedule& points, int end) {
    schedule_.insert(schedule_.end(), points.begin(), points.end());
    const size_t width = host_.layout().width;
    schedule_.resize(end * width);
    // Levels follow from the case's own start, so that no rounding adds up over the windows.
    schedule_.resize(whole_.steps * width);
    complete_schedule(whole_, schedule_);
    schedule_.resize(end * width);
  }

  const RollingJob& job_;
  const Case& whole_;
  Pipeline pipeline_;
  Host host_;
  OracleSet oracles_;
  int shares_ = 1;      ///< of the time left, of which this window gets one
  int stride_end_ = 0;  ///< of this window
  int attempts_ = 0;    ///< at this window
  /// Up to the end of the last window that failed. No retry goes back there.
  int frozen_steps_ = 0;
  int64_t samples_ = 0;
  RunResult result_;
  Schedule schedule_;
  bool has_plan_ = false;
  bool left_a_gap_ = false;
  bool lacked_time_ = false;
};

}  // namespace

PassResult roll_through(const RollingJob& job, const Pipeline& pipeline) {
  return Pass(job, pipeline).run();
}

}  // namespace gridbrace
