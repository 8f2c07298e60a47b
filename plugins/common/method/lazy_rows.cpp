#include "lazy_rows.hpp"

#include <cmath>

#include "tuning.hpp"

namespace gridbrace::method {

LazyRows::LazyRows(const Problem& problem)
    : problem_(problem), active_modes_(problem.modes.size()), recent_conflicts_(active_modes_) {
  for (const CouplingRow& row : problem.coupling_rows) {
    active_rows_.push_back(!row.is_deferrable);
  }
}

bool LazyRows::activate_broken_rows(std::span<const double> values) {
  const Model& milp = problem_.milp;
  bool any = false;
  for (size_t place = 0; place < active_rows_.size(); ++place) {
    if (active_rows_[place]) {
      continue;
    }
    const int32_t i = problem_.coupling_rows[place].row;
    const double activity = row_activity(milp, i, values);
    if (std::max(milp.row_lower[i] - activity, activity - milp.row_upper[i]) > GB_TOLERANCE) {
      active_rows_[place] = true;
      any = true;
    }
  }
  return any;
}

std::pair<double, double> LazyRows::range_of(const ModeBinary& mode,
                                             std::span<const double> values) const {
  const Model& milp = problem_.milp;
  double lower = milp.column_lower[mode.column];
  double upper = milp.column_upper[mode.column];
  for (const int32_t i : mode.rows) {
    double own = 0;
    double rest = 0;
    each_term(milp, i, [&](int32_t j, double coefficient) {
      own += j == mode.column ? coefficient : 0;
      rest += j == mode.column ? 0 : coefficient * values[j];
    });
    narrow_to(own, milp.row_lower[i] - rest, milp.row_upper[i] - rest, lower, upper);
  }
  return {lower, upper};
}

std::vector<size_t> LazyRows::round_modes(std::span<double> values) {
  std::vector<size_t> conflicts;
  for (size_t place = 0; place < active_modes_.size(); ++place) {
    const ModeBinary& mode = problem_.modes[place];
    const auto [lower, upper] = range_of(mode, values);
    const double value =
        std::clamp(std::round((lower + upper) / 2), problem_.milp.column_lower[mode.column],
                   problem_.milp.column_upper[mode.column]);
    values[mode.column] = value;
    if (std::max(lower - value, value - upper) > tuning::rounding_error) {
      active_modes_[place] = true;
      recent_conflicts_[place] = true;
      conflicts.push_back(place);
    }
  }
  return conflicts;
}

bool LazyRows::is_forced(size_t place, std::span<const double> values) const {
  const auto [lower, upper] = range_of(problem_.modes[place], values);
  return upper - lower < 1 - tuning::rounding_error;
}

}  // namespace gridbrace::method
