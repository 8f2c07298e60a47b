/// The search for how much load a part sheds.
#pragma once

#include <optional>

#include "part_flows.hpp"

namespace gridbrace::acpf {

/// Follows one situation through its trial flows, so that many searches can share vector lanes.
///
/// It travels the depths of shedding a tier at a time; each tier is a *leg*. A violated constraint
/// that travelling on would relieve *blocks* a depth. Within a leg the constraints are taken to be
/// convex, so safeguarded Newton steps find the first depth that nothing blocks, and if that does
/// not hold, no other in the leg does.
class DepthSearch {
 public:
  /// Where a search ended.
  struct Finding {
    double depth = 0;
    double worst = std::numeric_limits<double>::infinity();  ///< infinite without a solution
    /// A constraint that is just met and forbids shedding more. The depth moves with it.
    std::optional<size_t> blocker = {};
    size_t tier = 0;  ///< in which it does

    [[nodiscard]] bool holds() const { return worst <= GB_TOLERANCE; }
  };

  /// How a constraint's reported value comes about.
  enum class Source : uint8_t {
    found,         ///< the flow at the finding's depth
    full,          ///< the flow at full shedding
    extrapolated,  ///< from the finding's depth to the one that suits the constraint best
    none           ///< that came to less than `not_applicable`
  };

  /// Looks for the deepest shedding that does no harm, which mostly is the first trial: all of it.
  /// No constraint's tangent there excludes a point that some other depth would save.
  void seek_verdict(const Part& part);
  /// After a verdict that holds: looks for the least depth that does.
  void seek_least();

  [[nodiscard]] bool done() const { return phase_ == Phase::done; }
  /// The depth to try next.
  [[nodiscard]] double depth() const { return depth_; }
  /// Takes the flow at that depth, and writes its values. Those that the last trial of a verdict
  /// leaves are the ones to report.
  void observe(const Flow& flow, double* values);

  [[nodiscard]] const Finding& finding() const { return best_; }
  [[nodiscard]] Source source_of(size_t constraint) const {
    const size_t own = constraint - part_->first_line;
    return own < sources_.size() ? sources_[own] : Source::found;
  }

 private:
  enum class Phase { travelling, returning, done };
  /// A trial that bounds the search within a leg.
  struct Bound {
    double at = 0;  ///< from 0 at the leg's start to 1 at its end
    Finding finding = {};
    bool tried = false;

    [[nodiscard]] bool solved() const { return std::isfinite(finding.worst); }
  };
  struct Outlook;

  [[nodiscard]] size_t tier() const { return least_ ? leg_ : part_->tiers.size() - 1 - leg_; }
  void begin(bool least);
  void begin_leg(size_t leg);
  void try_at(double at);
  void travel(const Flow& flow, const double* values);
  [[nodiscard]] Outlook look_around(const Flow& flow, const double* values) const;
  [[nodiscard]] bool narrow(const Flow& flow, const double* values, Finding here);
  [[nodiscard]] bool aim(double target, double least_width);
  [[nodiscard]] bool later_legs_may_help(const Flow& flow, const double* values) const;
  void offer(const Finding& finding);
  void choose_sources(const Flow& flow, double* values);

  const Part* part_ = nullptr;
  bool least_ = false;
  Phase phase_ = Phase::done;
  double depth_ = 0;
  Finding best_;

  size_t leg_ = 0;
  int trials_ = 0;  ///< in this leg
  double at_ = 0;
  Bound behind_;  ///< the last that is blocked
  Bound ahead_;   ///< the first that is not

  std::vector<double> full_values_;  ///< the part's own, if full shedding has a solution
  std::vector<Source> sources_;
};

}  // namespace gridbrace::acpf
