/// The parts of the module of the user's constraints that have files of their own.
#pragma once

#include "equipment/quantities.hpp"
#include "model/module.hpp"

namespace gridbrace {

/// One of a case's constraints, with its terms' quantities looked up. It borrows from the case.
struct ResolvedConstraint {
  struct Term {
    Quantity quantity;
    const Series* coefficients;
  };

  const UserConstraint* stated;
  std::vector<Term> terms = {};
  /// The most that one MW of any term changes it by. Its tolerance is in proportion, so that the
  /// same schedules pass in kilograms as in tonnes.
  double scale = 0;

  /// In a completed schedule.
  [[nodiscard]] double value_at(const Case& grid_case, size_t step,
                                std::span<const double> schedule) const;
  /// Over the steps before `end` in which it applies.
  [[nodiscard]] double sum_before(const Case& grid_case, int end,
                                  std::span<const double> schedule) const;
};

[[nodiscard]] std::vector<ResolvedConstraint> resolved_constraints(const Case& grid_case);

void add_constraint_rows(SchedulingModel& model, Formulation formulation);

/// Switches off the constraints that tie a step to others.
void keep_constraints_within_steps(Case& grid_case);

}  // namespace gridbrace
