#include "cell.hpp"

#include <cmath>

namespace gridbrace::cells {
namespace {

/// Slopes below this are an oracle's rounding errors.
constexpr double noise = 1e-9;
/// A tangent that overstates its constraint by more than this at a later sample is dropped.
constexpr double overstatement = 5 * margin;
/// After this many, tangents stay: on a saddle, dropping them could go round in circles.
constexpr int most_loosenings = 12;
/// Beyond this many, the cut farthest from binding makes room.
constexpr size_t most_cuts = 16;
/// An estimated cut gives way to a newer one within this distance.
constexpr double estimate_reach = 0.25;
/// An estimated cut stays this much farther inside, since each further visit is dear.
constexpr double estimate_backoff_mw = 2e-4;
/// A fence this close to a good visit moves onto it.
constexpr double fence_resolution = 2e-3;

}  // namespace

double Cut::excess(std::span<const double> point) const {
  double sum = -limit;
  for (size_t j = 0; j < slopes.size(); ++j) {
    sum += slopes[j] * point[j];
  }
  return sum;
}

double Cut::steepness() const {
  double largest = 0;
  for (const double slope : slopes) {
    largest = std::max(largest, std::abs(slope));
  }
  return largest;
}

Cut tangent(int32_t constraint, std::span<const double> point, double value,
            std::span<const double> gradient) {
  Cut cut{constraint, {gradient.begin(), gradient.end()}, 0};
  const double least_slope = std::max(noise, 1e-6 * cut.steepness());
  for (double& slope : cut.slopes) {
    slope = std::abs(slope) < least_slope ? 0 : slope;
  }
  // A constraint that holds exactly at its limit, as an inverter at full power does, may stay
  // there.
  const bool at_limit = std::abs(value) < noise;
  cut.backoff = at_limit ? 0 : margin;
  cut.limit = cut.excess(point) - value - cut.backoff;
  return cut;
}

bool Cell::charted() const {
  return std::any_of(visits_.begin(), visits_.end(), [](const Visit& visit) {
    return !visit.blind && (visit.explained || visit.worst <= GB_TOLERANCE);
  });
}

bool Cell::names(size_t column) const {
  return std::any_of(cuts_.begin(), cuts_.end(),
                     [column](const Cut& cut) { return cut.slopes[column] != 0; });
}

double Cell::distance(std::span<const double> a, std::span<const double> b) const {
  double largest = 0;
  for (size_t j = 0; j < lower_.size(); ++j) {
    if (upper_[j] > lower_[j]) {
      largest = std::max(largest, std::abs(a[j] - b[j]) / (upper_[j] - lower_[j]));
    }
  }
  return largest;
}

const Visit* Cell::visit_near(std::span<const double> point, double reach) const {
  const auto found = std::find_if(visits_.rbegin(), visits_.rend(), [&](const Visit& visit) {
    return distance(visit.point, point) <= reach;
  });
  return found == visits_.rend() ? nullptr : &*found;
}

double Cell::excess(std::span<const double> point) const {
  double largest = -infinity;
  for (const Cut& cut : cuts_) {
    largest = std::max(largest, cut.excess(point));
  }
  return largest;
}

double Cell::least_excess(const Cut& cut) const {
  double sum = -cut.limit;
  for (size_t j = 0; j < lower_.size(); ++j) {
    sum += cut.slopes[j] * (cut.slopes[j] > 0 ? lower_[j] : upper_[j]);
  }
  return sum;
}

/// Tries the one multiple of `strong` whose slopes are closest to those of `weak`.
bool Cell::implies(const Cut& strong, const Cut& weak) const {
  double along = 0;
  double length = 0;
  for (size_t j = 0; j < lower_.size(); ++j) {
    along += strong.slopes[j] * weak.slopes[j];
    length += strong.slopes[j] * strong.slopes[j];
  }
  if (along <= 0) {
    return false;
  }
  const double factor = along / length;
  double most = factor * strong.limit - weak.limit;
  for (size_t j = 0; j < lower_.size(); ++j) {
    const double slope = weak.slopes[j] - factor * strong.slopes[j];
    most += slope * (slope > 0 ? upper_[j] : lower_[j]);
  }
  return most <= noise;
}

void Cell::spare_feasible_visits(Cut& cut) const {
  const Point& pivot = visits_.back().point;
  const double at_pivot = cut.excess(pivot);
  for (const Visit& visit : visits_) {
    const double excess = cut.excess(visit.point);
    if (visit.worst > GB_TOLERANCE || excess <= cut.backoff + overstatement) {
      continue;
    }
    Point way(pivot.size());
    double length = 0;
    for (size_t j = 0; j < pivot.size(); ++j) {
      way[j] = upper_[j] > lower_[j] ? visit.point[j] - pivot[j] : 0;
      length += way[j] * way[j];
    }
    for (size_t j = 0; length > 0 && j < pivot.size(); ++j) {
      cut.slopes[j] -= (excess - visit.worst) * way[j] / length;
    }
    cut.limit += cut.excess(pivot) - at_pivot;
    cut.estimated = true;
  }
}

void Cell::add(Cut cut, std::span<const double> point) {
  spare_feasible_visits(cut);
  double most_excess = -cut.limit;
  for (size_t j = 0; j < lower_.size(); ++j) {
    most_excess += cut.slopes[j] * (cut.slopes[j] > 0 ? upper_[j] : lower_[j]);
  }
  const bool holds_throughout =
      most_excess <= margin + GB_TOLERANCE / 2 && cut.excess(point) <= margin + GB_TOLERANCE;
  if (holds_throughout) {
    return;
  }
  for (const Cut& known : cuts_) {
    if (known.constraint >= 0 && (cut.estimated || !known.estimated) && implies(known, cut)) {
      return;
    }
  }
  std::erase_if(cuts_, [&](const Cut& known) {
    const bool replaced = (known.estimated || !cut.estimated) && implies(cut, known);
    cut.binds = cut.binds || (replaced && known.binds);
    return replaced;
  });
  cut.visit = static_cast<int>(visits_.size()) - 1;
  cuts_.push_back(std::move(cut));
  ++revision_;
  if (cuts_.size() > most_cuts) {
    const auto clearance = [&](const Cut& known) {
      return known.binds ? 0 : -known.excess(point) / (known.steepness() + noise);
    };
    const auto farthest = std::max_element(
        cuts_.begin(), cuts_.end(), [&](auto& a, auto& b) { return clearance(a) < clearance(b); });
    if (clearance(*farthest) > 0) {
      cuts_.erase(farthest);
    }
  }
}

bool Cell::overstates(const Cut& cut, std::span<const double> point, double value) const {
  const double excess = cut.excess(point);
  return loosenings_ < most_loosenings && excess > -overstatement &&
         excess > value + 2 * cut.backoff + overstatement;
}

Visit& Cell::visit(std::span<const double> point, double worst, bool blind) {
  const auto is_here = [&](const Visit& known) { return distance(known.point, point) == 0; };
  if (visits_.empty() || !is_here(visits_.back())) {
    visits_.push_back({{point.begin(), point.end()}, worst, blind});
  }
  visits_.back().explained = visits_.back().explained && !has_forgotten(visits_.back());
  ++revision_;
  return visits_.back();
}

void Cell::remove_outdated(int32_t constraint, double value) {
  const Point& point = visits_.back().point;
  bool loosened = false;
  removals_ += static_cast<int>(std::erase_if(cuts_, [&](const Cut& cut) {
    if (cut.constraint != constraint) {
      return false;
    }
    const bool too_strict = overstates(cut, point, value);
    loosened = loosened || too_strict;
    return too_strict ||
           (cut.estimated && distance(visits_[cut.visit].point, point) < estimate_reach);
  }));
  loosenings_ += loosened ? 1 : 0;
}

void Cell::add_tangent(int32_t constraint, double value, std::span<const double> gradient) {
  remove_outdated(constraint, value);
  add(tangent(constraint, visits_.back().point, value, gradient), visits_.back().point);
}

bool Cell::add_estimate(int32_t constraint, double value, const Point* borrowed_slopes) {
  const Point& point = visits_.back().point;
  const auto own = std::find_if(cuts_.rbegin(), cuts_.rend(),
                                [&](const Cut& cut) { return cut.constraint == constraint; });
  if (own == cuts_.rend() && borrowed_slopes == nullptr) {
    return false;
  }
  Point slopes = own != cuts_.rend() ? own->slopes : *borrowed_slopes;
  if (own != cuts_.rend()) {
    const Point& before = visits_[own->visit].point;
    const double surprise = value - own->excess(point) + own->backoff;
    double length = 0;
    for (size_t j = 0; j < point.size(); ++j) {
      length += slopes[j] != 0 ? (point[j] - before[j]) * (point[j] - before[j]) : 0;
    }
    // A surprise as large as the slopes themselves is a corner, which no secant describes.
    if (std::abs(surprise) > 0.5 * std::sqrt(length) * own->steepness() + overstatement) {
      return false;
    }
    for (size_t j = 0; length > 1e-8 && j < point.size(); ++j) {
      slopes[j] += slopes[j] != 0 ? surprise * (point[j] - before[j]) / length : 0;
    }
  }
  Cut cut = tangent(constraint, point, value, slopes);
  cut.estimated = true;
  cut.limit -= estimate_backoff_mw * cut.steepness();
  cut.backoff += estimate_backoff_mw * cut.steepness();
  remove_outdated(constraint, value);
  add(std::move(cut), point);
  return true;
}

/// A blind visit that no tangent excludes gets a plane halfway to the nearest sighted one. Each
/// further visit at that plane halves the gap.
void Cell::fence_off_blind_visits() {
  std::erase_if(cuts_, [](const Cut& cut) { return cut.constraint < 0; });
  for (auto bad = visits_.rbegin(); bad != visits_.rend(); ++bad) {
    if (!bad->blind || excess(bad->point) > margin) {
      continue;
    }
    const Visit* good = nullptr;
    for (const Visit& visit : visits_) {
      if (!visit.blind && (good == nullptr ||
                           distance(visit.point, bad->point) < distance(good->point, bad->point))) {
        good = &visit;
      }
    }
    if (good == nullptr) {
      return;
    }
    const double gap = distance(good->point, bad->point);
    Cut fence{.constraint = -1, .slopes = Point(lower_.size()), .limit = 0, .binds = true};
    for (size_t j = 0; gap > 0 && j < lower_.size(); ++j) {
      fence.slopes[j] = upper_[j] > lower_[j] ? (bad->point[j] - good->point[j]) / gap : 0;
    }
    const double share = gap < fence_resolution ? 0 : 0.5;
    fence.limit = (1 - share) * fence.excess(good->point) + share * fence.excess(bad->point);
    cuts_.push_back(std::move(fence));
  }
}

void Cell::forget() {
  cuts_.clear();
  visits_.clear();
  ++revision_;
  ++removals_;
}

void Cell::mark_binding(std::span<const double> point) {
  for (Cut& cut : cuts_) {
    cut.binds = cut.binds || cut.excess(point) > -1e-6 * cut.steepness();
  }
}

}  // namespace gridbrace::cells
