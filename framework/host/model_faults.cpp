#include "host/model_faults.hpp"

#include <fmt/core.h>

#include <cmath>
#include <gridbrace/model.hpp>
#include <utility>

#include "host/plugin_library.hpp"

namespace gridbrace {
namespace {

/// False for NaN too.
bool are_bounds(double lower, double upper) { return lower < infinity && upper > -infinity; }

std::string fault_of_columns(const gb_model& model) {
  if (model.column_count > 0 &&
      (model.costs == nullptr || model.column_lower == nullptr || model.column_upper == nullptr ||
       model.column_is_integer == nullptr)) {
    return "an array of the columns is NULL";
  }
  for (int32_t j = 0; j < model.column_count; ++j) {
    if (!std::isfinite(model.costs[j])) {
      return fmt::format("column {} has a cost that is not finite", j);
    }
    if (!are_bounds(model.column_lower[j], model.column_upper[j])) {
      return fmt::format("column {} has a bound that is NaN, or infinite on the wrong side", j);
    }
    if (model.column_steps != nullptr && model.column_steps[j] < GB_NO_STEP) {
      return fmt::format("column {} is in step {}, which does not exist", j, model.column_steps[j]);
    }
  }
  return "";
}

std::string fault_of_row_arrays(const gb_model& model) {
  if (model.row_lower == nullptr || model.row_upper == nullptr || model.row_starts == nullptr) {
    return "an array of the rows is NULL";
  }
  if (model.row_starts[0] != 0 ||
      !std::is_sorted(model.row_starts, model.row_starts + model.row_count + 1)) {
    return "row_starts does not hold row_count + 1 offsets that rise from 0";
  }
  if (model.row_starts[model.row_count] > 0 &&
      (model.row_columns == nullptr || model.row_coefficients == nullptr)) {
    return "row_columns or row_coefficients is NULL";
  }
  return "";
}

std::string fault_of_rows(const gb_model& model, int32_t columns) {
  std::vector<int32_t> last_row_of(static_cast<size_t>(columns), -1);
  for (int32_t i = 0; i < model.row_count; ++i) {
    if (!are_bounds(model.row_lower[i], model.row_upper[i])) {
      return fmt::format("row {} has a bound that is NaN, or infinite on the wrong side", i);
    }
    for (int32_t k = model.row_starts[i]; k < model.row_starts[i + 1]; ++k) {
      const int32_t column = model.row_columns[k];
      if (column < 0 || column >= columns) {
        return fmt::format("row {} names column {}, which does not exist", i, column);
      }
      if (std::exchange(last_row_of[column], i) == i) {
        return fmt::format("row {} names a column twice, column {}", i, column);
      }
      if (!std::isfinite(model.row_coefficients[k])) {
        return fmt::format("row {} has a coefficient that is not finite", i);
      }
    }
  }
  return "";
}

}  // namespace

std::string fault_of(const gb_model& model, int32_t outer_columns) {
  if (!has_field(model, &gb_model::row_coefficients) || model.column_count < 0 ||
      model.row_count < 0) {
    return "the model has a wrong struct_size or a negative count";
  }
  if (!std::isfinite(model.cost_offset)) {
    return "the cost_offset is not finite";
  }
  std::string fault = fault_of_columns(model);
  if (fault.empty() && model.row_count > 0) {
    fault = fault_of_row_arrays(model);
  }
  return fault.empty() ? fault_of_rows(model, outer_columns + model.column_count) : fault;
}

}  // namespace gridbrace
