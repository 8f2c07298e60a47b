#include "proof/branching.hpp"

#include "proof/rounding.hpp"
#include "proof/tuning.hpp"

namespace gridbrace::proof {
namespace {

std::array<double, 2> distances_of(double value) {
  return {value - std::floor(value), std::ceil(value) - value};
}

/// The product rule, in which a side that gains nothing still lets the other count.
double score_of(std::array<double, 2> gains) {
  const double floor = min_gain_share * std::max(gains[0], gains[1]);
  return std::max(gains[0], floor) * std::max(gains[1], floor);
}

}  // namespace

Brancher::Brancher(const Model& milp)
    : milp_(milp), rows_by_column_(milp.costs.size()), pseudocosts_(milp.costs.size()) {
  for (int32_t row = 0; row < milp.row_count(); ++row) {
    internal::each_term(milp, row, [&](int32_t column, double /*coefficient*/) {
      if (milp.column_is_integer[column] != 0) {
        rows_by_column_[column].push_back(row);
      }
    });
  }
}

bool Brancher::do_rows_hold(int32_t column, std::span<const double> values) const {
  return std::ranges::all_of(rows_by_column_[column], [&](int32_t row) {
    const double activity = internal::row_activity(milp_, row, values);
    return activity >= milp_.row_lower[row] - GB_TOLERANCE &&
           activity <= milp_.row_upper[row] + GB_TOLERANCE;
  });
}

std::vector<int32_t> Brancher::round(std::span<double> values) const {
  std::vector<int32_t> fractional;
  for (int32_t column = 0; column < milp_.column_count(); ++column) {
    double& value = values[column];
    if (milp_.column_is_integer[column] == 0) {
      continue;
    }
    if (std::abs(value - std::round(value)) <= fraction_tolerance) {
      value = std::round(value);
    } else if (!round_for_free(value, milp_.costs[column],
                               [&] { return do_rows_hold(column, values); })) {
      fractional.push_back(column);
    }
  }
  return fractional;
}

double Brancher::expected_score(int32_t column, double value) const {
  const Pseudocost& known = pseudocosts_[column].count > 0 ? pseudocosts_[column] : of_all_;
  std::array gains = distances_of(value);
  for (size_t side = 0; side < 2 && known.count > 0; ++side) {
    gains[side] *= known.sums[side] / known.count;
  }
  return score_of(gains);
}

Children Brancher::branch(const Branch& parent, std::span<const double> values,
                          std::vector<int32_t> fractional, int trials, double cutoff,
                          const std::function<void(Branch&)>& bound_child) {
  std::ranges::stable_sort(fractional, std::greater(),
                           [&](int32_t column) { return expected_score(column, values[column]); });
  Children best;
  double best_score = -infinity;
  bool has_tried_known = false;
  for (const int32_t column : fractional) {
    const bool is_known = pseudocosts_[column].count > 0;
    const bool is_first = best_score == -infinity;
    if (!is_first &&
        (is_known ? has_tried_known || expected_score(column, values[column]) <= best_score
                  : trials-- <= 0)) {
      continue;
    }
    has_tried_known = has_tried_known || is_known;
    Children children{parent, parent};
    children[0].limits.push_back({column, -infinity, std::floor(values[column])});
    children[1].limits.push_back({column, std::ceil(values[column]), infinity});
    std::array<double, 2> gains{};
    for (size_t side = 0; side < 2; ++side) {
      bound_child(children[side]);
      gains[side] = std::min(children[side].bound, cutoff) - parent.bound;
      const double rate = gains[side] / std::max(distances_of(values[column])[side], min_distance);
      pseudocosts_[column].sums[side] += rate;
      of_all_.sums[side] += rate;
    }
    ++pseudocosts_[column].count;
    ++of_all_.count;
    if (score_of(gains) > best_score) {
      best_score = score_of(gains);
      best = std::move(children);
    }
    if (std::min(best[0].bound, best[1].bound) >= cutoff) {
      break;
    }
  }
  return best;
}

}  // namespace gridbrace::proof
