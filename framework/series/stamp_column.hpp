/// Finds and reads the time stamps of a table.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "series/csv_table.hpp"
#include "series/stamp.hpp"
#include "series/time_zone.hpp"

namespace gridbrace {

struct StampOptions {
  TimeZone zone;  ///< of stamps without an offset
  bool zone_is_stated = false;
  std::string column;  ///< "" to detect it
  std::optional<DateOrder> order;
  Location named_at;
};

struct StampColumn {
  size_t column = 0;
  std::vector<std::optional<Stamp>> stamps;  ///< one per row, and at least one is readable
  bool marks_ends = false;                   ///< each stamp is the end of its row's time
};

/// Joins a date column to the time column beside it, and a start column to its end column.
/// Throws InputError if there are no stamps, or if they can be read in two ways.
[[nodiscard]] StampColumn read_stamps(const CsvTable& table, const StampOptions& options);

/// Seconds between the first two rows, if their first cells are plainly stamps.
[[nodiscard]] std::optional<int64_t> first_spacing_s(const CsvTable& table);

}  // namespace gridbrace
