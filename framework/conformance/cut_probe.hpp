/// Seeks a point that an oracle accepts although a cut of its relaxation excludes it.
#pragma once

#include "conformance/step_region.hpp"
#include "oracle/oracle.hpp"

namespace gridbrace::conformance {

/// nullptr if the oracle offers none.
[[nodiscard]] const gb_relaxation_extension* relaxation_of(const Oracle& oracle);

/// What a probe has tried. A relaxation that gives no cut passes too, which these figures show.
struct ProbeCounts {
  int64_t trials = 0;
  int64_t failing_trials = 0;  ///< that the oracle rejects, or that have fractional commitments
  int64_t separated = 0;       ///< trials that a cut excludes
  int64_t cuts = 0;
  int64_t tight_cuts = 0;   ///< with a slack below 0.1% of a unit's range at an accepted point
  int64_t comparisons = 0;  ///< of a cut with an accepted point
};

/// Draws regions and trial points, and checks each cut against accepted points: drawn ones, those
/// on the boundary towards each trial, and those that sequential linear programming finds to
/// maximise the cut's left side. It asks the oracle only for values.
class CutProbe {
 public:
  /// The oracle takes single steps, and offers the extension.
  CutProbe(const Host& host, Oracle& oracle, Solver& solver, uint64_t seed);

  /// Throws a Fault at a wrong cut, and PluginError at a malformed answer.
  void try_region();
  [[nodiscard]] const ProbeCounts& counts() const { return counts_; }

  std::function<void()> on_answer = [] {};  ///< of the oracle
  /// Ascents take most of the evaluations. Without them, only grossly wrong cuts are found.
  std::function<bool()> may_ascend = [] { return true; };

 private:
  /// Sorts the points into `accepted_` and `rejected_`, and tells which are accepted.
  std::vector<bool> judge(const StepRegion& region, std::vector<Values> points);
  [[nodiscard]] std::vector<SharedAnswer> ask(const StepRegion& region,
                                              const std::vector<Values>& points);
  void draw_points(const StepRegion& region, const Values& start);
  /// Narrows the segment between an accepted and a rejected point to two such at the boundary.
  std::pair<Values, Values> find_boundary(const StepRegion& region, Values accepted,
                                          Values rejected);
  [[nodiscard]] std::vector<Inequality> linearise(const StepRegion& region, const Values& point,
                                                  std::span<const size_t> columns);
  /// Seeks an accepted point that lies far along `direction`.
  void ascend(const StepRegion& region, Values point, const Values& direction, int rounds);
  void maximise_cut(const StepRegion& region, const sdk::Cut& cut);

  [[nodiscard]] Values draw_centre(const StepRegion& whole);
  [[nodiscard]] Values draw_trial(const StepRegion& region);
  [[nodiscard]] std::vector<sdk::Cut> try_point(const StepRegion& region, const Values& point);
  void check_against_accepted(const StepRegion& region, const sdk::Cut& cut);

  const Host& host_;
  Oracle& oracle_;
  Solver& solver_;
  Random random_;
  ProbeCounts counts_;
  std::vector<Values> accepted_, rejected_;  ///< within the region that is being tried
};

}  // namespace gridbrace::conformance
