#include "lifted_cuts.hpp"

#include <cmath>
#include <map>

#include "tuning.hpp"

namespace gridbrace::method {

Lifter::Lifter(const sdk::Setup& setup, State& state) : state_(state), families_(setup) {}

bool Lifter::clamp_to_bounds(BasePoint& base) const {
  Box box;
  if (!state_.problem.blocks[base.step].narrow(base.commitment, box)) {
    return false;
  }
  for (size_t k = 0; k < base.columns.size(); ++k) {
    base.columns[k] = std::clamp(base.columns[k], box.lower[k], box.upper[k]);
  }
  return true;
}

void Lifter::add_to(Batch& batch, const BasePoint& base) const {
  const Problem& problem = state_.problem;
  batch.add_step(
      static_cast<int>(base.step),
      problem.entries_of(base.commitment, problem.point_of_columns(base.step, base.columns)));
}

bool Lifter::move_towards_incumbent(BasePoint& base) const {
  const Commitment& safe = state_.incumbent->disjuncts[base.step]->commitment();
  size_t count = 0;
  for (size_t s = 0; s < safe.size(); ++s) {
    if (safe[s] > base.commitment[s] && count++ % 2 == 0) {
      base.commitment[s] = 1;
    }
  }
  const std::vector<double> safe_columns = state_.block_values(base.step, state_.incumbent->values);
  const bool is_apart = distance(safe_columns, base.columns) > tuning::trusted_distance;
  if (count > 0 || !is_apart) {
    return count > 0 && clamp_to_bounds(base);
  }
  const std::vector<double> before = base.columns;
  for (size_t k = 0; k < safe_columns.size(); ++k) {
    base.columns[k] = (base.columns[k] + safe_columns[k]) / 2;
  }
  // The minimum output of a unit that runs only here keeps the two dispatches apart for ever.
  return clamp_to_bounds(base) && distance(before, base.columns) > tuning::same_point_distance;
}

/// The worst of each family at the base point, and the worst of all where one unit less runs.
std::vector<int32_t> Lifter::constraints_to_cut(const BasePoint& base,
                                                std::span<const BasePoint> flips,
                                                sdk::Samples samples) const {
  std::map<int32_t, double> worst;
  const double* own = samples[0]->step_values[0];
  for (const std::vector<int32_t>& family : families_.members) {
    const int32_t k = *std::ranges::max_element(family, {}, [=](int32_t one) { return own[one]; });
    if (own[k] > -tuning::near_constraint) {
      worst[k] = own[k];
    }
  }
  for (size_t i = 0; i < flips.size(); ++i) {
    const double* values = samples[i + 1]->step_values[0];
    if (flips[i].commitment < base.commitment && families_.is_solved(values)) {
      const double* top = std::max_element(values, values + families_.of_constraint.size());
      if (*top > GB_TOLERANCE) {
        const auto k = static_cast<int32_t>(top - values);
        worst[k] = own[k];
      }
    }
  }
  std::vector<int32_t> chosen;
  for (const auto& [k, value] : worst) {
    chosen.push_back(k);
  }
  std::ranges::stable_sort(chosen, std::greater(), [&](int32_t k) { return own[k]; });
  chosen.resize(std::min(chosen.size(), tuning::lifted_cuts_per_point));
  return chosen;
}

void Lifter::lift(const BasePoint& base, const sdk::Evaluator& evaluator) {
  const Problem& problem = state_.problem;
  const Block& block = problem.blocks[base.step];
  std::vector<BasePoint> flips;
  std::vector<size_t> places;
  Batch batch;
  add_to(batch, base);
  for (size_t s = 0; s < block.switches.size(); ++s) {
    BasePoint flip = base;
    flip.commitment[s] ^= 1;
    if (clamp_to_bounds(flip)) {
      add_to(batch, flips.emplace_back(std::move(flip)));
      places.push_back(s);
    }
  }
  const sdk::Samples samples = evaluator.evaluate(batch, GB_ASK_ALL_ORACLES);
  const std::vector<int32_t> chosen = constraints_to_cut(base, flips, samples);
  if (chosen.empty()) {
    return;
  }
  // By constraint: its value at the base point, and then at each flip.
  std::vector<std::vector<double>> values(chosen.size());
  Batch gradient_batch;
  add_to(gradient_batch, base);
  for (size_t c = 0; c < chosen.size(); ++c) {
    gradient_batch.select(chosen[c]);
    for (const gb_sample* sample : samples) {
      const double* all = sample->step_values[0];
      values[c].push_back(families_.is_solved(all)
                              ? all[chosen[c]]
                              : std::max(0.0, values[c].front()) + tuning::unsolved_rise);
    }
  }
  const double* gradients = evaluator.differentiate(gradient_batch).front()->gradients;
  std::vector<LiftedCut>& cuts = state_.lifted_cuts[base.step];
  for (size_t c = 0; c < chosen.size(); ++c) {
    const Point gradient = problem.scaled_gradient(gradients + c * problem.point_width());
    std::vector<double> dense(block.columns.size());
    block.add_to_columns(gradient, 1, dense);
    LiftedCut cut{{chosen[c], {}, 0, 0, ++last_id_}};
    const auto add_term = [&](int32_t j, double slope, double value) {
      cut.terms.push_back({j, slope});
      cut.limit += slope * value;
      cut.steepness = std::max(cut.steepness, std::abs(slope));
    };
    for (size_t k = 0; k < dense.size(); ++k) {
      add_term(block.columns[k], dense[k], base.columns[k]);
    }
    for (size_t i = 0; i < flips.size(); ++i) {
      double rise = values[c][i + 1] - values[c].front();
      for (size_t k = 0; k < dense.size(); ++k) {
        rise -= dense[k] * (flips[i].columns[k] - base.columns[k]);
      }
      const char state = base.commitment[places[i]];
      add_term(block.switches[places[i]], state != 0 ? -rise : rise, state);
    }
    cut.limit -= values[c].front();
    std::erase_if(cut.terms, [&](Term term) {
      return std::abs(term.coefficient) <= tuning::min_slope_share * cut.steepness;
    });
    if (std::isfinite(cut.limit) && !cut.terms.empty()) {
      cuts.push_back(std::move(cut));
    }
  }
  while (cuts.size() > tuning::max_lifted_cuts) {
    cuts.erase(std::ranges::min_element(cuts, {}, &LiftedCut::is_active));
  }
}

std::vector<bool> Lifter::cut_at(std::span<const double> values, const std::vector<bool>& steps,
                                 bool always, const sdk::Evaluator& evaluator) {
  std::vector<bool> has_failed(steps.size());
  if (families_.of_constraint.empty()) {
    return has_failed;  // all the oracles couple steps
  }
  for (size_t step = 0; step < steps.size(); ++step) {
    BasePoint base{step, state_.problem.nearest_commitment(step, values),
                   state_.block_values(step, values)};
    for (bool is_valid = steps[step] && (clamp_to_bounds(base) || move_towards_incumbent(base));
         is_valid; is_valid = move_towards_incumbent(base)) {
      Batch batch;
      add_to(batch, base);
      const double* own = evaluator.evaluate(batch, GB_ASK_ALL_ORACLES).front()->step_values[0];
      const double worst = *std::max_element(own, own + families_.of_constraint.size());
      has_failed[step] = has_failed[step] || worst > tuning::clear_violation;
      if (families_.is_solved(own)) {
        if (always || has_failed[step]) {
          lift(base, evaluator);
        }
        break;
      }
    }
  }
  return has_failed;
}

bool Lifter::update_active_cuts(std::span<const double> values) {
  bool is_broken = false;
  for (std::vector<LiftedCut>& cuts : state_.lifted_cuts) {
    std::vector<std::pair<double, LiftedCut*>> broken;
    for (LiftedCut& cut : cuts) {
      const double miss = cut.excess(values) / cut.steepness;
      if (cut.is_active) {
        cut.idle_solves = miss < -tuning::trusted_distance ? cut.idle_solves + 1 : 0;
        cut.is_active = cut.idle_solves <= tuning::kept_idle_solves;
      } else if (miss > tuning::tolerated_offer_miss) {
        broken.emplace_back(miss, &cut);
      }
    }
    std::ranges::stable_sort(broken, std::greater(), [](const auto& one) { return one.first; });
    broken.resize(std::min(broken.size(), tuning::activated_per_solve));
    for (const auto& [miss, cut] : broken) {
      cut->is_active = is_broken = true;
      cut->idle_solves = 0;
    }
  }
  return is_broken;
}

}  // namespace gridbrace::method
