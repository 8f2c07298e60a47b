#include "cut_pool.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "tuning.hpp"

namespace gridbrace::method {
namespace {

/// The maximum over the box of weak.excess(x) - factor * strong.excess(x).
double max_excess_beyond(const Cut& weak, const Cut& strong, double factor, const Box& box) {
  double most = factor * strong.limit - weak.limit;
  for (size_t j = 0; j < weak.gradient.size(); ++j) {
    const double slope = weak.gradient[j] - factor * strong.gradient[j];
    most += slope * (slope > 0 ? box.upper[j] : box.lower[j]);
  }
  return most;
}

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// A sufficient test: it tries only the multiple of `strong` whose gradient is closest to `weak`'s.
bool implies(const Cut& strong, const Cut& weak, const Box& box) {
  const double along = dot(strong.gradient, weak.gradient);
  return along > 0 && max_excess_beyond(weak, strong, along / dot(strong.gradient, strong.gradient),
                                        box) <= tuning::rounding_error;
}

}  // namespace

Cut Cut::through(int32_t constraint, Point gradient, const Point& point, double value) {
  double steepness = 0;
  for (const double slope : gradient) {
    steepness = std::max(steepness, std::abs(slope));
  }
  const double least = std::max(tuning::rounding_error, tuning::min_slope_share * steepness);
  std::ranges::replace_if(
      gradient, [least](double slope) { return std::abs(slope) < least; }, 0);
  const double limit = dot(gradient, point) - value;
  return {.constraint = constraint,
          .gradient = std::move(gradient),
          .limit = limit,
          .steepness = steepness,
          .taken_at = point};
}

double Cut::excess(std::span<const double> point) const { return dot(gradient, point) - limit; }

double Cut::depth() const {
  return -excess(taken_at) / std::max<double>(steepness, tuning::rounding_error);
}

bool Cut::overstates(const Point& point, double value, double tolerance) const {
  const double own = excess(point);
  return own >= -tuning::near_cut_distance * steepness &&
         own - value > GB_TOLERANCE + tolerance * steepness;
}

double Cut::uncertainty_at(const Point& point) const {
  return is_secant ? uncertainty +
                         tuning::secant_slope_uncertainty * steepness * distance(taken_at, point)
                   : 0;
}

double row_scale_for(double steepness) {
  return 1 / std::clamp(steepness, tuning::min_row_steepness, tuning::max_row_steepness);
}

double Disjunct::distance_to_solved(const Point& point) const {
  double nearest = infinity;
  for (const EvaluatedPoint& known : points_) {
    nearest = known.is_solved ? std::min(nearest, distance(known.point, point)) : nearest;
  }
  return nearest;
}

double Disjunct::shortfall_at(const Point& point) const {
  double largest = 0;
  for (const Cut& cut : cuts_) {
    largest = std::max(largest, cut.excess(point));
  }
  return largest;
}

double Disjunct::miss_at(const Point& point) const {
  double largest = 0;
  for (const Cut& cut : cuts_) {
    largest = std::max(largest, (cut.excess(point) - GB_TOLERANCE) /
                                    std::max(cut.steepness, tuning::rounding_error));
  }
  return largest;
}

void Disjunct::remember(EvaluatedPoint fresh) {
  ++evaluation_count_;
  has_solved_point_ = has_solved_point_ || fresh.is_solved;
  const auto is_of_its_kind = [&](const EvaluatedPoint& known) {
    return known.is_solved == fresh.is_solved;
  };
  std::erase_if(points_, [&](const EvaluatedPoint& known) {
    return is_of_its_kind(known) &&
           distance(known.point, fresh.point) < tuning::same_point_distance;
  });
  if (std::ranges::count_if(points_, is_of_its_kind) >= tuning::max_kept_points) {
    points_.erase(std::ranges::find_if(points_, is_of_its_kind));
  }
  points_.push_back(std::move(fresh));
}

std::vector<int32_t> Disjunct::add_solved_point(const Point& point, std::span<const double> values,
                                                double tolerated_overstatement) {
  remember({point, true, std::ranges::all_of(values, [](double g) { return g <= GB_TOLERANCE; })});
  std::vector<int32_t> loosened;
  for (Cut& cut : cuts_) {
    const double excess = cut.excess(point);
    const bool is_near = excess >= -tuning::near_cut_distance * cut.steepness;
    cut.idle_evaluations = is_near ? 0 : cut.idle_evaluations + 1;
    if (cut.constraint != Cut::bisection &&
        cut.overstates(point, values[cut.constraint], tolerated_overstatement)) {
      cut.limit += excess - values[cut.constraint];
      loosened.push_back(cut.constraint);
    }
  }
  return loosened;
}

void Disjunct::add_unsolved_point(const Point& point) { remember({point, false}); }

/// The tangent of a nonconvex constraint may exclude a feasible point. Broyden's update is the
/// smallest change of its gradient that admits the point and keeps its value where it was taken.
void Disjunct::admit_feasible_points(Cut& tangent) const {
  const double value = tangent.excess(tangent.taken_at);
  for (const EvaluatedPoint& known : points_) {
    const double excess = known.holds ? tangent.excess(known.point) : 0;
    if (excess <= GB_TOLERANCE + tuning::overstatement_distance * tangent.steepness ||
        distance(known.point, tangent.taken_at) < tuning::same_point_distance) {
      continue;
    }
    Point way(known.point.size());
    std::ranges::transform(known.point, tangent.taken_at, way.begin(), std::minus());
    // If possible, zero entries of the gradient stay zero.
    for (size_t j = 0; j < way.size(); ++j) {
      way[j] = tangent.gradient[j] != 0 || excess <= value + GB_TOLERANCE ? way[j] : 0;
    }
    const double factor = excess / dot(way, way);
    Point gradient = tangent.gradient;
    for (size_t j = 0; j < way.size(); ++j) {
      gradient[j] -= factor * way[j];
    }
    tangent = Cut::through(tangent.constraint, std::move(gradient), tangent.taken_at, value);
  }
}

bool Disjunct::is_outdated(const Cut& known, const Cut& fresh) {
  if (known.constraint != fresh.constraint) {
    return false;
  }
  const double turn = distance(known.gradient, fresh.gradient);
  if (known.depth() > tuning::guessing_depth && std::abs(fresh.depth()) < known.depth()) {
    return true;
  }
  if (known.is_secant && fresh.is_secant) {
    return turn <= tuning::parallel_secant_share * fresh.steepness ||
           distance(known.taken_at, fresh.taken_at) < tuning::same_secant_distance;
  }
  // Two tangents of a smooth convex constraint never meet it at an angle, so the older one is wrong
  // or there is a kink. If that happens again, it is taken for a kink.
  const bool meets = known.excess(fresh.taken_at) - fresh.excess(fresh.taken_at) >=
                     -tuning::overstatement_distance * fresh.steepness;
  if (meets && turn > tuning::kink_share * fresh.steepness) {
    return !std::exchange(may_have_kinks_, true);
  }
  return turn <= tuning::parallel_share * fresh.steepness;
}

void Disjunct::add_cut(Cut cut, const Box& box) {
  if (!cut.is_secant) {
    admit_feasible_points(cut);
  }
  // It takes an outdated cut's place, also in the basis.
  std::erase_if(cuts_, [&](const Cut& known) {
    const bool is_replaced = is_outdated(known, cut);
    cut.id = is_replaced ? known.id : cut.id;
    return is_replaced;
  });
  const bool follows = max_excess_beyond(cut, cut, 0, box) <= GB_TOLERANCE / 2 ||
                       std::ranges::any_of(cuts_, [&](const Cut& known) {
                         return known.constraint != Cut::bisection && implies(known, cut, box);
                       });
  if (follows) {
    return;
  }
  std::erase_if(cuts_, [&](const Cut& known) { return implies(cut, known, box); });
  if (cuts_.size() >= tuning::max_cuts_base + cut.gradient.size()) {
    const auto idlest = std::ranges::max_element(cuts_, {}, &Cut::idle_evaluations);
    if (idlest->idle_evaluations > 0 ||
        cuts_.size() >= 2 * (tuning::max_cuts_base + cut.gradient.size())) {
      cuts_.erase(idlest);
    }
  }
  cut.id = cut.id != 0 ? cut.id : ++last_id_;
  cuts_.push_back(std::move(cut));
}

/// An unsolved point that no tangent excludes gets a plane halfway to the nearest solved one. Each
/// further evaluation at that plane halves the gap.
void Disjunct::set_bisection_cuts() {
  std::erase_if(cuts_, [](const Cut& cut) { return cut.constraint == Cut::bisection; });
  for (auto bad = points_.rbegin(); has_solved_point_ && bad != points_.rend(); ++bad) {
    if (bad->is_solved || shortfall_at(bad->point) > GB_TOLERANCE) {
      continue;
    }
    const EvaluatedPoint& good =
        *std::ranges::min_element(points_, {}, [&](const EvaluatedPoint& known) {
          return known.is_solved ? distance(known.point, bad->point) : infinity;
        });
    const double gap = distance(good.point, bad->point);
    if (gap == 0) {
      continue;
    }
    Point normal(good.point.size());
    for (size_t j = 0; j < normal.size(); ++j) {
      normal[j] = (bad->point[j] - good.point[j]) / gap;
    }
    Cut cut = Cut::through(Cut::bisection, std::move(normal), good.point, 0);
    cut.limit += gap > tuning::bisection_resolution ? cut.excess(bad->point) / 2 : 0;
    cut.id = ++last_id_;
    cuts_.push_back(std::move(cut));
  }
}

void Disjunct::forget() {
  cuts_.clear();
  std::erase_if(points_, [](const EvaluatedPoint& known) { return known.is_solved; });
}

void Disjunct::offer(Offer fresh) {
  const auto known = std::ranges::find_if(offers, [&](const Offer& offer) {
    return distance(offer.columns, fresh.columns) <= tuning::same_offer_distance;
  });
  if (known != offers.end()) {
    known->idle_solves = 0;
    return;
  }
  fresh.id = ++last_id_;
  offers.push_back(std::move(fresh));
}

CutPool::CutPool(const Problem& problem)
    : steps_(problem.steps()), has_positive_slope_(problem.coordinate_entries.size()) {}

Disjunct* CutPool::find(size_t step, const Commitment& commitment) {
  const auto found = steps_[step].by_commitment.find(commitment);
  return found != steps_[step].by_commitment.end() ? found->second : nullptr;
}

Disjunct& CutPool::at(size_t step, const Commitment& commitment) {
  Step& own = steps_[step];
  Disjunct*& disjunct = own.by_commitment[commitment];
  if (disjunct == nullptr) {
    disjunct =
        &own.disjuncts.emplace_back(step, static_cast<uint32_t>(own.disjuncts.size()), commitment);
  }
  return *disjunct;
}

void CutPool::note_directions(const Disjunct& disjunct) {
  for (const Cut& cut : disjunct.cuts()) {
    for (size_t j = 0; cut.constraint != Cut::bisection && j < cut.gradient.size(); ++j) {
      if (cut.gradient[j] > 0) {
        has_positive_slope_[j] = true;
      }
    }
  }
}

}  // namespace gridbrace::method
