/// Finds the columns that tell when each row of a table holds.
#pragma once

#include <optional>
#include <vector>

#include "series/csv_table.hpp"
#include "series/stamp_options.hpp"

namespace gridbrace {

struct StampLayout {
  using Column = std::optional<size_t>;

  /// Dates or whole stamps. If they are split, this is the first of their columns.
  size_t date = 0;
  Column year = {};
  Column month = {};  ///< set if and only if the dates are split
  Column day = {};
  bool lacks_year = false;

  Column end = {};  ///< whole stamps that end the rows
  Column time = {};
  Column end_time = {};
  Column hour = {};
  Column minute = {};
  Column period = {};  ///< numbered within the hour if there is one, or else within the day
  Column repeat = {};  ///< tells the two equal hours of autumn apart

  /// The column whose header tells starts from ends.
  [[nodiscard]] size_t clock() const { return time.value_or(hour.value_or(period.value_or(date))); }
  [[nodiscard]] bool uses(size_t column) const;
};

/// Without any stamps, `date` is the column that an error should name. Throws InputError.
[[nodiscard]] StampLayout find_stamp_layout(const CsvTable& table, const StampOptions& options);

}  // namespace gridbrace
