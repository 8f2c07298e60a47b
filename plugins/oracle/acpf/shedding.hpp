/// The search for how much load a part sheds.
#pragma once

#include <optional>

#include "part_flows.hpp"

namespace gridbrace::acpf {

/// Finds the shed fraction of one operating point: see OperatingPoint::shed_fraction. The caller
/// solves each trial's flow, so that many searches can share the vector lanes.
///
/// The search covers one priority tier at a time, which is a *stage*. Within a stage, `position`
/// runs from 0 to 1: from full shedding of the tier to none for a verdict, and the other way for
/// the least shedding. A violated constraint *blocks* a position if moving on would lower it. The
/// constraints are taken to be convex within a stage. So Newton's method, safeguarded by a bracket,
/// finds the first position that nothing blocks. If that is infeasible, the whole stage is.
class SheddingSearch {
 public:
  /// Where a search ended.
  struct Finding {
    double shed_fraction = 0;
    double worst = std::numeric_limits<double>::infinity();  ///< infinite without a solution
    /// The active constraint that forbids shedding more. The shed fraction moves with it.
    std::optional<size_t> blocker = {};
    size_t tier = 0;  ///< the tier in which it is active

    [[nodiscard]] bool holds() const { return worst <= GB_TOLERANCE; }
  };

  /// How a constraint's reported value comes about.
  enum class Source : uint8_t {
    found,         ///< the flow at the finding's shed fraction
    full,          ///< the flow at full shedding
    extrapolated,  ///< from there to the shed fraction that suits the constraint best
    none           ///< the extrapolation fell below `not_applicable`
  };

  /// Looks for the most shedding that violates nothing. Usually that is the first trial, full
  /// shedding. No tangent there excludes a point that another shed fraction would make feasible.
  void seek_verdict(const Part& part);
  /// After a feasible verdict, looks for the least shedding that is feasible.
  void seek_least();

  [[nodiscard]] bool done() const { return phase_ == Phase::done; }
  /// The shed fraction to try next.
  [[nodiscard]] double shed_fraction() const { return shed_fraction_; }
  /// Takes the flow at that shed fraction, and writes its values. Those that the last trial of a
  /// verdict leaves are the ones to report.
  void observe(const Flow& flow, double* values);

  [[nodiscard]] const Finding& finding() const { return best_; }
  [[nodiscard]] Source source_of(size_t constraint) const {
    const size_t own = constraint - part_->first_line;
    return own < sources_.size() ? sources_[own] : Source::found;
  }

 private:
  enum class Phase { searching, returning, done };
  /// A trial that bounds the search within a stage.
  struct BracketEnd {
    double position = 0;
    Finding finding = {};
    bool tried = false;

    [[nodiscard]] bool solved() const { return std::isfinite(finding.worst); }
  };
  struct Tangents;

  [[nodiscard]] size_t tier() const {
    return seeks_least_ ? stage_ : part_->tiers.size() - 1 - stage_;
  }
  void begin(bool least);
  void begin_stage(size_t stage);
  void try_position(double position);
  void take_trial(const Flow& flow, const double* values);
  [[nodiscard]] Tangents read_tangents(const Flow& flow, const double* values) const;
  [[nodiscard]] bool narrow_bracket(const Flow& flow, const double* values, Finding here);
  [[nodiscard]] bool choose_trial(double target, double min_width);
  [[nodiscard]] bool later_stages_may_help(const Flow& flow, const double* values) const;
  void keep_if_better(const Finding& finding);
  void choose_sources(const Flow& flow, double* values);

  const Part* part_ = nullptr;
  bool seeks_least_ = false;
  Phase phase_ = Phase::done;
  double shed_fraction_ = 0;
  Finding best_;

  size_t stage_ = 0;
  int trials_ = 0;  ///< in this stage
  double position_ = 0;
  BracketEnd blocked_end_;  ///< the last trial that is blocked
  BracketEnd open_end_;     ///< the first trial that is not

  std::vector<double> full_values_;  ///< the part's own, if full shedding has a solution
  std::vector<Source> sources_;
};

}  // namespace gridbrace::acpf
