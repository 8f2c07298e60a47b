/// The names of a model's columns and rows, for the LP and MPS files that a backend may write.
#pragma once

#include <gridbrace/plugin.h>

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace gridbrace {

/// What a column or a row stands for. Its name is "generators.DG1.min_mw(3)" in step 3.
struct Label {
  std::string_view owner;  ///< "generators.DG1"
  std::string_view rule;   ///< "min_mw"; may be empty
};

/// Names cost time and memory, so a model records them only for a backend that wants them.
enum class Naming { off, on };

/// Whatever has an empty name, or lies beyond the end of its list, has no name.
struct ModelNames {
  Naming naming = Naming::off;
  std::vector<std::string> columns = {};
  std::vector<std::string> rows = {};

  /// Both do nothing while naming is off. `step` may be GB_NO_STEP.
  void name_column(int32_t column, Label label, int32_t step);
  void name_row(int32_t row, Label label, int32_t step);

  /// The names of a model that has only these columns and rows, in this order.
  [[nodiscard]] ModelNames subset(std::span<const int32_t> kept_columns,
                                  std::span<const int32_t> kept_rows) const;
};

}  // namespace gridbrace
