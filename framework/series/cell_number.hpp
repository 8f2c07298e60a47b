/// Numbers as spreadsheets write them in any language.
#pragma once

#include <optional>
#include <string_view>

#include "series/csv_table.hpp"

namespace gridbrace {

/// A cell's value under each decimal mark. "1,5" has one reading, "1.234" has two that differ.
struct CellNumber {
  std::optional<double> with_point;
  std::optional<double> with_comma;

  [[nodiscard]] bool is_number() const { return with_point || with_comma; }
};

/// Allows marks between groups of three digits, a typographic minus and a currency sign.
[[nodiscard]] CellNumber read_cell_number(std::string_view cell);

/// The numbers of one column, under the decimal mark that the column, or else the file, shows.
class NumberColumn {
 public:
  /// `decimal_mark` is '.' or ',', or 0 to detect it. The table must outlive this.
  NumberColumn(const CsvTable& table, size_t column, char decimal_mark = 0);

  /// Throws InputError for a cell that is empty, no number, or open to two readings.
  [[nodiscard]] double at(size_t row) const;
  [[nodiscard]] bool has_number(size_t row) const;
  [[nodiscard]] size_t column() const { return column_; }

 private:
  [[nodiscard]] char mark_from_context() const;

  const CsvTable& table_;
  size_t column_;
  char mark_;
};

}  // namespace gridbrace
