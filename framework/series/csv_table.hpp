/// A CSV file as people save it: the delimiter, the header and the end of the data are detected.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/error.hpp"

namespace gridbrace {

class CsvTable {
 public:
  /// A workbook's sheet comes as CSV with commas, a line per row, and quotes around all but
  /// numbers.
  enum class Origin { text, sheet };

  /// `text` is decoded. `known_column` tells the header from title lines. Throws InputError.
  CsvTable(std::string text, std::string file, std::string_view known_column,
           Origin origin = Origin::text);

  /// A view of some rows. This table must stay in place for as long as the view lives.
  [[nodiscard]] CsvTable only(const std::vector<size_t>& rows) const;

  [[nodiscard]] const std::string& file() const { return file_; }
  /// '\n' if there is only one column.
  [[nodiscard]] char delimiter() const { return delimiter_; }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// The cells of each line above the header.
  [[nodiscard]] std::vector<std::vector<std::string>> titles() const;
  /// Data rows only: no empty rows, comments or footer.
  [[nodiscard]] size_t rows() const { return rows_.size(); }
  [[nodiscard]] Location where(size_t row) const { return {file_, rows_[row].line}; }
  [[nodiscard]] Location header() const { return {file_, header_line_}; }
  /// Trimmed and without its quotes; empty beyond the end of a short row.
  [[nodiscard]] std::string_view cell(size_t row, size_t column) const;

  [[nodiscard]] bool is_sheet() const { return origin_ == Origin::sheet; }
  /// A sheet's number, which has a decimal point whatever its text cells have.
  [[nodiscard]] bool is_typed_number(size_t row, size_t column) const;
  /// A fault of one cell, which it names in a sheet. If the cell is a formula without a result,
  /// the error says that instead.
  [[nodiscard]] InputError fault(size_t row, size_t column, std::string_view cause,
                                 std::string_view remedy) const;

  /// By exact name; failing that, whatever its case and spaces; failing that, without the unit in
  /// brackets that follows it. Throws InputError if several fit equally well.
  [[nodiscard]] std::optional<size_t> find(std::string_view name) const;
  /// As find, but a missing column is an error at `named_at`.
  [[nodiscard]] size_t column(std::string_view name, const Location& named_at) const;

  /// Throws InputError for a row whose cells may have slipped out of their columns.
  void check_width(size_t row) const;

 private:
  friend class NumberColumn;

  struct Span {
    uint32_t start = 0;
    uint32_t length = 0;
  };
  struct Row {
    uint32_t first_cell = 0;
    uint32_t cells = 0;
    int line = 0;
  };

  CsvTable() = default;
  [[nodiscard]] const CsvTable& whole() const { return whole_ != nullptr ? *whole_ : *this; }
  void read_rows(size_t start, int line);
  void drop_footer();

  const CsvTable* whole_ = nullptr;  ///< holds the text and the cells of a view
  Origin origin_ = Origin::text;
  std::string text_;
  std::string file_;
  char delimiter_ = ',';
  int header_line_ = 0;
  std::vector<std::string> names_;
  std::vector<std::string> folded_names_;
  std::vector<Row> rows_;
  std::vector<Span> cells_;
  mutable std::optional<char> decimal_mark_;  ///< looked for only when a cell needs it
};

/// "A" for 0, "AA" for 26.
[[nodiscard]] std::string column_letters(size_t column);

}  // namespace gridbrace
