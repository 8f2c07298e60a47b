/// Shrinks a model, so that a backend gets only what is still open once columns are fixed.
#pragma once

#include <gridbrace/basis.hpp>
#include <gridbrace/model.hpp>

#include "model/model_names.hpp"

namespace gridbrace {

class Presolved {
 public:
  /// `fixed` is empty or holds a value per column, NaN where the column stays free. Columns for
  /// which `relaxed` is 1 lose their integrality.
  Presolved(const Model& original, std::span<const double> fixed,
            std::span<const uint8_t> relaxed = {});

  /// Whether the bounds alone prove that there is no solution. The model is then empty.
  [[nodiscard]] bool infeasible() const { return infeasible_; }
  /// It has the same solutions, at the same objective.
  [[nodiscard]] const Model& model() const { return model_; }

  /// The values of the columns that are left.
  [[nodiscard]] std::vector<double> shrink(std::span<const double> original_values) const;
  /// A solution in the original's terms. A row that was dropped has the dual 0.
  [[nodiscard]] Solution expand(Solution solution) const;
  [[nodiscard]] Basis shrink(const gb_basis& original) const;
  [[nodiscard]] ModelNames shrink(const ModelNames& original) const {
    return original.subset(kept_columns_, kept_rows_);
  }
  /// Leaves the statuses of dropped columns and rows as they are.
  void expand(const Basis& basis, const gb_basis& original) const;

 private:
  bool infeasible_ = false;
  Model model_;
  std::vector<double> fixed_values_;
  std::vector<int32_t> kept_columns_;
  std::vector<int32_t> kept_rows_;
  size_t original_row_count_;
};

}  // namespace gridbrace
