/// Reading the rows of a Model or a gb_model. This header is no part of the SDK's promises.
#pragma once

#include <gridbrace/model.hpp>

namespace gridbrace::internal {

/// Calls visit(column, coefficient) for each term of a row.
void each_term(const auto& model, int32_t row, auto&& visit) {
  for (int32_t k = model.row_starts[row]; k < model.row_starts[row + 1]; ++k) {
    visit(model.row_columns[k], model.row_coefficients[k]);
  }
}

[[nodiscard]] Terms terms_of(const auto& model, int32_t row) {
  Terms terms;
  each_term(model, row, [&](int32_t column, double coefficient) {
    terms.push_back({column, coefficient});
  });
  return terms;
}

/// The sum of a row's terms, given a value per column.
[[nodiscard]] double row_activity(const auto& model, int32_t row, std::span<const double> values) {
  double sum = 0;
  each_term(model, row,
            [&](int32_t column, double coefficient) { sum += coefficient * values[column]; });
  return sum;
}

}  // namespace gridbrace::internal
