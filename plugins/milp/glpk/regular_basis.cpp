#include "regular_basis.hpp"

#include <cmath>
#include <gridbrace/model.hpp>
#include <queue>

namespace gridbrace::glpk {
namespace {

/// A pivot is at least this share of the largest entry in its column (threshold pivoting).
constexpr double pivot_share = 0.1;
/// In rows whose largest entry is 1, a column without a larger entry counts as dependent.
constexpr double min_pivot = 1e-7;

/// Elimination that takes the column with the fewest entries first, which keeps fill-in low.
class Elimination {
 public:
  Elimination(const gb_model& model, const gb_basis& advice)
      : rows_(static_cast<size_t>(model.row_count)),
        rows_of_column_(static_cast<size_t>(model.column_count)),
        place_(rows_of_column_.size(), -1) {
    for (int32_t i = 0; i < model.row_count; ++i) {
      if (advice.rows[i] != GB_BASIC) {
        load_row(model, advice, i);
      }
    }
  }

  /// Calls take(row, column) for each pivot.
  void run(auto&& take) {
    for (size_t j = 0; j < rows_of_column_.size(); ++j) {
      enqueue(static_cast<int32_t>(j));
    }
    while (!queue_.empty()) {
      const auto [count, column] = queue_.top();
      queue_.pop();
      if (count != rows_of_column_[column].size()) {
        continue;  // outdated
      }
      const int32_t row = choose_row(column);
      if (row >= 0) {
        take(row, column);
      }
      eliminate(row, column);
    }
  }

 private:
  using Candidate = std::pair<size_t, int32_t>;

  void load_row(const gb_model& model, const gb_basis& advice, int32_t i) {
    double largest = 0;
    for (int32_t k = model.row_starts[i]; k < model.row_starts[i + 1]; ++k) {
      largest = std::max(largest, std::abs(model.row_coefficients[k]));
    }
    for (int32_t k = model.row_starts[i]; largest > 0 && k < model.row_starts[i + 1]; ++k) {
      if (const int32_t j = model.row_columns[k]; advice.columns[j] == GB_BASIC) {
        rows_[i].push_back({j, model.row_coefficients[k] / largest});
        rows_of_column_[j].push_back(i);
      }
    }
  }

  void enqueue(int32_t column) {
    if (!rows_of_column_[column].empty()) {
      queue_.emplace(rows_of_column_[column].size(), column);
    }
  }

  [[nodiscard]] double entry(int32_t row, int32_t column) const {
    return std::ranges::find(rows_[row], column, &Term::column)->coefficient;
  }

  /// The shortest row with an acceptable pivot, or -1.
  [[nodiscard]] int32_t choose_row(int32_t column) const {
    double largest = 0;
    for (const int32_t row : rows_of_column_[column]) {
      largest = std::max(largest, std::abs(entry(row, column)));
    }
    int32_t chosen = -1;
    for (const int32_t row : rows_of_column_[column]) {
      if (std::abs(entry(row, column)) >= std::max(min_pivot, pivot_share * largest) &&
          (chosen < 0 || rows_[row].size() < rows_[chosen].size())) {
        chosen = row;
      }
    }
    return chosen;
  }

  void subtract(int32_t row, double factor, const Terms& pivot_row) {
    Terms& terms = rows_[row];
    for (size_t k = 0; k < terms.size(); ++k) {
      place_[terms[k].column] = static_cast<int32_t>(k);
    }
    for (const auto [column, coefficient] : pivot_row) {
      if (place_[column] >= 0) {
        terms[place_[column]].coefficient -= factor * coefficient;
      } else {
        terms.push_back({column, -factor * coefficient});
        rows_of_column_[column].push_back(row);
      }
    }
    for (const Term& term : terms) {
      place_[term.column] = -1;
    }
  }

  /// Takes the column out of all rows, by means of the pivot row if there is one.
  void eliminate(int32_t pivot_row, int32_t column) {
    const double pivot = pivot_row >= 0 ? entry(pivot_row, column) : 1;
    const Terms pivot_terms = pivot_row >= 0 ? std::move(rows_[pivot_row]) : Terms{};
    for (const Term& term : pivot_terms) {
      std::erase(rows_of_column_[term.column], pivot_row);
    }
    for (const int32_t row : rows_of_column_[column]) {
      subtract(row, entry(row, column) / pivot, pivot_terms);
      std::erase_if(rows_[row], [column](const Term& term) { return term.column == column; });
    }
    rows_of_column_[column].clear();
    for (const Term& term : pivot_terms) {
      enqueue(term.column);
    }
  }

  std::vector<Terms> rows_;
  std::vector<std::vector<int32_t>> rows_of_column_;
  std::vector<int32_t> place_;  ///< of each column in the row being updated, or -1
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue_;
};

}  // namespace

Basis regular_basis(const gb_model& model, const gb_basis& advice) {
  Basis basis{{advice.columns, advice.columns + model.column_count},
              std::vector<uint8_t>(static_cast<size_t>(model.row_count), GB_BASIC)};
  std::ranges::replace(basis.columns, uint8_t{GB_BASIC}, uint8_t{GB_AT_LOWER});
  Elimination(model, advice).run([&](int32_t row, int32_t column) {
    basis.rows[row] = advice.rows[row];
    basis.columns[column] = GB_BASIC;
  });
  return basis;
}

}  // namespace gridbrace::glpk
