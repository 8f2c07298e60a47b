#include "shedding.hpp"

namespace gridbrace::acpf {
namespace {

/// How closely a constraint that sets the shed fraction is met.
constexpr double precision = 1e-9;
/// A whole tier that moves a constraint by less has no effect on it.
constexpr double min_slope = 1e-8;
/// Violations within this ratio differ only by the side effects of a tier, such as losses.
constexpr double same_violation = 1.05;
/// After so many trials in a stage, every other one bisects the bracket.
constexpr int newton_trials = 8;
/// A bracket of this width has closed.
constexpr double closed_width = 1e-13;
/// Flows near the edge of solvability are slow, so a bracket around that edge closes earlier.
constexpr double edge_width_of_verdict = 1e-3;
constexpr double edge_width_of_least = 1e-6;

}  // namespace

/// What the tangents at a trial predict for its stage.
struct SheddingSearch::Tangents {
  double first_open = -infinity;  ///< from here on, nothing blocks
  std::optional<size_t> last_blocker = {};
  double steepest_blocker = 0;  ///< the size of the largest slope of those that block
};

void SheddingSearch::seek_verdict(const Part& part) {
  part_ = &part;
  best_ = {.shed_fraction = part.full_shedding()};
  begin(false);
}

void SheddingSearch::seek_least() { begin(true); }

void SheddingSearch::begin(bool least) {
  seeks_least_ = least;
  phase_ = Phase::searching;
  full_values_.clear();
  sources_.clear();
  begin_stage(0);
}

void SheddingSearch::begin_stage(size_t stage) {
  stage_ = stage;
  trials_ = 0;
  blocked_end_ = {};
  open_end_ = {.position = seeks_least_
                               ? std::min(1.0, best_.shed_fraction - static_cast<double>(stage))
                               : 1};
  try_position(0);
}

void SheddingSearch::try_position(double position) {
  position_ = position;
  shed_fraction_ = static_cast<double>(tier()) + (seeks_least_ ? position : 1 - position);
}

void SheddingSearch::observe(const Flow& flow, double* values) {
  flow.write_values(values);
  if (phase_ == Phase::returning) {
    phase_ = Phase::done;
  } else {
    take_trial(flow, values);
  }
  if (done() && !seeks_least_ && flow.converged()) {
    choose_sources(flow, values);
  }
}

void SheddingSearch::take_trial(const Flow& flow, const double* values) {
  const std::span<const double> own(values + part_->first_line, values + part_->no_solution);
  Finding here{.shed_fraction = shed_fraction_};
  if (flow.converged()) {
    here.worst = own.empty() ? not_applicable : std::ranges::max(own);
  }
  if (here.holds()) {
    keep_if_better(here);
    if (stage_ == 0 && position_ == 0 && (seeks_least_ || here.worst <= precision)) {
      phase_ = Phase::done;
      return;
    }
  } else if (flow.converged() && !seeks_least_ && shed_fraction_ == part_->full_shedding()) {
    full_values_.assign(own.begin(), own.end());
  }
  while (!narrow_bracket(flow, values, here)) {
    const bool goes_on = seeks_least_
                             ? best_.shed_fraction > static_cast<double>(stage_ + 1)
                             : tier() > 0 && !best_.holds() && later_stages_may_help(flow, values);
    if (!goes_on) {
      const bool values_stand =
          seeks_least_ || best_.shed_fraction == shed_fraction_ || best_.worst == infinity;
      phase_ = values_stand ? Phase::done : Phase::returning;
      shed_fraction_ = best_.shed_fraction;
      return;
    }
    begin_stage(stage_ + 1);
    if (shed_fraction_ != here.shed_fraction) {
      return;  // else this trial serves the next stage too
    }
  }
}

SheddingSearch::Tangents SheddingSearch::read_tangents(const Flow& flow,
                                                       const double* values) const {
  Tangents tangents;
  for (size_t k = part_->first_line; k < part_->no_solution; ++k) {
    const double slope = (seeks_least_ ? 1 : -1) * flow.slope_by_tier(k, tier());
    if (slope < -min_slope) {
      if (const double root = position_ - values[k] / slope; root > tangents.first_open) {
        tangents.first_open = root;
        tangents.last_blocker = k;
      }
      if (values[k] > precision) {
        tangents.steepest_blocker = std::max(tangents.steepest_blocker, -slope);
      }
    }
  }
  return tangents;
}

/// Takes in a trial, and chooses the next. Returns false if the stage needs no other.
bool SheddingSearch::narrow_bracket(const Flow& flow, const double* values, Finding here) {
  ++trials_;
  const double edge_width = seeks_least_ ? edge_width_of_least : edge_width_of_verdict;
  if (!flow.converged()) {
    if (position_ > 0 && blocked_end_.tried && open_end_.tried && !blocked_end_.solved() &&
        !open_end_.solved()) {
      return false;  // neither end has a solution, nor has the middle
    }
    (blocked_end_.solved() || position_ == open_end_.position ? open_end_ : blocked_end_) = {
        position_, here, true};
    return choose_trial(infinity, edge_width);
  }

  const Tangents tangents = read_tangents(flow, values);
  const bool blocked = tangents.steepest_blocker > 0;
  if (!blocked &&
      (position_ == 0 || (tangents.last_blocker && values[*tangents.last_blocker] > -precision))) {
    here.blocker = position_ > 0 ? tangents.last_blocker : std::nullopt;
    here.tier = tier();
    keep_if_better(here);
    return false;
  }
  if (blocked && position_ == 0 && !seeks_least_ && !best_.holds() &&
      here.worst <= same_violation * best_.worst) {
    // The earlier stages ended on a violation that less shedding in this one removes. No dispatch
    // has to avoid that violation, so their result is dropped.
    best_.worst = infinity;
  }
  (blocked ? blocked_end_ : open_end_) = {position_, here, true};
  const BracketEnd& other = blocked ? open_end_ : blocked_end_;
  return choose_trial(tangents.first_open,
                      other.tried && !other.solved() ? edge_width
                      : blocked ? std::max(closed_width, precision / tangents.steepest_blocker / 4)
                                : closed_width);
}

/// Tries the target if it lies within the bracket, and else bisects. Returns false once the bracket
/// has closed.
bool SheddingSearch::choose_trial(double target, double min_width) {
  const double width = open_end_.position - blocked_end_.position;
  if (open_end_.tried ? width <= min_width : width <= 0) {
    keep_if_better(blocked_end_.solved() ? blocked_end_.finding : open_end_.finding);
    return false;
  }
  const bool slow = trials_ > newton_trials && trials_ % 2 == 0;
  if (target > blocked_end_.position && target < open_end_.position && !slow) {
    try_position(target);
  } else {
    try_position(open_end_.tried ? blocked_end_.position + width / 2 : open_end_.position);
  }
  return true;
}

/// Whether giving load back to a lower tier would relieve anything that is violated.
bool SheddingSearch::later_stages_may_help(const Flow& flow, const double* values) const {
  if (!flow.converged() || position_ == 1) {
    return true;
  }
  for (size_t k = part_->first_line; k < part_->no_solution; ++k) {
    for (size_t lower = 0; values[k] > GB_TOLERANCE && lower < tier(); ++lower) {
      if (flow.slope_by_tier(k, lower) > min_slope) {
        return true;
      }
    }
  }
  return false;
}

void SheddingSearch::keep_if_better(const Finding& finding) {
  // For a verdict, a later feasible trial always sheds more than an earlier one.
  if (seeks_least_ ? finding.holds() && finding.shed_fraction < best_.shed_fraction
                   : finding.holds() || finding.worst < best_.worst) {
    best_ = finding;
  }
}

/// A dispatch need not meet a constraint at this shed fraction if another would suit it better, so
/// its value here would give too strict a tangent. Nothing below changes the verdict.
void SheddingSearch::choose_sources(const Flow& flow, double* values) {
  double* own = values + part_->first_line;
  sources_.assign(part_->no_solution - part_->first_line, Source::found);
  bool settled = false;  // by a violation that full shedding does not lessen
  for (size_t i = 0; i < full_values_.size(); ++i) {
    settled |= own[i] > GB_TOLERANCE && full_values_[i] >= own[i];
  }
  // Where the part holds, or a blocker sets the shed fraction, shedding more is no option.
  const bool deeper_too = !best_.holds() && !best_.blocker;
  for (size_t i = 0; i < sources_.size(); ++i) {
    if (own[i] > GB_TOLERANCE) {
      if (settled && full_values_[i] < own[i]) {
        own[i] = full_values_[i];
        sources_[i] = Source::full;
      }
    } else if (const double relief = flow.max_relief(part_->first_line + i, deeper_too);
               relief > min_slope) {
      own[i] = std::max(not_applicable, own[i] - relief);
      sources_[i] = own[i] > not_applicable ? Source::extrapolated : Source::none;
    }
  }
}

}  // namespace gridbrace::acpf
