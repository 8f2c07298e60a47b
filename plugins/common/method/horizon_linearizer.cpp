#include "horizon_linearizer.hpp"

#include <cmath>

#include "tuning.hpp"

namespace gridbrace::method {
namespace {

/// The curvature of all steps adds up, so tangents converge slowly. A small margin ends that
/// sooner.
double margin_for(double violation, double steepness) {
  return std::clamp(tuning::horizon_margin_share * violation, 0.0,
                    tuning::max_horizon_margin * steepness);
}

}  // namespace

bool HorizonLinearizer::shift_tightest_cut(int32_t constraint, double value,
                                           std::span<const double> values) {
  HorizonCut* tightest = nullptr;
  for (HorizonCut& cut : state_.horizon_cuts) {
    if (cut.constraint == constraint &&
        (tightest == nullptr || cut.excess(values) > tightest->excess(values))) {
      tightest = &cut;
    }
  }
  if (tightest == nullptr) {
    return false;
  }
  const double error = value - tightest->excess(values);
  const bool is_foreseen = error <= tuning::horizon_margin_share * value;
  if (!is_foreseen && error > tuning::chord_distance * tightest->steepness) {
    return false;
  }
  tightest->limit -= std::max(0.0, error + margin_for(error, tightest->steepness));
  return true;
}

bool HorizonLinearizer::linearize(const EvaluatedCandidate& evaluated,
                                  std::span<const double> constraint_values,
                                  const sdk::Evaluator& evaluator) {
  bool has_loosened = false;
  for (HorizonCut& cut : state_.horizon_cuts) {
    const double excess = cut.excess(evaluated.values);
    const double overstatement = excess - constraint_values[cut.constraint];
    if (excess > -GB_TOLERANCE &&
        overstatement > GB_TOLERANCE + 2 * tuning::max_horizon_margin * cut.steepness) {
      cut.limit += overstatement;
      has_loosened = true;
    }
  }
  std::vector<int32_t> wanted;
  std::vector<int32_t> uncut;
  for (int32_t k = 0; k < std::ssize(constraint_values); ++k) {
    if (constraint_values[k] > GB_TOLERANCE) {
      linearized_.insert(k);
      if (!shift_tightest_cut(k, constraint_values[k], evaluated.values)) {
        wanted.push_back(k);
      }
    } else if (!linearized_.contains(k)) {
      uncut.push_back(k);
    }
  }
  if (wanted.empty()) {
    return has_loosened;
  }
  // The same evaluations give every constraint's gradient, so those that may bind next get cuts
  // too.
  std::ranges::stable_sort(uncut, std::greater(), [&](int32_t k) { return constraint_values[k]; });
  uncut.resize(
      std::min(uncut.size(), tuning::spare_horizon_cuts_per_step * state_.problem.steps()));
  for (const int32_t k : uncut) {
    linearized_.insert(k);
    wanted.push_back(k);
  }
  const Gradients gradient =
      differences_.gradients_at(evaluated, wanted, constraint_values.size(), evaluator);
  for (const auto& [k, own] : gradient) {
    add_cut(k, own, constraint_values[k], evaluated.values);
  }
  return has_loosened;
}

void HorizonLinearizer::add_cut(int32_t constraint, std::span<const double> by_entry, double value,
                                std::span<const double> values) {
  const Model& map = state_.problem.schedule_map;
  std::vector<double> gradient(values.size());
  for (int32_t entry = 0; entry < map.row_count(); ++entry) {
    each_term(map, entry,
              [&](int32_t j, double factor) { gradient[j] += by_entry[entry] * factor; });
  }
  HorizonCut cut{constraint, {}, 0, 0, ++last_id_};
  for (const double slope : gradient) {
    cut.steepness = std::max(cut.steepness, std::abs(slope));
  }
  const double least = std::max(tuning::rounding_error, tuning::min_slope_share * cut.steepness);
  const Model& milp = state_.problem.milp;
  double max_rise = 0;
  for (int32_t j = 0; j < std::ssize(gradient); ++j) {
    if (std::abs(gradient[j]) >= least) {
      cut.terms.push_back({j, gradient[j]});
      max_rise +=
          gradient[j] * ((gradient[j] > 0 ? milp.column_upper : milp.column_lower)[j] - values[j]);
    }
  }
  cut.limit = cut.excess(values) - value - margin_for(value, cut.steepness);
  if (value + max_rise > GB_TOLERANCE) {
    state_.horizon_cuts.push_back(std::move(cut));
  }
}

}  // namespace gridbrace::method
