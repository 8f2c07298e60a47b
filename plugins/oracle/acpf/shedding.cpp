#include "shedding.hpp"

namespace gridbrace::acpf {
namespace {

constexpr double endless = std::numeric_limits<double>::infinity();

/// How closely a constraint that sets the depth is met.
constexpr double precision = 1e-9;
/// A whole tier that moves a constraint by less has no effect on it.
constexpr double least_slope = 1e-8;
/// Violations within this ratio differ only by the side effects of a tier, such as losses.
constexpr double same_violation = 1.05;
/// After so many trials in a leg, every other one halves what is left.
constexpr int newton_trials = 8;

}  // namespace

/// What the tangents at a trial say about its leg.
struct DepthSearch::Outlook {
  double first = -endless;  ///< from here on, nothing blocks
  std::optional<size_t> sets_first = {};
  double steepest_block = 0;  ///< the size of the largest slope of those that block
};

void DepthSearch::seek_verdict(const Part& part) {
  part_ = &part;
  best_ = {.depth = part.full_depth()};
  begin(false);
}

void DepthSearch::seek_least() { begin(true); }

void DepthSearch::begin(bool least) {
  least_ = least;
  phase_ = Phase::travelling;
  full_values_.clear();
  sources_.clear();
  begin_leg(0);
}

void DepthSearch::begin_leg(size_t leg) {
  leg_ = leg;
  trials_ = 0;
  behind_ = {};
  ahead_ = {.at = least_ ? std::min(1.0, best_.depth - static_cast<double>(leg)) : 1};
  try_at(0);
}

void DepthSearch::try_at(double at) {
  at_ = at;
  depth_ = static_cast<double>(tier()) + (least_ ? at : 1 - at);
}

void DepthSearch::observe(const Flow& flow, double* values) {
  flow.write_values(values);
  if (phase_ == Phase::returning) {
    phase_ = Phase::done;
  } else {
    travel(flow, values);
  }
  if (done() && !least_ && flow.converged()) {
    choose_sources(flow, values);
  }
}

void DepthSearch::travel(const Flow& flow, const double* values) {
  const std::span<const double> own(values + part_->first_line, values + part_->no_solution);
  Finding here{.depth = depth_};
  if (flow.converged()) {
    here.worst = own.empty() ? not_applicable : std::ranges::max(own);
  }
  if (here.holds()) {
    offer(here);
    if (leg_ == 0 && at_ == 0 && (least_ || here.worst <= precision)) {
      phase_ = Phase::done;
      return;
    }
  } else if (flow.converged() && !least_ && depth_ == part_->full_depth()) {
    full_values_.assign(own.begin(), own.end());
  }
  while (!narrow(flow, values, here)) {
    const bool goes_on = least_ ? best_.depth > static_cast<double>(leg_ + 1)
                                : tier() > 0 && !best_.holds() && later_legs_may_help(flow, values);
    if (!goes_on) {
      const bool values_stand = least_ || best_.depth == depth_ || best_.worst == endless;
      phase_ = values_stand ? Phase::done : Phase::returning;
      depth_ = best_.depth;
      return;
    }
    begin_leg(leg_ + 1);
    if (depth_ != here.depth) {
      return;  // else this trial serves the next leg too
    }
  }
}

DepthSearch::Outlook DepthSearch::look_around(const Flow& flow, const double* values) const {
  Outlook outlook;
  for (size_t k = part_->first_line; k < part_->no_solution; ++k) {
    const double slope = (least_ ? 1 : -1) * flow.slope_by_tier(k, tier());
    if (slope < -least_slope) {
      if (const double root = at_ - values[k] / slope; root > outlook.first) {
        outlook.first = root;
        outlook.sets_first = k;
      }
      if (values[k] > precision) {
        outlook.steepest_block = std::max(outlook.steepest_block, -slope);
      }
    }
  }
  return outlook;
}

/// Takes in a trial, and chooses the next. False if the leg needs no other.
bool DepthSearch::narrow(const Flow& flow, const double* values, Finding here) {
  ++trials_;
  // Flows near the edge of solvability are slow, so that edge is found only roughly.
  const double edge_width = least_ ? 1e-6 : 1e-3;
  if (!flow.converged()) {
    if (at_ > 0 && behind_.tried && ahead_.tried && !behind_.solved() && !ahead_.solved()) {
      return false;  // neither end has a solution, nor has the middle
    }
    (behind_.solved() || at_ == ahead_.at ? ahead_ : behind_) = {at_, here, true};
    return aim(endless, edge_width);
  }

  const Outlook outlook = look_around(flow, values);
  const bool blocked = outlook.steepest_block > 0;
  if (!blocked && (at_ == 0 || (outlook.sets_first && values[*outlook.sets_first] > -precision))) {
    here.blocker = at_ > 0 ? outlook.sets_first : std::nullopt;
    here.tier = tier();
    offer(here);
    return false;
  }
  if (blocked && at_ == 0 && !least_ && !best_.holds() &&
      here.worst <= same_violation * best_.worst) {
    // The earlier legs ended on harm that this one can undo, and that no dispatch need avoid.
    best_.worst = endless;
  }
  (blocked ? behind_ : ahead_) = {at_, here, true};
  const Bound& other = blocked ? ahead_ : behind_;
  return aim(outlook.first, other.tried && !other.solved() ? edge_width
                            : blocked ? std::max(1e-13, precision / outlook.steepest_block / 4)
                                      : 1e-13);
}

/// Goes to the target if the bounds admit it, and else between them. False once they have met.
bool DepthSearch::aim(double target, double least_width) {
  const double width = ahead_.at - behind_.at;
  if (ahead_.tried ? width <= least_width : width <= 0) {
    offer(behind_.solved() ? behind_.finding : ahead_.finding);
    return false;
  }
  const bool slow = trials_ > newton_trials && trials_ % 2 == 0;
  if (target > behind_.at && target < ahead_.at && !slow) {
    try_at(target);
  } else {
    try_at(ahead_.tried ? behind_.at + width / 2 : ahead_.at);
  }
  return true;
}

/// Whether giving load back to a lower tier would relieve anything that is violated.
bool DepthSearch::later_legs_may_help(const Flow& flow, const double* values) const {
  if (!flow.converged() || at_ == 1) {
    return true;
  }
  for (size_t k = part_->first_line; k < part_->no_solution; ++k) {
    for (size_t lower = 0; values[k] > GB_TOLERANCE && lower < tier(); ++lower) {
      if (flow.slope_by_tier(k, lower) > least_slope) {
        return true;
      }
    }
  }
  return false;
}

void DepthSearch::offer(const Finding& finding) {
  // Among those that hold, each trial for a verdict is nearer to the deepest than the one before.
  if (least_ ? finding.holds() && finding.depth < best_.depth
             : finding.holds() || finding.worst < best_.worst) {
    best_ = finding;
  }
}

/// A dispatch need not meet a constraint at this depth if another depth would suit it better, so
/// its value here would give too strict a tangent. Nothing below changes the verdict.
void DepthSearch::choose_sources(const Flow& flow, double* values) {
  double* own = values + part_->first_line;
  sources_.assign(part_->no_solution - part_->first_line, Source::found);
  bool settled = false;  // by a violation that full shedding does not lessen
  for (size_t i = 0; i < full_values_.size(); ++i) {
    settled |= own[i] > GB_TOLERANCE && full_values_[i] >= own[i];
  }
  // Where the part holds, or a blocker sets the depth, shedding more is no option.
  const bool deeper_too = !best_.holds() && !best_.blocker;
  for (size_t i = 0; i < sources_.size(); ++i) {
    if (own[i] > GB_TOLERANCE) {
      if (settled && full_values_[i] < own[i]) {
        own[i] = full_values_[i];
        sources_[i] = Source::full;
      }
    } else if (const double relief = flow.most_relief(part_->first_line + i, deeper_too);
               relief > least_slope) {
      own[i] = std::max(not_applicable, own[i] - relief);
      sources_[i] = own[i] > not_applicable ? Source::extrapolated : Source::none;
    }
  }
}

}  // namespace gridbrace::acpf
