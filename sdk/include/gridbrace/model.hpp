/// Building mixed-integer linear models, and the limits and results of solving them.
#pragma once

#include <gridbrace/plugin.h>

#include <algorithm>
#include <limits>
#include <span>
#include <stdexcept>
#include <vector>

namespace gridbrace {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// One entry of a row.
struct Term {
  int32_t column;
  double coefficient;
};
using Terms = std::vector<Term>;

struct Column {
  double lower = 0;
  double upper = infinity;
  double cost = 0;
  bool integer = false;
  int32_t step = GB_NO_STEP;
};

/// The arrays of a gb_model, owned.
struct Model {
  /// The index of the first column. A lesson sets it to the feature count.
  int32_t first_column = 0;
  double cost_offset = 0;
  std::vector<double> costs;
  std::vector<double> column_lower;
  std::vector<double> column_upper;
  std::vector<uint8_t> column_is_integer;
  std::vector<int32_t> column_steps;
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  std::vector<int32_t> row_starts{0};
  std::vector<int32_t> row_columns;
  std::vector<double> row_coefficients;

  [[nodiscard]] int32_t column_count() const { return static_cast<int32_t>(costs.size()); }
  [[nodiscard]] int32_t row_count() const { return static_cast<int32_t>(row_lower.size()); }

  /// Returns the index by which rows name the column.
  int32_t add_column(const Column& column) {
    costs.push_back(column.cost);
    column_lower.push_back(column.lower);
    column_upper.push_back(column.upper);
    column_is_integer.push_back(column.integer ? 1 : 0);
    column_steps.push_back(column.step);
    return first_column + column_count() - 1;
  }
  int32_t add_binary(int32_t step = GB_NO_STEP) {
    return add_column({.upper = 1, .integer = true, .step = step});
  }

  /// Adds lower <= sum of terms <= upper, merging terms of one column. Returns the row's index.
  int32_t add_row(double lower, Terms terms, double upper) {
    std::stable_sort(terms.begin(), terms.end(),
                     [](const Term& a, const Term& b) { return a.column < b.column; });
    for (size_t i = 0; i < terms.size();) {
      const int32_t column = terms[i].column;
      double sum = 0;
      for (; i < terms.size() && terms[i].column == column; ++i) {
        sum += terms[i].coefficient;
      }
      if (sum != 0) {
        row_columns.push_back(column);
        row_coefficients.push_back(sum);
      }
    }
    return close_row(lower, upper);
  }
  int32_t add_at_most(Terms terms, double upper) {
    return add_row(-infinity, std::move(terms), upper);
  }
  int32_t add_at_least(Terms terms, double lower) {
    return add_row(lower, std::move(terms), infinity);
  }
  int32_t add_equal(Terms terms, double value) { return add_row(value, std::move(terms), value); }

  /// Makes a row of the entries appended to row_columns and row_coefficients since the last row.
  int32_t close_row(double lower, double upper) {
    row_lower.push_back(lower);
    row_upper.push_back(upper);
    row_starts.push_back(static_cast<int32_t>(row_columns.size()));
    return row_count() - 1;
  }

  /// A copy of a borrowed model.
  [[nodiscard]] static Model from(const gb_model& raw) {
    const auto copy = [](const auto* first, int32_t count) {
      return std::vector(first, first + count);
    };
    const int32_t entries = raw.row_count > 0 ? raw.row_starts[raw.row_count] : 0;
    return {.cost_offset = raw.cost_offset,
            .costs = copy(raw.costs, raw.column_count),
            .column_lower = copy(raw.column_lower, raw.column_count),
            .column_upper = copy(raw.column_upper, raw.column_count),
            .column_is_integer = copy(raw.column_is_integer, raw.column_count),
            .column_steps = raw.column_steps != nullptr
                                ? copy(raw.column_steps, raw.column_count)
                                : std::vector<int32_t>(raw.column_count, GB_NO_STEP),
            .row_lower = copy(raw.row_lower, raw.row_count),
            .row_upper = copy(raw.row_upper, raw.row_count),
            .row_starts = raw.row_count > 0 ? copy(raw.row_starts, raw.row_count + 1)
                                            : std::vector<int32_t>{0},
            .row_columns = copy(raw.row_columns, entries),
            .row_coefficients = copy(raw.row_coefficients, entries)};
  }

  /// Valid until this object changes.
  [[nodiscard]] gb_model raw() const {
    return {
        sizeof(gb_model),    column_count(),         row_count(),         cost_offset,
        costs.data(),        column_lower.data(),    column_upper.data(), column_is_integer.data(),
        column_steps.data(), row_lower.data(),       row_upper.data(),    row_starts.data(),
        row_columns.data(),  row_coefficients.data()};
  }
};

/// See gb_limits.
struct Limits {
  double relative_gap = -1;
  int64_t max_nodes = -1;
  double max_seconds = infinity;
  std::span<const double> start = {};

  /// Borrows given.start, which has a value per column of `model`.
  [[nodiscard]] static Limits from(const gb_limits& given, const gb_model& model) {
    const auto count = static_cast<size_t>(given.start != nullptr ? model.column_count : 0);
    return {given.relative_gap, given.max_nodes, given.max_seconds, {given.start, count}};
  }

  [[nodiscard]] gb_limits raw() const {
    return {sizeof(gb_limits), relative_gap, max_nodes, max_seconds,
            start.empty() ? nullptr : start.data()};
  }
};

/// See gb_solution.
struct Solution {
  int32_t outcome = GB_MILP_UNDECIDED;
  double objective = infinity;
  double bound = -infinity;
  int64_t nodes = 0;
  std::vector<double> values;
  std::vector<double> row_duals;

  [[nodiscard]] bool found() const {
    return outcome == GB_MILP_OPTIMAL || outcome == GB_MILP_FEASIBLE;
  }

  /// Resets this solution, and returns a gb_solution that points to its arrays, sized for `model`.
  /// After the solve, pass that to copy_scalars_from.
  [[nodiscard]] gb_solution prepare_for(const gb_model& model) {
    *this = {};
    values.resize(static_cast<size_t>(model.column_count));
    row_duals.resize(static_cast<size_t>(model.row_count));
    return {sizeof(gb_solution), outcome, objective, bound, 0, values.data(), row_duals.data()};
  }
  void copy_scalars_from(const gb_solution& raw) {
    outcome = raw.outcome;
    objective = raw.objective;
    bound = raw.bound;
    nodes = raw.nodes;
  }

  /// Collects what `call(gb_solution*)` writes for `model`.
  [[nodiscard]] static Solution collect(const gb_model& model, auto&& call) {
    Solution result;
    gb_solution raw = result.prepare_for(model);
    call(&raw);
    result.copy_scalars_from(raw);
    return result;
  }

  /// The reverse of collect. Without `row_duals`, those of `out` stay as they are.
  void write(const gb_model& model, gb_solution& out) const {
    if ((found() && std::ssize(values) != model.column_count) ||
        (!row_duals.empty() && std::ssize(row_duals) != model.row_count)) {
      throw std::logic_error("the solution does not have a value per column, or a dual per row");
    }
    out.outcome = outcome;
    out.objective = objective;
    out.bound = bound;
    out.nodes = nodes;
    if (found()) {
      std::copy(values.begin(), values.end(), out.values);
    }
    if (out.row_duals != nullptr) {
      std::copy(row_duals.begin(), row_duals.end(), out.row_duals);
    }
  }
};

}  // namespace gridbrace
