#include "step_search.hpp"

#include <utility>

#include "tuning.hpp"

namespace gridbrace::method {

void StepSearch::begin(Prices prices, const SearchLimits& limits) {
  prices_ = std::move(prices);
  limits_ = limits;
  ++search_number_;
  trials_ = 0;
  interior_trials_ = 0;
  threshold_ = infinity;
  seeds_.clear();
  considered_.clear();
  untried_ = {};
  for (Record& record : records_) {
    record.trials = 0;
    record.refinements = 0;
    record.has_flipped = record.has_swapped = false;
  }
}

StepSearch::Record& StepSearch::record_of(const Disjunct& disjunct) {
  records_.resize(std::max<size_t>(records_.size(), disjunct.id() + 1));
  Record& record = records_[disjunct.id()];
  // New prices cannot help a disjunct that is far from feasible.
  const bool is_hopeless = record.priced.miss > tuning::hopeless_miss && state_.has_feasible();
  if (record.priced_evaluations != disjunct.evaluation_count() ||
      (record.priced_search != search_number_ && !is_hopeless)) {
    record.priced = pricer_.price(disjunct.commitment(), disjunct.cuts(), prices_);
    record.priced_evaluations = disjunct.evaluation_count();
    record.priced_search = search_number_;
    record.distance_to_solved =
        record.priced.exists() ? disjunct.distance_to_solved(record.priced.offer.point) : 0;
  }
  return record;
}

const Priced& StepSearch::priced(const Disjunct& disjunct) { return record_of(disjunct).priced; }

bool StepSearch::is_settled(const Disjunct& disjunct, const Record& record) const {
  if (!disjunct.has_solved_point()) {
    return disjunct.evaluation_count() >= tuning::max_unsolved_points;
  }
  return record.trials >= tuning::max_trials_per_disjunct ||
         record.distance_to_solved <= tuning::trusted_distance ||
         record.priced.miss > tuning::tangent_error_share * record.distance_to_solved;
}

std::vector<Disjunct*> StepSearch::ranking(size_t max_count) {
  std::vector<std::pair<double, uint32_t>> merits;
  for (const Disjunct& disjunct : state_.pool.disjuncts(step_)) {
    if (disjunct.has_solved_point() && priced(disjunct).exists()) {
      merits.emplace_back(priced(disjunct).merit(), disjunct.id());
    }
  }
  const size_t count = std::min(max_count, merits.size());
  std::ranges::partial_sort(merits, merits.begin() + static_cast<long>(count));
  std::vector<Disjunct*> ranked;
  for (size_t i = 0; i < count; ++i) {
    ranked.push_back(&state_.pool.disjuncts(step_)[merits[i].second]);
  }
  return ranked;
}

StepSearch::Classification StepSearch::classify() {
  Classification classes;
  for (Disjunct& disjunct : state_.pool.disjuncts(step_)) {
    if (!disjunct.has_solved_point() &&
        disjunct.evaluation_count() >= tuning::max_unsolved_points) {
      continue;
    }
    if (const Record& record = record_of(disjunct); record.priced.exists()) {
      (is_settled(disjunct, record) ? classes.settled : classes.open).push_back(&disjunct);
    }
  }
  const auto keep_lowest = [&](std::vector<Disjunct*>& list, size_t max_count, auto&& measure) {
    const size_t count = std::min(max_count, list.size());
    std::ranges::partial_sort(list, list.begin() + static_cast<long>(count), {},
                              [&](const Disjunct* one) {
                                return std::pair(measure(records_[one->id()].priced), one->id());
                              });
    list.resize(count);
  };
  classes.near_misses = classes.settled;
  keep_lowest(classes.settled, 1 + tuning::flipped_per_swapped * limits_.breadth,
              [](const Priced& one) { return one.merit(); });
  threshold_ = classes.settled.empty() ? infinity
                                       : priced(*classes.settled.front()).merit() +
                                             limits_.allowance - tuning::min_step_gain;
  std::erase_if(classes.open, [&](auto* one) { return priced(*one).value >= threshold_; });
  keep_lowest(classes.open, limits_.trials_per_wave, [](const Priced& one) { return one.merit(); });
  std::erase_if(classes.near_misses, [&](const Disjunct* one) {
    const Priced& own = records_[one->id()].priced;
    return own.holds() || own.value >= threshold_ || own.miss > tuning::hopeless_miss;
  });
  keep_lowest(classes.near_misses, limits_.breadth, [](const Priced& one) { return one.miss; });
  return classes;
}

void StepSearch::consider(const Commitment& commitment, const Disjunct& like, Move move) {
  if (state_.pool.find(step_, commitment) == nullptr && considered_.insert(commitment).second) {
    if (const double bound = pricer_.bound(commitment, prices_); bound < threshold_) {
      untried_.push({move, bound, commitment, &like});
    }
  }
}

void StepSearch::suggest(const Commitment& commitment, const Disjunct& like) {
  consider(commitment, like, Move::flip);
}

void StepSearch::require_flips(const Disjunct& centre) {
  Commitment commitment = centre.commitment();
  for (char& state : commitment) {
    state ^= 1;
    if (state_.pool.find(step_, commitment) == nullptr && considered_.insert(commitment).second) {
      untried_.push({Move::flip, -infinity, commitment, &centre});
    }
    state ^= 1;
  }
}

bool StepSearch::expand(const Disjunct& centre, Move move) {
  Record& record = record_of(centre);
  if (std::exchange(move == Move::flip ? record.has_flipped : record.has_swapped, true)) {
    return false;
  }
  Commitment commitment = centre.commitment();
  for (size_t s = 0; s < commitment.size(); ++s) {
    commitment[s] ^= 1;
    if (move == Move::flip) {
      consider(commitment, centre, move);
    }
    for (size_t other = 0; move == Move::swap && other < s; ++other) {
      if (centre.commitment()[other] != centre.commitment()[s]) {
        commitment[other] ^= 1;
        consider(commitment, centre, move);
        commitment[other] ^= 1;
      }
    }
    commitment[s] ^= 1;
  }
  return true;
}

bool StepSearch::expand_next(const Classification& classes) {
  const auto expand_first = [&](std::span<Disjunct* const> list, size_t count, Move move) {
    return std::ranges::any_of(list.first(std::min(count, list.size())),
                               [&](const Disjunct* centre) { return expand(*centre, move); });
  };
  const size_t breadth = limits_.breadth;
  return expand_first(seeds_, seeds_.size(), Move::flip) ||
         expand_first(classes.settled, classes.settled.size(), Move::flip) ||
         expand_first(classes.settled, breadth, Move::swap) ||
         expand_first(seeds_, breadth, Move::swap) ||
         expand_first(classes.near_misses, breadth, Move::flip) ||
         expand_first(classes.near_misses, breadth / 2, Move::swap);
}

/// The disjunct whose cuts choose the first trial point: the same commitment in an adjacent step if
/// it is known there, and else the neighbour that the commitment came from.
const Disjunct& StepSearch::donor_for(const Untried& untried) {
  for (const size_t other : {step_ - 1, step_ + 1}) {
    const Disjunct* same =
        other < state_.problem.steps() ? state_.pool.find(other, untried.commitment) : nullptr;
    if (same != nullptr && same->has_solved_point()) {
      return *same;
    }
  }
  return *untried.like;
}

TrialRequest StepSearch::request_for(const Commitment& commitment, const Priced& priced,
                                     double inward) {
  ++trials_;
  const Point point = pricer_.moved_inward(commitment, priced.offer.columns, inward);
  return {commitment, state_.problem.entries_of(commitment, point), priced.binding_constraints,
          tuning::exploring_uncertainty};
}

void StepSearch::request_untried(std::vector<TrialRequest>& requests) {
  for (; !untried_.empty() && requests.size() < limits_.trials_per_wave; untried_.pop()) {
    const Untried& next = untried_.top();
    if (next.bound < threshold_) {
      const Priced guess = pricer_.price(next.commitment, donor_for(next).cuts(), prices_);
      if (guess.exists()) {
        requests.push_back(request_for(next.commitment, guess, tuning::search_inward_share));
      }
    }
  }
}

/// An estimate must not decide which commitment is the best. So the disjunct that would be the
/// cheapest, if all cuts were looser by their uncertainties, is evaluated more exactly.
void StepSearch::request_uncertain(std::vector<TrialRequest>& requests) {
  const Disjunct* most_promising = nullptr;
  double min_value = threshold_ - limits_.allowance - tuning::min_resolved_gain;
  for (const Disjunct& disjunct : state_.pool.disjuncts(step_)) {
    if (!disjunct.has_solved_point() ||
        record_of(disjunct).refinements >= tuning::max_refinements) {
      continue;
    }
    const Priced& own = priced(disjunct);
    const auto is_uncertain = [&](const Cut& cut) {
      return cut.uncertainty_at(own.offer.point) > tuning::deciding_uncertainty * cut.steepness;
    };
    if (!own.exists() || std::ranges::none_of(disjunct.cuts(), is_uncertain)) {
      continue;
    }
    std::vector<Cut> cuts = disjunct.cuts();
    for (Cut& cut : cuts) {
      cut.limit += is_uncertain(cut) ? cut.uncertainty_at(own.offer.point) : 0;
    }
    if (const Priced optimistic = pricer_.price(disjunct.commitment(), cuts, prices_);
        optimistic.holds() && optimistic.value < min_value) {
      min_value = optimistic.value;
      most_promising = &disjunct;
    }
  }
  if (most_promising != nullptr) {
    ++record_of(*most_promising).refinements;
    requests.push_back(request_for(most_promising->commitment(), priced(*most_promising),
                                   tuning::search_inward_share));
    requests.back().tolerated_uncertainty = tuning::deciding_uncertainty;
  }
}

Point StepSearch::at_reduced_power(Point point) const {
  const Box box = state_.problem.coordinate_box(step_, state_.problem.blocks[step_].box);
  for (size_t c = 0; c < point.size(); ++c) {
    point[c] *= box.lower[c] < 0 && box.upper[c] > 0 ? tuning::reduced_power_share : 1;
  }
  return point;
}

/// The cheapest points lie at bounds, where a tangent can be far too strict: an inverter at full
/// power shows no sign of the reactive power that it gains below. So the disjuncts that only their
/// cuts keep from being the best are tried once further inside, the nearest to that first.
void StepSearch::request_interior(std::vector<TrialRequest>& requests) {
  const double to_beat = threshold_ - limits_.allowance - tuning::min_resolved_gain;
  std::vector<std::pair<double, uint32_t>> rivals;
  for (const Disjunct& disjunct : state_.pool.disjuncts(step_)) {
    if (disjunct.has_solved_point() && !record_of(disjunct).has_interior_trial &&
        !priced(disjunct).binding_constraints.empty()) {
      rivals.emplace_back(priced(disjunct).merit(), disjunct.id());
    }
  }
  std::ranges::sort(rivals);
  for (const auto& [merit, id] : rivals) {
    if (interior_trials_ >= limits_.breadth) {
      return;
    }
    const Disjunct& rival = state_.pool.disjuncts(step_)[id];
    const Priced& own = priced(rival);
    const Point point = at_reduced_power(own.offer.point);
    if (rival.distance_to_solved(point) > tuning::trusted_distance &&
        pricer_.bound(rival.commitment(), prices_) < to_beat) {
      record_of(rival).has_interior_trial = true;
      ++interior_trials_;
      ++trials_;
      requests.push_back({rival.commitment(),
                          state_.problem.entries_of(rival.commitment(), point),
                          {},
                          tuning::exploring_uncertainty});
    }
  }
}

std::vector<TrialRequest> StepSearch::next_requests() {
  std::vector<TrialRequest> requests;
  if (trials_ >= limits_.max_trials) {
    return requests;
  }
  const Classification known = classify();
  for (const Disjunct* disjunct : known.open) {
    Record& record = record_of(*disjunct);
    ++record.trials;
    // Where no flow was solved, the middle of the bounds is the mildest point to try.
    const bool is_unsolved = disjunct->evaluation_count() > 0 && !disjunct->has_solved_point();
    requests.push_back(request_for(disjunct->commitment(), record.priced,
                                   is_unsolved ? 1 : tuning::search_inward_share));
    requests.back().watched.clear();
  }
  // The best commitment's flips come first, since a better one among them prunes all the rest.
  if (!known.settled.empty()) {
    expand(*known.settled.front(), Move::flip);
  }
  do {
    request_untried(requests);
  } while (requests.empty() && expand_next(known));
  if (requests.empty() && limits_.breadth > 0) {
    request_uncertain(requests);
  }
  if (requests.empty()) {
    request_interior(requests);
  }
  return requests;
}

}  // namespace gridbrace::method
