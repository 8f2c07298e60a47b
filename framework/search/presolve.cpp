#include "search/presolve.hpp"

#include <cmath>

namespace gridbrace {
namespace {

/// Bounds this close are one value.
constexpr double equal_bounds_tolerance = 1e-11;
/// Bounds must cross by this much to prove anything: about a solver's own tolerance.
constexpr double crossing_tolerance = 1e-7;
/// A bound of an integer column that is this close to a whole number is that number.
constexpr double integer_bound_tolerance = 1e-6;
constexpr int max_presolve_passes = 30;

/// Bound propagation: tightens the columns' bounds row by row, and marks the rows that these bounds
/// then imply.
struct Propagation {
  const Model& model;
  std::vector<double> lower = model.column_lower;
  std::vector<double> upper = model.column_upper;
  std::vector<uint8_t> integer = model.column_is_integer;
  std::vector<uint8_t> row_is_redundant = std::vector<uint8_t>(model.row_lower.size());
  bool changed = true;
  bool infeasible = false;

  [[nodiscard]] bool is_fixed(int32_t j) const {
    return upper[j] - lower[j] <= equal_bounds_tolerance;
  }

  void narrow(int32_t j, double min, double max) {
    if (integer[j] != 0) {
      min = std::ceil(min - integer_bound_tolerance);
      max = std::floor(max + integer_bound_tolerance);
    }
    infeasible =
        infeasible || min > upper[j] + crossing_tolerance || max < lower[j] - crossing_tolerance;
    changed = changed || min > lower[j] + equal_bounds_tolerance ||
              max < upper[j] - equal_bounds_tolerance;
    lower[j] = std::min(std::max(lower[j], min), upper[j]);
    upper[j] = std::max(std::min(upper[j], max), lower[j]);
  }

  void visit(int32_t i) {
    double min = 0;
    double max = 0;
    double fixed_activity = 0;
    int open = 0;
    for (int32_t k = model.row_starts[i]; k < model.row_starts[i + 1]; ++k) {
      const int32_t j = model.row_columns[k];
      const double a = model.row_coefficients[k];
      min += a * (a > 0 ? lower[j] : upper[j]);
      max += a * (a > 0 ? upper[j] : lower[j]);
      fixed_activity += is_fixed(j) ? a * lower[j] : 0;
      open += is_fixed(j) ? 0 : 1;
    }
    const double room_above = model.row_upper[i] - min;
    const double room_below = max - model.row_lower[i];
    infeasible = infeasible || room_above < -crossing_tolerance || room_below < -crossing_tolerance;
    if (open == 0 || (min >= model.row_lower[i] - equal_bounds_tolerance &&
                      max <= model.row_upper[i] + equal_bounds_tolerance)) {
      row_is_redundant[i] = 1;
      return;
    }
    const bool forcing =
        room_above <= equal_bounds_tolerance || room_below <= equal_bounds_tolerance;
    row_is_redundant[i] = open == 1 || forcing ? 1 : 0;
    for (int32_t k = model.row_starts[i]; k < model.row_starts[i + 1]; ++k) {
      const int32_t j = model.row_columns[k];
      const double a = model.row_coefficients[k];
      if (is_fixed(j)) {
        continue;
      }
      if (forcing) {
        const double end = (a > 0) == (room_above <= equal_bounds_tolerance) ? lower[j] : upper[j];
        narrow(j, end, end);
      } else if (open == 1) {
        const double from = (model.row_lower[i] - fixed_activity) / a;
        const double to = (model.row_upper[i] - fixed_activity) / a;
        narrow(j, std::min(from, to), std::max(from, to));
      } else if (integer[j] != 0 && std::isfinite(upper[j] - lower[j])) {
        // Implied bounds of continuous columns would only add degenerate vertices.
        const double may_rise =
            ((a > 0 ? room_above : room_below) + crossing_tolerance) / std::abs(a);
        const double may_fall =
            ((a > 0 ? room_below : room_above) + crossing_tolerance) / std::abs(a);
        narrow(j, upper[j] - may_fall, lower[j] + may_rise);
      }
    }
  }

  void run() {
    for (int pass = 0; changed && !infeasible && pass < max_presolve_passes; ++pass) {
      changed = false;
      for (int32_t i = 0; i < model.row_count(); ++i) {
        if (row_is_redundant[i] == 0) {
          visit(i);
        }
      }
    }
  }
};

/// Implied integers: a column that an equation makes a sum and difference of integer columns is
/// whole without branching. The first column of each such equation becomes continuous, unless an
/// earlier equation relies on its being integer.
void release_implied_integers(Model& model) {
  const std::vector<uint8_t> whole = model.column_is_integer;
  std::vector<uint8_t> relied_on(whole.size());
  for (int32_t i = 0; i < model.row_count(); ++i) {
    const int32_t first = model.row_starts[i];
    bool implies = model.row_lower[i] == model.row_upper[i] &&
                   model.row_lower[i] == std::round(model.row_lower[i]);
    bool has_both_signs = false;
    for (int32_t k = first; implies && k < model.row_starts[i + 1]; ++k) {
      implies = whole[model.row_columns[k]] != 0 && std::abs(model.row_coefficients[k]) == 1;
      has_both_signs = has_both_signs || model.row_coefficients[k] != model.row_coefficients[first];
    }
    if (implies && has_both_signs && relied_on[model.row_columns[first]] == 0) {
      model.column_is_integer[model.row_columns[first]] = 0;
      for (int32_t k = first + 1; k < model.row_starts[i + 1]; ++k) {
        relied_on[model.row_columns[k]] = 1;
      }
    }
  }
}

}  // namespace

Presolved::Presolved(const Model& original, std::span<const double> fixed,
                     std::span<const uint8_t> relaxed)
    : original_row_count_(original.row_lower.size()) {
  Propagation bounds{original};
  for (int32_t j = 0; j < original.column_count(); ++j) {
    if (!relaxed.empty() && relaxed[j] != 0) {
      bounds.integer[j] = 0;
    }
    bounds.infeasible = bounds.infeasible || bounds.lower[j] > bounds.upper[j];
    if (!fixed.empty() && !std::isnan(fixed[j])) {
      bounds.narrow(j, fixed[j], fixed[j]);
    }
  }
  bounds.run();
  infeasible_ = bounds.infeasible;
  if (infeasible_) {
    return;
  }

  fixed_values_ = bounds.lower;
  model_.cost_offset = original.cost_offset;
  std::vector<int32_t> new_index(original.costs.size(), -1);
  for (int32_t j = 0; j < original.column_count(); ++j) {
    if (bounds.is_fixed(j)) {
      model_.cost_offset += original.costs[j] * bounds.lower[j];
    } else {
      new_index[j] = model_.add_column({bounds.lower[j], bounds.upper[j], original.costs[j],
                                        bounds.integer[j] != 0, original.column_steps[j]});
      kept_columns_.push_back(j);
    }
  }
  for (int32_t i = 0; i < original.row_count(); ++i) {
    if (bounds.row_is_redundant[i] != 0) {
      continue;
    }
    double fixed_activity = 0;
    for (int32_t k = original.row_starts[i]; k < original.row_starts[i + 1]; ++k) {
      const int32_t j = original.row_columns[k];
      if (new_index[j] < 0) {
        fixed_activity += original.row_coefficients[k] * bounds.lower[j];
      } else {
        model_.row_columns.push_back(new_index[j]);
        model_.row_coefficients.push_back(original.row_coefficients[k]);
      }
    }
    model_.close_row(original.row_lower[i] - fixed_activity,
                     original.row_upper[i] - fixed_activity);
    kept_rows_.push_back(i);
  }
  release_implied_integers(model_);
}

std::vector<double> Presolved::shrink(std::span<const double> original_values) const {
  std::vector<double> values;
  for (size_t j = 0; !original_values.empty() && j < kept_columns_.size(); ++j) {
    values.push_back(original_values[kept_columns_[j]]);
  }
  return values;
}

Basis Presolved::shrink(const gb_basis& original) const {
  Basis basis;
  if (original.columns != nullptr) {
    for (const int32_t j : kept_columns_) {
      basis.columns.push_back(original.columns[j]);
    }
    for (const int32_t i : kept_rows_) {
      basis.rows.push_back(original.rows[i]);
    }
  }
  return basis;
}

void Presolved::expand(const Basis& basis, const gb_basis& original) const {
  for (size_t j = 0; j < basis.columns.size(); ++j) {
    original.columns[kept_columns_[j]] = basis.columns[j];
  }
  for (size_t i = 0; i < basis.rows.size(); ++i) {
    original.rows[kept_rows_[i]] = basis.rows[i];
  }
}

Solution Presolved::expand(Solution solution) const {
  if (!solution.found()) {
    solution.row_duals.clear();
    return solution;
  }
  std::vector<double> values = fixed_values_;
  for (size_t j = 0; j < kept_columns_.size(); ++j) {
    values[kept_columns_[j]] = solution.values[j];
  }
  std::vector<double> duals(original_row_count_);
  for (size_t i = 0; i < solution.row_duals.size(); ++i) {
    duals[kept_rows_[i]] = solution.row_duals[i];
  }
  solution.values = std::move(values);
  solution.row_duals = std::move(duals);
  return solution;
}

}  // namespace gridbrace
