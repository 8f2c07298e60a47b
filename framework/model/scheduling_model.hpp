/// The scheduling MILP, and how features, lessons and schedules relate to it. docs/model.md states
/// it in formulas. "Eq. N" in the framework is an equation of the paper in docs/paper-methods.md.
#pragma once

#include <gridbrace/model.hpp>
#include <optional>

#include "model/features.hpp"
#include "model/model_names.hpp"
#include "model/schedule.hpp"

namespace gridbrace {

/// A row that states one of the user's requirements, as opposed to physics or bookkeeping.
struct Requirement {
  std::string name;  ///< the case's key: "storages.ST1.final_mwh"
  int32_t step;      ///< or GB_NO_STEP
  int32_t row;
  std::optional<std::string> unit = {};  ///< of its amounts; without it, see unit_of
  double scale = 1;                      ///< the row has been divided by this
};

/// The requirement's own unit, or else what its name implies: "MWh", "MW", or "" for a count.
[[nodiscard]] std::string unit_of(const Requirement& requirement);

/// A finite upper bound for a column that can never exceed `max`. It never binds, so it takes no
/// part of the duals.
[[nodiscard]] inline double slack_bound(double max) { return 1.1 * max; }

/// A generator's starts and fuel use in each step, for the rows of fuel stocks and of the user's
/// constraints. A list is empty unless the case needs it.
struct GeneratorTerms {
  std::vector<Terms> starts;
  std::vector<Terms> fuel_per_hour;  ///< with that of a start spread over its step
};

struct Expression {
  Terms terms;
  double constant = 0;
};

/// The power balance (eq. 9) of one part of the network in one step, and the columns of its trade.
struct Balance {
  int32_t row;
  int32_t buy;
  int32_t sell;
};

enum class Formulation {
  /// With rows that follow from the requirements and cut off fractional solutions.
  tight,
  /// Without them, so that a requirement is gone when its own row is.
  plain,
  /// As `tight`, with every binary that is otherwise left out until it matters, and with rows that
  /// pay only in a search to the end.
  exact
};

struct SchedulingModel {
  /// The features must outlive the model.
  explicit SchedulingModel(const Features& space, Formulation formulation = Formulation::tight,
                           Naming naming = Naming::off);

  const Features* features;
  Model milp;
  ModelNames names;
  /// Each feature in terms of columns. The minimum reserve has none until a lesson names it.
  std::vector<Expression> expressions;
  std::vector<Requirement> requirements;
  std::vector<std::vector<Balance>> balances;  ///< by step and part
  std::vector<GeneratorTerms> generator_terms;
  /// The charging modes of eq. 4 and 5, by storage and step. Most never bind, and branching on them
  /// is wasted, so a mode is continuous until it is known to matter.
  std::vector<std::vector<int32_t>> charging_columns;
  /// Integer columns that only count starts and stops, and so follow from the others.
  std::vector<int32_t> counter_columns;
  /// Those of them that a local search must leave free in all steps: a start saved in one step
  /// lowers every later count.
  std::vector<int32_t> spanning_columns;
  /// The rows before the first lesson's.
  int32_t own_row_count = 0;

  // These add to `milp` as Model's functions do, and to `names`. A step may be GB_NO_STEP.
  int32_t add_column(Label label, const Column& column);
  int32_t add_row(Label label, int32_t step, double lower, Terms terms, double upper);
  int32_t add_at_most(Label label, int32_t step, Terms terms, double upper) {
    return add_row(label, step, -infinity, std::move(terms), upper);
  }
  int32_t add_at_least(Label label, int32_t step, Terms terms, double lower) {
    return add_row(label, step, lower, std::move(terms), infinity);
  }
  int32_t add_equal(Label label, int32_t step, Terms terms, double value) {
    return add_row(label, step, value, std::move(terms), value);
  }

  /// Appends a lesson's columns and rows.
  void add_lesson(const gb_model& lesson);
  /// For a search that will not make the charging modes binary as it goes.
  void make_charging_modes_binary();

  /// For a feature that is a single column: all are, but storage MW, grid MW, capacity and reserve.
  [[nodiscard]] int32_t column_of(size_t step, size_t feature_column) const {
    return expressions[features->index(step, feature_column)].terms.front().column;
  }

  /// The completed schedule in a solution, without the solver's rounding errors. A generator runs
  /// if its column is above `on_threshold`.
  [[nodiscard]] Schedule decode(std::span<const double> values, double on_threshold = 0.5) const;
  /// Per column, the value that a schedule gives to its commitments and charging modes; NaN for
  /// every other column.
  [[nodiscard]] std::vector<double> decisions_of(std::span<const double> schedule) const;
  /// The charging columns where a solution charges and discharges at once, and so wastes energy
  /// or may slip past a lesson.
  [[nodiscard]] std::vector<int32_t> overlaps(std::span<const double> values) const;
  /// See gb_round::coupling_prices.
  [[nodiscard]] std::vector<double> coupling_prices(std::span<const double> row_duals) const;

 private:
  void add_min_reserve();

  int lesson_count_ = 0;
  /// Whether a lesson has a term in a storage's charge or discharge, and not just in its net power.
  bool lessons_name_directions_ = false;
};

}  // namespace gridbrace
