/// Tables that hold several series one below the other, told apart by a column such as the zone.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "series/csv_table.hpp"
#include "series/stamp_layout.hpp"

namespace gridbrace {

/// One entry of a series' `where`.
struct RowCondition {
  std::string column;
  std::string value;
  Location named_at;
};

/// A view of the rows that meet all conditions. Throws InputError if there are none.
[[nodiscard]] CsvTable rows_where(const CsvTable& table,
                                  const std::vector<RowCondition>& conditions);

struct SeriesKey {
  size_t column = 0;
  bool is_text = false;
};

/// The column that best tells apart some rows that are for the same time.
[[nodiscard]] std::optional<SeriesKey> find_series_key(const CsvTable& table,
                                                       const std::vector<size_t>& rows,
                                                       const StampLayout& layout,
                                                       size_t value_column);

/// `Column "Name" tells them apart: it holds "A", "B".`
[[nodiscard]] std::string key_description(const CsvTable& table, size_t column);

/// `Choose one with where: {Name: A} in the series.`, for the value in `row`.
[[nodiscard]] std::string key_remedy(const CsvTable& table, size_t column, size_t row);

}  // namespace gridbrace
