#include "loop/proving.hpp"

#include <fmt/core.h>
#include <gridbrace/relaxation.h>

#include <cmath>

#include "search/tuning.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

using Ending = ProofRecord::Ending;

/// Shows a proof's status, logs its gains, and hands out its schedules.
class ProofProgress {
 public:
  ProofProgress(const Audit* start, const ProofRequest& request, const Stopwatch& watch)
      : request_(request),
        watch_(watch),
        best_cost_(start != nullptr && start->feasible() ? start->cost : infinity) {
    show_status(request.only_refute ? "trying to prove that no schedule holds"
                                    : "proving: " + line_of({.lower_bound = request.known_bound}));
  }

  void note(const Proof& proof) {
    if (request_.only_refute) {
      return;
    }
    if (proof.cheaper && proof.cheaper->cost < best_cost_) {
      best_cost_ = proof.cheaper->cost;
      cheaper_ = proof.cheaper;
      if (request_.on_cheaper) {
        request_.on_cheaper(cheaper_->schedule);
      }
    }
    const std::string line = line_of(proof);
    show_status("proving: " + line);
    if (line != logged_line_ && watch_.seconds() >= next_line_seconds_) {
      log(LogLevel::info,
          fmt::format("proof  {}  {:.1f} s", line, request_.seconds_before + watch_.seconds()));
      logged_line_ = line;
      next_line_seconds_ = watch_.seconds() + seconds_between_lines;
    }
  }

  void note_last(const Proof& proof) {
    next_line_seconds_ = 0;
    note(proof);
  }

  [[nodiscard]] std::optional<Audit> take_cheaper() { return std::move(cheaper_); }

 private:
  static constexpr double seconds_between_lines = 0.5;

  [[nodiscard]] std::string line_of(const Proof& proof) const {
    const bool has_cost = best_cost_ < infinity;
    return fmt::format(
        "bound {:>10}  best {:>10}  gap {:>8}  regions {:>6}",
        proof.lower_bound ? fmt::format("{:.2f}", *proof.lower_bound) : "none",
        has_cost ? fmt::format("{:.2f}", best_cost_) : "none",
        gap_in_percent(has_cost ? relative_gap(best_cost_, proof.lower_bound) : std::nullopt),
        proof.regions);
  }

  const ProofRequest& request_;
  const Stopwatch& watch_;
  double best_cost_;
  std::optional<Audit> cheaper_;
  std::string logged_line_;
  double next_line_seconds_ = 0;
};

Ending ending_of(ProofEnd end) {
  switch (end) {
    case ProofEnd::gap:
      return Ending::gap;
    case ProofEnd::infeasible:
      return Ending::infeasible;
    case ProofEnd::cancelled:
      return interrupted() ? Ending::interrupted : Ending::max_seconds;
    default:
      return Ending::stalled;
  }
}

/// Never throws: the run's own result is worth keeping, whatever becomes of its proof.
ProofOutcome try_proof(const Pipeline& pipeline, const Case& grid_case, const RunResult& result,
                       const ProofRequest& request) {
  try {
    return Prover(pipeline, grid_case).prove(result.audit ? &*result.audit : nullptr, request);
  } catch (const Stop&) {
    return {.record = {Ending::interrupted}};
  } catch (const std::runtime_error& failure) {
    return {.record = {Ending::plugin_failure}, .failure = failure.what()};
  }
}

/// Makes a schedule that the proof has found the run's own.
void adopt(Audit cheaper, RunResult& result) {
  const Audit& audit = result.audit.emplace(std::move(cheaper));
  result.status = Status::feasible;
  result.diagnosis.clear();
  const int64_t samples = result.iterations.empty() ? 0 : result.iterations.back().samples;
  result.samples.to_first_feasible = result.samples.to_first_feasible.value_or(samples);
  result.improvements.push_back(
      {samples, result.samples.step_evaluations, result.seconds.total, audit.cost, 0});
  update_windows_from_audit(result);
  if (result.stop_reason == StopReason::window_failed) {
    result.stop_reason = StopReason::last_window;
  }
  if (result.learned_bound &&
      *result.learned_bound - audit.cost > tuning::bound_tolerance * std::abs(audit.cost)) {
    result.learned_bound.reset();  // the schedule refutes its assumption
  }
  for (std::optional<double>* bound : {&result.lower_bound, &result.learned_bound}) {
    *bound = *bound ? std::optional(std::min(**bound, audit.cost)) : std::nullopt;
  }
}

void declare_infeasible(const Case& grid_case, std::vector<std::string> diagnosis,
                        RunResult& result) {
  result.status = Status::infeasible;
  result.diagnosis = std::move(diagnosis);
  if (result.audit) {
    explain_closest_schedule(grid_case, result);
  }
}

/// How the proof ends if the search has already met the gap or used up the time.
std::optional<Ending> ending_without_work(const RunResult& result, const ProofRequest& request) {
  if (result.status == Status::feasible &&
      relative_gap(result.audit->cost, result.lower_bound).value_or(infinity) <= request.gap) {
    return Ending::gap;
  }
  if (request.max_seconds > 0 && request.seconds_before >= request.max_seconds) {
    return Ending::max_seconds;
  }
  return std::nullopt;
}

/// The pipeline without the oracles that could add nothing to a refutation.
Pipeline with_relaxed_oracles_only(Pipeline pipeline) {
  std::erase_if(pipeline.oracles, [](const PluginChoice& oracle) {
    return oracle.library.extension<gb_relaxation_extension>(GB_EXTENSION_RELAXATION) == nullptr;
  });
  return pipeline;
}

void book_proof(const Stopwatch& watch, const ProofOutcome& outcome, RunResult& result) {
  result.seconds.proof = watch.seconds();
  result.seconds.total += result.seconds.proof;
  if (outcome.record.ending == Ending::interrupted) {
    result.stop_reason = StopReason::interrupted;
  }
  show_status("");
}

void try_refuting(const Pipeline& pipeline, const Case& grid_case, ProofRequest request,
                  RunResult& result) {
  if (result.status != Status::not_found || !pipeline.learner || !result.audit ||
      result.stop_reason == StopReason::max_seconds || ending_without_work(result, request)) {
    return;
  }
  const Pipeline relaxed = with_relaxed_oracles_only(pipeline);
  if (relaxed.oracles.empty()) {
    return;
  }
  const Stopwatch watch;
  request.only_refute = true;
  ProofOutcome outcome = try_proof(relaxed, grid_case, result, request);
  book_proof(watch, outcome, result);
  if (outcome.record.ending == Ending::infeasible) {
    result.proof = {outcome.record, result.lower_bound};
    declare_infeasible(grid_case, std::move(outcome.diagnosis), result);
  } else if (!outcome.failure.empty()) {
    log(LogLevel::warning,
        fmt::format("it stays unknown whether a schedule exists, since {}", outcome.failure));
  }
}

void prove_in_full(const Pipeline& pipeline, const Case& grid_case, const ProofRequest& request,
                   RunResult& result) {
  const Stopwatch watch;
  const std::optional<Ending> ending = ending_without_work(result, request);
  ProofOutcome outcome =
      ending ? ProofOutcome{.record = {*ending}} : try_proof(pipeline, grid_case, result, request);
  book_proof(watch, outcome, result);
  result.proof = {outcome.record, result.lower_bound};
  result.failure = outcome.failure;
  if (outcome.cheaper) {
    if (result.status == Status::feasible) {
      result.proof->search_cost = result.audit->cost;
    }
    adopt(std::move(*outcome.cheaper), result);
  }
  if (outcome.record.ending == Ending::infeasible) {
    declare_infeasible(grid_case, std::move(outcome.diagnosis), result);
  } else if (outcome.lower_bound > result.lower_bound) {
    const bool is_feasible = result.status == Status::feasible;
    result.lower_bound =
        std::min(*outcome.lower_bound, is_feasible ? result.audit->cost : infinity);
  }
}

}  // namespace

Prover::Prover(const Pipeline& pipeline, const Case& grid_case)
    : host_(grid_case, pipeline.seed),
      backend_(host_, pipeline.milp),
      solver_(backend_),
      oracles_(host_, pipeline.oracles, pipeline.cache_directory) {}

Audit Prover::audit(Schedule schedule) {
  show_status("auditing");
  return audit_schedule(host_.grid_case(), oracles_, std::move(schedule));
}

ProofOutcome Prover::prove(const Audit* start, const ProofRequest& request) {
  ProofProgress progress(start, request, watch_);
  ProofOutcome outcome;
  host_.allow_cancelling(request.max_seconds > 0
                             ? request.max_seconds - request.seconds_before - watch_.seconds()
                             : infinity);
  try {
    Proof proof =
        gridbrace::prove(host_, oracles_, solver_,
                         {.gap = request.gap,
                          .start = start,
                          .known_bound = request.known_bound,
                          .only_refute = request.only_refute,
                          .on_progress = [&](const Proof& so_far) { progress.note(so_far); }});
    progress.note_last(proof);
    outcome = {.record = {ending_of(proof.end), std::move(proof.caveats), proof.regions,
                          proof.separations},
               .lower_bound = proof.end == ProofEnd::infeasible ? std::nullopt : proof.lower_bound,
               .diagnosis = std::move(proof.diagnosis)};
  } catch (const PluginError& failure) {
    host_.forbid_cancelling();
    outcome = {.record = {Ending::plugin_failure},
               .lower_bound = request.known_bound,
               .failure = failure.what()};
  }
  outcome.cheaper = progress.take_cheaper();
  outcome.record.seconds = watch_.seconds();
  show_status("");
  return outcome;
}

void add_proof(const Pipeline& pipeline, const Case& grid_case, const RunOptions& options,
               RunResult& result) {
  if (result.status == Status::infeasible || result.stop_reason == StopReason::interrupted ||
      !result.failure.empty()) {
    return;
  }
  const ProofRequest request{.gap = pipeline.stop.proved_gap,
                             .max_seconds = pipeline.stop.max_seconds,
                             .seconds_before = result.seconds.total,
                             .known_bound = result.lower_bound,
                             .on_cheaper = options.on_incumbent};
  if (pipeline.stop.proved_gap > 0) {
    prove_in_full(pipeline, grid_case, request, result);
  } else {
    try_refuting(pipeline, grid_case, request, result);
  }
}

}  // namespace gridbrace
