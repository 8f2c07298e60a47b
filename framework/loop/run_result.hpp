/// What a run found, and what it took.
#pragma once

#include <optional>

#include "audit/audit.hpp"
#include "loop/outcomes.hpp"
#include "loop/proof_record.hpp"
#include "loop/survival_record.hpp"

namespace gridbrace {

struct SampleCounts {
  int64_t schedules = 0;
  int64_t single_steps = 0;
  int64_t step_evaluations = 0;  ///< that reached an oracle, finite differences included
  std::optional<int64_t> to_first_feasible;

  /// In schedules: as many single steps as the horizon has count as one.
  [[nodiscard]] int64_t total(int64_t steps) const { return schedules + single_steps / steps; }
};

struct Seconds {
  double setup = 0;
  double oracle = 0;
  double milp = 0;
  double learner = 0;
  double sampler = 0;
  double proof = 0;  ///< with its own use of the oracles and the backend
  double total = 0;
};

/// A sample that was better than all before it.
struct Improvement {
  int64_t samples = 0;
  int64_t step_evaluations = 0;
  double seconds = 0;
  double cost = 0;
  double violation = 0;  ///< 0 if it is feasible
};

struct Iteration {
  MilpOutcome milp_outcome = MilpOutcome::undecided;
  std::optional<double> milp_cost;
  std::optional<double> milp_violation;  ///< of the MILP's schedule; 0 if it is feasible
  std::optional<double> best_cost;       ///< of the cheapest feasible schedule so far
  int64_t samples = 0;
  int64_t step_evaluations = 0;
  double seconds = 0;
  /// In a rolling run, where the costs above are those of this window alone.
  std::optional<int> window_first_step = {};
};

/// One window of a rolling horizon.
struct Window {
  int first_step = 0;
  int steps = 0;
  int kept_steps = 0;  ///< so many of its first steps go into the schedule
  Status status = Status::not_found;
  StopReason stop_reason = StopReason::none;
  int attempts = 0;            ///< runs of the loop, those of the windows it replaced included
  std::optional<double> cost;  ///< of the kept steps
  double seconds = 0;
};

/// A change to the case with which a run has found a feasible schedule.
struct Remedy {
  std::string text;
  std::vector<std::string> set;    ///< case.PATH=VALUE, as --set takes them
  std::vector<std::string> kinds;  ///< of what it changes: "generation"
  double cost = 0;
  bool is_cost_final = false;  ///< else a run with these settings may find a cheaper schedule
};

struct RemedySearch {
  enum class Outcome { not_needed, skipped, unfinished, cut_short, complete };

  Outcome outcome = Outcome::not_needed;
  std::string note = {};  ///< why there are no remedies, or may be more
  std::vector<Remedy> remedies = {};
  int64_t runs = 0;       ///< of the whole horizon
  int64_t step_runs = 0;  ///< of one step alone
  double seconds = 0;
  bool was_interrupted = false;
};

/// The proof that followed a run's search.
struct RunProof {
  ProofRecord record;
  std::optional<double> linear_bound;      ///< the search's, which ignores the oracles
  std::optional<double> search_cost = {};  ///< of a feasible schedule that the proof's replaced
};

struct RunResult {
  Status status = Status::not_found;
  StopReason stop_reason = StopReason::none;
  /// Of the schedule if one is feasible, else of the closest, if there is any.
  std::optional<Audit> audit;
  /// The first MILP's schedule, which ignores the oracles.
  Schedule economic;
  std::optional<double> economic_cost;
  std::optional<double> lower_bound;    ///< proved
  std::optional<double> learned_bound;  ///< holds only under `assumption`
  std::string assumption;
  std::string rules;
  std::vector<std::string> diagnosis;  ///< why nothing is feasible
  std::string failure;                 ///< of a plugin, if that ended the run
  int64_t failed_solves = 0;           ///< that the run went on without
  SampleCounts samples;
  std::vector<Iteration> iterations;
  std::vector<Improvement> improvements;
  std::vector<Window> windows;  ///< empty unless the horizon rolls
  Seconds seconds;
  std::optional<RunProof> proof = {};
  std::optional<SurvivalRecord> survival = {};  ///< if the case has a target
  RemedySearch remedy_search = {};              ///< no part of the counts and seconds above
};

/// Between the cost and the lower bound. Empty unless a proof followed a feasible schedule.
[[nodiscard]] std::optional<double> proved_gap(const RunResult& result);

/// Adds the samples, the failed solves and the plugins' times of one run to those of another.
void add_work(const RunResult& run, RunResult& sum);

/// Gives the windows their costs and statuses from the result's audit. If that has passed, all of
/// them hold, even one whose own search ended without a schedule that met all it was asked.
void update_windows_from_audit(RunResult& result);

/// Appends to the diagnosis what the audited schedule violates.
void explain_closest_schedule(const Case& grid_case, RunResult& result);

/// The limit that cut short the search, or else that of a window; `none` if there is no such limit.
[[nodiscard]] StopReason limit_that_ended(const RunResult& result);

/// Says that a limit ended the search, and what follows from that; "" if none did.
[[nodiscard]] std::string cut_short_notice(const RunResult& result);

}  // namespace gridbrace
