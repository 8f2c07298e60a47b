#include "model/scheduling_model.hpp"

#include <cmath>
#include <gridbrace/internal/model_rows.hpp>

#include "model/module.hpp"

namespace gridbrace {
namespace {

/// Below this a power is the solver's noise.
constexpr double noise_mw = 1e-10;

double value_of(const Expression& expression, std::span<const double> values) {
  double sum = expression.constant;
  for (const Term& term : expression.terms) {
    sum += term.coefficient * values[term.column];
  }
  return sum;
}

/// The step to which all columns of these terms belong, or GB_NO_STEP.
int32_t common_step(const Model& milp, const Terms& terms) {
  const int32_t step = terms.empty() ? GB_NO_STEP : milp.column_steps[terms.front().column];
  const auto is_in_step = [&](const Term& term) { return milp.column_steps[term.column] == step; };
  return std::ranges::all_of(terms, is_in_step) ? step : GB_NO_STEP;
}

}  // namespace

std::string unit_of(const Requirement& requirement) {
  const std::string& name = requirement.name;
  const bool is_count = name.ends_with("_starts") || name.ends_with("_minutes") ||
                        name.ends_with("(0 while unavailable)");
  return requirement.unit.value_or(name.ends_with("_mwh") ? "MWh" : is_count ? "" : "MW");
}

SchedulingModel::SchedulingModel(const Features& space, Formulation formulation, Naming naming)
    : features(&space), names{naming}, expressions(space.all().size()) {
  for (const Module* module : modules()) {
    module->add_rows(*this, formulation);
  }
  own_row_count = milp.row_count();
}

int32_t SchedulingModel::add_column(Label label, const Column& column) {
  const int32_t index = milp.add_column(column);
  names.name_column(index, label, column.step);
  return index;
}

int32_t SchedulingModel::add_row(Label label, int32_t step, double lower, Terms terms,
                                 double upper) {
  const int32_t index = milp.add_row(lower, std::move(terms), upper);
  names.name_row(index, label, step);
  return index;
}

void SchedulingModel::make_charging_modes_binary() {
  for (const std::vector<int32_t>& modes : charging_columns) {
    for (const int32_t mode : modes) {
      milp.column_is_integer[mode] = 1;
    }
  }
}

/// Eq. 19 to 21: the minimum is at most each step's reserve, and equals it in the one step that a
/// binary selects.
void SchedulingModel::add_min_reserve() {
  constexpr std::string_view owner = "min_reserve";
  const gb_feature& feature = features->all().back();
  const int32_t minimum = add_column({owner, "mw"}, {feature.lower, feature.upper});
  Terms selectors;
  for (int32_t step = 0; step < features->grid_case().steps; ++step) {
    const size_t reserve = features->index(step, features->reserve_mw());
    const double big_m = features->all()[reserve].upper - feature.lower;
    const int32_t is_selected = add_column({owner, "selected"}, {0, 1, 0, true, step});
    auto [excess, constant] = expressions[reserve];
    excess.push_back({minimum, -1});
    add_at_least({owner, "at_most_reserve"}, step, excess, -constant);
    excess.push_back({is_selected, big_m});
    add_at_most({owner, "equal_if_selected"}, step, excess, big_m - constant);
    selectors.push_back({is_selected, 1});
  }
  add_equal({owner, "one_selected"}, GB_NO_STEP, selectors, 1);
  expressions.back().terms = {{minimum, 1}};
}

void SchedulingModel::add_lesson(const gb_model& lesson) {
  const auto feature_count = static_cast<int32_t>(expressions.size());
  const std::span<const int32_t> named(
      lesson.row_columns, lesson.row_count > 0 ? lesson.row_starts[lesson.row_count] : 0);
  if (expressions.back().terms.empty() &&
      std::find(named.begin(), named.end(), feature_count - 1) != named.end()) {
    add_min_reserve();
  }
  const int32_t shift = milp.column_count() - feature_count;
  const auto steps = static_cast<int32_t>(features->layout().steps);
  const std::string owner = "lesson" + std::to_string(++lesson_count_);
  for (int32_t j = 0; j < lesson.column_count; ++j) {
    const int32_t step = lesson.column_steps != nullptr ? lesson.column_steps[j] : GB_NO_STEP;
    add_column({owner, "column" + std::to_string(j)},
               {lesson.column_lower[j], lesson.column_upper[j], lesson.costs[j],
                lesson.column_is_integer[j] != 0, step >= 0 && step < steps ? step : GB_NO_STEP});
  }
  for (int32_t i = 0; i < lesson.row_count; ++i) {
    Terms terms;
    double constant = 0;
    internal::each_term(lesson, i, [&](int32_t column, double coefficient) {
      if (column >= feature_count) {
        terms.push_back({column + shift, coefficient});
        return;
      }
      const int32_t role = features->all()[column].role;
      lessons_name_directions_ |= role == GB_CHARGE_MW || role == GB_DISCHARGE_MW;
      constant += coefficient * expressions[column].constant;
      for (const Term& term : expressions[column].terms) {
        terms.push_back({term.column, coefficient * term.coefficient});
      }
    });
    const int32_t step = common_step(milp, terms);
    add_row({owner, "row" + std::to_string(i)}, step, lesson.row_lower[i] - constant,
            std::move(terms), lesson.row_upper[i] - constant);
  }
}

Schedule SchedulingModel::decode(std::span<const double> values, double on_threshold) const {
  const Case& grid_case = features->grid_case();
  const Layout& layout = features->layout();
  Schedule schedule(layout.steps * layout.width);
  for (size_t step = 0; step < layout.steps; ++step) {
    const auto point = layout.step(schedule, step);
    for (size_t column = 0; column < layout.width; ++column) {
      const double value = value_of(expressions[features->index(step, column)], values);
      // Twelve decimals keep equal points equal, so that the cache recognises them.
      point[column] = std::abs(value) < noise_mw ? 0 : std::round(value * 1e12) / 1e12;
    }
    for (const Module* module : modules()) {
      module->round_point(grid_case, step, on_threshold, point);
    }
  }
  complete_schedule(grid_case, schedule);
  return schedule;
}

std::vector<double> SchedulingModel::decisions_of(std::span<const double> schedule) const {
  const Layout& layout = features->layout();
  std::vector<double> decisions(milp.costs.size(), std::nan(""));
  for (size_t step = 0; step < layout.steps; ++step) {
    const auto point = layout.step(schedule, step);
    for (size_t g = 0; g < layout.generators; ++g) {
      decisions[column_of(step, Layout::generator_on(g))] = point[Layout::generator_on(g)];
    }
    for (size_t b = 0; b < layout.storages; ++b) {
      const double power_mw = point[layout.storage_mw(b)];
      const int32_t charging = charging_columns[b][step];
      if (std::abs(power_mw) > GB_TOLERANCE && milp.column_is_integer[charging] != 0) {
        decisions[charging] = power_mw < 0 ? 1 : 0;
      }
    }
  }
  return decisions;
}

std::vector<int32_t> SchedulingModel::overlaps(std::span<const double> values) const {
  std::vector<int32_t> columns;
  for (size_t b = 0; b < charging_columns.size(); ++b) {
    const double loss = 1 - features->grid_case().storages[b].efficiency;
    for (size_t step = 0; step < charging_columns[b].size(); ++step) {
      const double both_mw = std::min(values[column_of(step, features->charge_mw(b))],
                                      values[column_of(step, features->discharge_mw(b))]);
      const int32_t charging = charging_columns[b][step];
      const bool matters =
          both_mw * loss > 10 * noise_mw || (lessons_name_directions_ && both_mw > GB_TOLERANCE);
      if (matters && milp.column_is_integer[charging] == 0) {
        columns.push_back(charging);
      }
    }
  }
  return columns;
}

std::vector<double> SchedulingModel::coupling_prices(std::span<const double> row_duals) const {
  std::vector<double> by_column(milp.costs.size());
  for (int32_t i = 0; i < milp.row_count(); ++i) {
    const auto first = milp.row_columns.begin() + milp.row_starts[i];
    const auto last = milp.row_columns.begin() + milp.row_starts[i + 1];
    const bool couples = std::any_of(first, last, [&](int32_t column) {
      return milp.column_steps[column] != milp.column_steps[*first];
    });
    if (couples) {
      internal::each_term(milp, i, [&](int32_t column, double coefficient) {
        by_column[column] -= row_duals[i] * coefficient;
      });
    }
  }
  std::vector<double> prices(expressions.size());
  for (size_t f = 0; f < prices.size(); ++f) {
    const int32_t role = features->all()[f].role;
    if (role == GB_GENERATOR_ON || role == GB_GENERATOR_MW || role == GB_CHARGE_MW ||
        role == GB_DISCHARGE_MW || role == GB_CURTAILED_MW || role == GB_STORAGE_MWH ||
        role == GB_INJECTION) {
      prices[f] = by_column[expressions[f].terms.front().column];
    }
  }
  return prices;
}

}  // namespace gridbrace
