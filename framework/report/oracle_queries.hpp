/// Asking the oracles about a finished run, within a bounded time.
#pragma once

#include "audit/wording.hpp"
#include "loop/run_result.hpp"
#include "pipeline/pipeline.hpp"
#include "report/run_data.hpp"

namespace gridbrace::report {

/// The pipeline's oracles, created anew, and the time that may be spent on them.
class OracleQueries {
 public:
  OracleQueries(const Pipeline& pipeline, const Case& grid_case, const RunResult& result);

  /// What follows may use this share of the time that is left.
  void allot(double share);
  /// Null if so many evaluations of a step would take too long, or the oracles have failed.
  [[nodiscard]] OracleSet* oracles_for(size_t step_evaluations);
  /// Runs `ask`, and gives the oracles up if they fail in it.
  void guard(const std::function<void()>& ask);
  /// Visits these steps in their order while there is time for so many evaluations of each. The
  /// oracles have then judged the step, in a batch with the next few, which vector lanes solve
  /// faster.
  void visit_steps(const Indices& steps, const Schedule& schedule, size_t evaluations,
                   const std::function<void(int step, const Answer&)>& visit);
  /// Lends `ask` the pipeline's oracles, created for a variant of the case, if there is time.
  void ask_about_variant(const Case& variant, const std::function<void(const OracleSet&)>& ask);
  void record(RunData& data) const;

  /// Whatever time is left; null if they were too slow to create, or have failed.
  [[nodiscard]] const OracleSet* working_oracles() const {
    return has_failed() ? nullptr : oracles_.get();
  }
  /// Null if the oracles were never created.
  [[nodiscard]] const Wording* wording() const { return wording_.get(); }
  [[nodiscard]] bool has_failed() const { return !failure_.empty(); }
  [[nodiscard]] double creation_seconds() const { return creation_seconds_; }
  [[nodiscard]] double seconds_for(size_t step_evaluations) const {
    return static_cast<double>(step_evaluations) * seconds_per_evaluation_;
  }

 private:
  const Pipeline& pipeline_;
  Host host_;
  std::unique_ptr<OracleSet> oracles_;
  std::unique_ptr<Wording> wording_;
  Stopwatch watch_;
  double seconds_per_evaluation_;
  double budget_seconds_;
  double creation_seconds_ = 0;
  double deadline_seconds_ = 0;
  std::string failure_;
};

}  // namespace gridbrace::report
