/// The columns that constraints get among the exported samples.
#pragma once

#include <map>
#include <span>
#include <tuple>

#include "pipeline/pipeline.hpp"

namespace gridbrace {

/// A row is one step. A constraint of an oracle that couples steps shows in the row of the step
/// that it names, so those that differ only in their step share a column. One that names no step
/// shows in every row of its schedule.
class ConstraintColumns {
 public:
  struct Row {
    std::vector<double> values;  ///< by column; NaN where no oracle gave one
    double violation = 0;        ///< the sum of the violated constraints, with or without a column
  };

  /// From the constraints of the whole case.
  ConstraintColumns(SampleColumns detail, std::span<const gb_constraint> of_steps,
                    std::span<const gb_constraint> of_horizon);

  /// "kind:element:scenario", with * for the element of a largest value. They may repeat.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  /// Sets the horizon constraints that the rows from now on have. Those of steps before the window
  /// go to its first row, as they do in the loop.
  void set_window(std::span<const gb_constraint> of_horizon, int first_step, size_t steps);

  /// `step` counts from the window's start. `horizon_values` is empty for a single step. The
  /// result is valid until the next call.
  [[nodiscard]] const Row& row_of(std::span<const double> step_values,
                                  std::span<const double> horizon_values, size_t step);

 private:
  static constexpr size_t no_column = -1;
  /// Whether it is of the horizon, its name, and how many of that name its step has before it.
  using Key = std::tuple<bool, std::string, int>;
  struct Placed {
    size_t constraint;
    size_t column;
  };

  [[nodiscard]] std::vector<Key> keys_of(std::span<const gb_constraint> constraints,
                                         bool is_of_horizon) const;
  size_t add_column(const Key& key);
  void take(double value, size_t column);

  SampleColumns detail_;
  std::vector<std::string> names_;
  std::map<Key, size_t> columns_;
  std::vector<size_t> step_columns_;  ///< by step constraint
  /// The horizon constraints of each step of the window, and last those that name no step.
  std::vector<std::vector<Placed>> by_step_;
  bool has_warned_ = false;
  Row row_;
};

}  // namespace gridbrace
