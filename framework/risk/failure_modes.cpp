#include "risk/failure_modes.hpp"

#include <fmt/core.h>

#include <gridbrace/internal/dense_vectors.hpp>
#include <numeric>

#include "risk/normal.hpp"
#include "risk/tuning.hpp"

namespace gridbrace {
namespace {

/// Keeps the conditional variance of two modes above 0.
constexpr double max_mode_correlation = 0.999;

/// Whether an indicator, such as "no solution", has flipped. The other values then jump too.
bool has_jumped(std::span<const gb_constraint> constraints, const Answer& from, const Answer& to) {
  for (size_t k = 0; k < constraints.size(); ++k) {
    if ((constraints[k].flags & GB_CONSTRAINT_INDICATOR) != 0 &&
        (from.values[k] > GB_TOLERANCE) != (to.values[k] > GB_TOLERANCE)) {
      return true;
    }
  }
  return false;
}

/// An index at which a step holds, and a greater one at which it fails.
struct Bracket {
  double low = 0;
  double high = risk_tuning::max_index;
  SharedAnswer holding;
  SharedAnswer failing = {};

  /// Where the first constraint reaches 0, if each is linear between the ends.
  [[nodiscard]] double root() const {
    double share = 1;
    for (size_t k = 0; k < std::min(holding->values.size(), failing->values.size()); ++k) {
      if (failing->values[k] > GB_TOLERANCE) {
        share = std::min(share, holding->values[k] / (holding->values[k] - failing->values[k]));
      }
    }
    return std::lerp(low, high, std::max(0.0, share));
  }
};

}  // namespace

Series RiskProfile::step_risks() const {
  Series risks;
  for (size_t step = 0; step < indices.size(); ++step) {
    risks.push_back(std::min(1.0, step_risk(step)));
  }
  return risks;
}

FailureModes::FailureModes(const DrawSetup& setup, const ErrorDistribution& errors)
    : setup_(setup),
      errors_(errors),
      all_steps_(setup.forecast.steps),
      by_step_(all_steps_.size()) {
  std::iota(all_steps_.begin(), all_steps_.end(), 0);
  for (const int32_t step : all_steps_) {
    for (const double sign : {1, -1}) {
      Mode& mode = by_step_[step].emplace_back();
      for (const ErrorSource& source : errors.sources()) {
        mode.weights.push_back(sign * (source.is_load ? source.forecast_mw[step] : -1));
      }
      normalise(step, mode);
    }
  }
}

double FailureModes::normalise(size_t step, Mode& mode) const {
  mode.shift = errors_.covariance_times(step, mode.weights);
  const double sigma = std::sqrt(std::max(0.0, internal::dot(mode.weights, mode.shift)));
  for (std::vector<double>* values : {&mode.weights, &mode.shift}) {
    std::ranges::for_each(*values, [=](double& value) { value = sigma > 0 ? value / sigma : 0; });
  }
  return sigma;
}

double FailureModes::correlation(size_t step, size_t first, size_t second) const {
  return internal::dot(by_step_[step][first].weights, by_step_[step][second].shift);
}

ModeIndices FailureModes::uniform(double index) const {
  ModeIndices indices;
  for (const std::vector<Mode>& modes : by_step_) {
    indices.emplace_back(modes.size(), index);
  }
  return indices;
}

void FailureModes::move_along(size_t step, size_t mode, double index, Realisation& scenario) const {
  for (size_t source = 0; const double shift : by_step_[step][mode].shift) {
    const double centre = errors_.centre().values[source][step];
    const double value = centre + index * shift;
    // As in the draws, no error turns the sign.
    scenario.values[source++][step] = centre < 0 ? std::min(value, 0.0) : std::max(value, 0.0);
  }
}

std::vector<Realisation> FailureModes::scenarios(const ModeIndices& indices) const {
  std::vector<Realisation> scenarios;
  for (size_t step = 0; step < indices.size(); ++step) {
    for (size_t mode = 0; mode < indices[step].size(); ++mode) {
      if (mode == scenarios.size()) {
        scenarios.push_back({errors_.centre().values, fmt::format("generated {}", mode + 1)});
      }
      move_along(step, mode, indices[step][mode], scenarios[mode]);
    }
  }
  return scenarios;
}

double FailureModes::projection(size_t step, size_t mode, const Realisation& draw) const {
  double sum = 0;
  for (size_t source = 0; const double weight : by_step_[step][mode].weights) {
    sum += weight * (draw.values[source][step] - errors_.centre().values[source][step]);
    ++source;
  }
  return sum;
}

double FailureModes::excess(const Realisation& draw, const ModeIndices& indices) const {
  double worst = -infinity;
  for (size_t step = 0; step < indices.size(); ++step) {
    for (size_t mode = 0; mode < indices[step].size(); ++mode) {
      worst = std::max(worst, projection(step, mode, draw) - indices[step][mode]);
    }
  }
  return worst;
}

double FailureModes::correlation_in_time() const {
  const size_t members = errors_.member_count();
  double products = 0;
  double squares = 0;
  for (size_t number = 0;
       number < std::min(members > 0 ? members : SIZE_MAX, risk_tuning::correlation_draws);
       ++number) {
    const Realisation draw = errors_.draw(number);
    for (size_t step = 1; step < by_step_.size(); ++step) {
      const double before = projection(step - 1, 0, draw);
      const double now = projection(step, 0, draw);
      products += before * now;
      squares += (before * before + now * now) / 2;
    }
  }
  return squares > 0 ? products / squares : 0;
}

void FailureModes::discover(const Schedule& schedule, double limit) {
  const std::vector<SharedAnswer> at_centre =
      DrawOracles(setup_, errors_.centre(), schedule).judge_steps(all_steps_);
  const size_t derivatives_per_step = at_centre.front()->values.size() * errors_.sources().size();
  const size_t chunk = risk_tuning::max_derivatives / (derivatives_per_step + 1) + 1;
  for (size_t first = 0; derivatives_per_step > 0 && first < all_steps_.size(); first += chunk) {
    const size_t count = std::min(chunk, all_steps_.size() - first);
    discover_in(std::span(all_steps_).subspan(first, count),
                std::span(at_centre).subspan(first, count), schedule, limit);
  }
}

/// The differences go downward, since a plant at its rating cannot give more.
void FailureModes::discover_in(std::span<const int32_t> steps,
                               std::span<const SharedAnswer> at_centre, const Schedule& schedule,
                               double limit) {
  const size_t sources = errors_.sources().size();
  const size_t constraints = at_centre.front()->values.size();
  std::vector<std::vector<float>> gradients(steps.size(),
                                            std::vector<float>(constraints * sources));
  for (size_t source = 0; source < sources; ++source) {
    const Series& centre = errors_.centre().values[source];
    Realisation perturbed = errors_.centre();
    for (const int32_t step : steps) {
      const double change = risk_tuning::difference_sigmas * errors_.sigma(source, step);
      perturbed.values[source][step] =
          std::abs(change) < std::abs(centre[step]) ? centre[step] - change : 0;
    }
    if (perturbed.values[source] == centre) {
      continue;
    }
    DrawOracles draw(setup_, perturbed, schedule);
    const std::vector<SharedAnswer> answers = draw.judge_steps(steps);
    for (size_t i = 0; i < steps.size(); ++i) {
      const double change = perturbed.values[source][steps[i]] - centre[steps[i]];
      if (change == 0 || answers[i]->values.size() != constraints ||
          has_jumped(draw.oracles().step_constraints(), *at_centre[i], *answers[i])) {
        continue;
      }
      for (size_t k = 0; k < constraints; ++k) {
        gradients[i][k * sources + source] =
            static_cast<float>((answers[i]->values[k] - at_centre[i]->values[k]) / change);
      }
    }
  }
  for (size_t i = 0; i < steps.size(); ++i) {
    add_near_modes(steps[i], at_centre[i]->values, gradients[i], limit);
  }
}

void FailureModes::add_near_modes(size_t step, std::span<const double> values,
                                  std::span<const float> gradients, double limit) {
  const size_t sources = errors_.sources().size();
  std::vector<std::pair<double, Mode>> near;
  for (size_t k = 0; k < values.size(); ++k) {
    const std::span<const float> own = gradients.subspan(k * sources, sources);
    double max_sigma = 0;  // if all errors went the same way
    for (size_t source = 0; source < sources; ++source) {
      max_sigma += std::abs(own[source] * errors_.sigma(source, step));
    }
    if (max_sigma <= GB_TOLERANCE || -values[k] >= limit * max_sigma) {
      continue;
    }
    Mode mode{{own.begin(), own.end()}, {}};
    if (const double sigma = normalise(step, mode); sigma > 0 && -values[k] < limit * sigma) {
      near.emplace_back(-values[k] / sigma, std::move(mode));
    }
  }
  std::ranges::stable_sort(near, {}, [](const auto& entry) { return entry.first; });
  std::vector<Mode>& known = by_step_[step];
  for (auto& entry : near) {
    const auto is_similar = [&](const Mode& other) {
      return internal::dot(other.weights, entry.second.shift) >= risk_tuning::same_mode_correlation;
    };
    if (known.size() < risk_tuning::max_modes_per_step && std::ranges::none_of(known, is_similar)) {
      known.push_back(std::move(entry.second));
    }
  }
}

/// All steps are bisected at once, each at its own index, so that one draw serves them all.
void FailureModes::search_along(size_t mode, std::span<const SharedAnswer> at_centre,
                                const Schedule& schedule, ModeIndices& indices) const {
  std::vector<int32_t> open;
  std::vector<Bracket> brackets;
  for (const int32_t step : all_steps_) {
    brackets.push_back({.holding = at_centre[step]});
    if (mode < count(step) && at_centre[step]->violation == 0) {
      open.push_back(step);
    }
  }
  Realisation trial = errors_.centre();
  for (int round = 0; round <= risk_tuning::index_bisections && !open.empty(); ++round) {
    const auto index_at = [&](int32_t step) {
      return std::lerp(brackets[step].low, brackets[step].high, round == 0 ? 1 : 0.5);
    };
    for (const int32_t step : open) {
      move_along(step, mode, index_at(step), trial);
    }
    const std::vector<SharedAnswer> answers =
        DrawOracles(setup_, trial, schedule).judge_steps(open);
    for (size_t i = 0; const int32_t step : open) {
      Bracket& bracket = brackets[step];
      const bool holds = answers[i]->violation == 0;
      (holds ? bracket.low : bracket.high) = index_at(step);
      (holds ? bracket.holding : bracket.failing) = answers[i++];
      indices[step][mode] = bracket.failing ? bracket.root() : bracket.low;
    }
    std::erase_if(open, [&](int32_t step) { return !brackets[step].failing; });
  }
}

/// Sums over the modes, the nearest first, the probability that one fails while those before it
/// hold. The latter is approximated at the mean of the errors with which the one fails.
void FailureModes::add_step_risk(size_t step, RiskProfile& profile) const {
  const std::vector<double>& indices = profile.indices[step];
  std::vector<size_t> order(indices.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t mode) { return indices[mode]; });
  for (size_t place = 0; place < order.size(); ++place) {
    const double index = indices[order[place]];
    double alone = normal_tail(index);
    for (const size_t earlier : std::span(order).first(place)) {
      const double rho = std::clamp(correlation(step, order[place], earlier), -max_mode_correlation,
                                    max_mode_correlation);
      alone *=
          normal_tail((rho * mean_of_tail(index) - indices[earlier]) / std::sqrt(1 - rho * rho));
    }
    profile.by_side[correlation(step, order[place], 0) >= 0 ? 0 : 1][step] += alone;
  }
}

RiskProfile FailureModes::profile(const Schedule& schedule) const {
  const std::vector<SharedAnswer> at_centre =
      DrawOracles(setup_, errors_.centre(), schedule).judge_steps(all_steps_);
  RiskProfile profile{uniform(0), {Series(all_steps_.size()), Series(all_steps_.size())}};
  for (size_t mode = 0; mode < risk_tuning::max_modes_per_step; ++mode) {
    search_along(mode, at_centre, schedule, profile.indices);
  }
  for (const int32_t step : all_steps_) {
    add_step_risk(step, profile);
  }
  return profile;
}

}  // namespace gridbrace
