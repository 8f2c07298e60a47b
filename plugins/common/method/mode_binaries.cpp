/// Finds the mode binaries of a problem, and projects them out of their rows.
#include <cmath>

#include "problem.hpp"
#include "tuning.hpp"

namespace gridbrace::method {

/// Returns, for each row, whether it belongs to a mode binary.
std::vector<bool> Problem::find_modes(const std::vector<Place>& places) {
  std::vector<std::vector<int32_t>> rows_of_column(milp.costs.size());
  std::vector<bool> has_other_links(milp.costs.size());
  for (int32_t i = 0; i < milp.row_count(); ++i) {
    const auto columns = columns_of(milp, i);
    for (const int32_t j : columns) {
      if (milp.column_is_integer[j] != 0 && places[j].step == GB_NO_STEP) {
        rows_of_column[j].push_back(i);
        has_other_links[j] = has_other_links[j] || std::ranges::any_of(columns, [&](int32_t other) {
                               return other != j && (places[other].step == GB_NO_STEP ||
                                                     places[other].step != milp.column_steps[j]);
                             });
      }
    }
  }
  std::vector<bool> is_of_mode(milp.row_lower.size());
  for (int32_t j = 0; j < milp.column_count(); ++j) {
    if (!rows_of_column[j].empty() && !has_other_links[j] && milp.costs[j] == 0) {
      for (const int32_t i : rows_of_column[j]) {
        is_of_mode[i] = true;
      }
      modes.push_back({j, std::move(rows_of_column[j])});
    }
  }
  return is_of_mode;
}

void Problem::sum_projections() {
  std::vector<Terms> sums(steps());
  std::vector<double> limits(steps());
  double largest = tuning::rounding_error;
  for (const ModeBinary& mode : modes) {
    const int32_t step = milp.column_steps[mode.column];
    for (const int32_t i : mode.projected_rows) {
      double weight = 0;
      each_term(milp, i, [&](int32_t j, double) { weight += column_scales_[j]; });
      each_term(milp, i, [&](int32_t j, double coefficient) {
        sums[step].push_back({j, weight * coefficient});
      });
      limits[step] += weight * milp.row_upper[i];
      largest = std::max(largest, weight);
    }
  }
  for (size_t step = 0; step < steps(); ++step) {
    for (Term& term : sums[step]) {
      term.coefficient /= largest;
    }
    summed_projections.push_back(
        milp.add_row(-infinity, std::move(sums[step]), limits[step] / largest));
  }
}

void Problem::project(ModeBinary& mode) {
  /// terms + sign * mode binary <= limit
  struct Side {
    Terms terms;
    double limit;
  };
  std::vector<Side> caps;
  std::vector<Side> floors;
  for (const int32_t i : mode.rows) {
    double own = 0;
    each_term(milp, i,
              [&](int32_t j, double coefficient) { own += j == mode.column ? coefficient : 0; });
    for (const auto& [sign, limit] :
         {std::pair(1.0, milp.row_upper[i]), {-1.0, milp.row_lower[i]}}) {
      if (std::isfinite(limit) && own != 0) {
        const double factor = sign / std::abs(own);
        Side& side = (sign * own > 0 ? caps : floors).emplace_back(Side{{}, factor * limit});
        each_term(milp, i, [&](int32_t j, double coefficient) {
          if (j != mode.column) {
            side.terms.push_back({j, factor * coefficient});
          }
        });
      }
    }
  }
  for (const Side& cap : caps) {
    for (const Side& floor : floors) {
      Terms terms = cap.terms;
      terms.insert(terms.end(), floor.terms.begin(), floor.terms.end());
      mode.projected_rows.push_back(
          milp.add_row(-infinity, std::move(terms), cap.limit + floor.limit));
    }
  }
}

}  // namespace gridbrace::method
