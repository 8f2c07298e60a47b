#include "loop/constraint_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {

ConstraintColumns::ConstraintColumns(SampleColumns detail, std::span<const gb_constraint> of_steps,
                                     std::span<const gb_constraint> of_horizon)
    : detail_(detail) {
  for (const Key& key : keys_of(of_steps, false)) {
    step_columns_.push_back(add_column(key));
  }
  for (const Key& key : keys_of(of_horizon, true)) {
    add_column(key);
  }
}

std::vector<ConstraintColumns::Key> ConstraintColumns::keys_of(
    std::span<const gb_constraint> constraints, bool is_of_horizon) const {
  const bool is_each = detail_ == SampleColumns::all;
  std::map<std::pair<std::string, int32_t>, int> uses;
  std::vector<Key> keys;
  for (const gb_constraint& constraint : constraints) {
    const std::string_view scenario = constraint.scenario;
    std::string name = fmt::format("{}:{}{}{}", constraint.kind, is_each ? constraint.element : "*",
                                   scenario.empty() ? "" : ":", scenario);
    const int32_t step = is_of_horizon ? constraint.step : 0;
    // One without a step shows in every row, so it must not share a column with one of a step.
    const int earlier = is_each ? uses[{name, step}]++ : 0;
    keys.emplace_back(is_of_horizon, std::move(name),
                      is_each && step == GB_NO_STEP ? -1 - earlier : earlier);
  }
  return keys;
}

size_t ConstraintColumns::add_column(const Key& key) {
  if (detail_ == SampleColumns::none) {
    return no_column;
  }
  const auto [found, is_new] = columns_.try_emplace(key, names_.size());
  if (is_new) {
    names_.push_back(std::get<std::string>(key));
  }
  return found->second;
}

void ConstraintColumns::set_window(std::span<const gb_constraint> of_horizon, int first_step,
                                   size_t steps) {
  by_step_.assign(steps + 1, {});
  const std::vector<Key> keys = keys_of(of_horizon, true);
  for (size_t k = 0; k < keys.size(); ++k) {
    const auto found = columns_.find(keys[k]);
    if (found == columns_.end() && detail_ != SampleColumns::none && !has_warned_) {
      has_warned_ = true;
      log(LogLevel::warning,
          fmt::format("samples.csv has no column for constraints such as {}, which a window has "
                      "but the whole case has not. They count in \"violation\".",
                      in_quotes(std::get<std::string>(keys[k]))));
    }
    const int32_t step = of_horizon[k].step;
    by_step_.at(step == GB_NO_STEP ? steps : std::max(0, step - first_step))
        .push_back({k, found != columns_.end() ? found->second : no_column});
  }
}

void ConstraintColumns::take(double value, size_t column) {
  row_.violation += value > GB_TOLERANCE ? value : 0;
  if (column != no_column) {
    row_.values[column] = std::fmax(row_.values[column], value);  // which passes over NaN
  }
}

const ConstraintColumns::Row& ConstraintColumns::row_of(std::span<const double> step_values,
                                                        std::span<const double> horizon_values,
                                                        size_t step) {
  row_.values.assign(names_.size(), std::nan(""));
  row_.violation = 0;
  for (size_t k = 0; k < step_values.size(); ++k) {
    take(step_values[k], step_columns_[k]);
  }
  if (!horizon_values.empty()) {
    for (const size_t part : {step, by_step_.size() - 1}) {
      for (const auto [constraint, column] : by_step_[part]) {
        take(horizon_values[constraint], column);
      }
    }
  }
  return row_;
}

}  // namespace gridbrace
