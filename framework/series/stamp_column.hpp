/// Reads the time stamps of a table, whatever columns they are spread over.
#pragma once

#include <optional>
#include <vector>

#include "series/csv_table.hpp"
#include "series/stamp.hpp"
#include "series/stamp_layout.hpp"
#include "series/stamp_options.hpp"

namespace gridbrace {

struct StampColumn {
  StampLayout layout;
  std::vector<std::optional<Stamp>> stamps = {};  ///< one per row, and at least one is readable
  TimeZone zone = {};                             ///< of stamps without an offset
  bool zone_is_known = false;                     ///< from the series or the file
  /// Whether each stamp is the end of its row's time; empty if neither series nor header tells.
  std::optional<bool> marks_ends = {};
  std::optional<int64_t> period_s = {};  ///< the length of numbered periods
};

/// Throws InputError if there are no stamps, or if they can be read in two ways.
[[nodiscard]] StampColumn read_stamps(const CsvTable& table, const StampOptions& options);

/// The remedy for a file that has 24 hours on a day on which `zone` changes its clocks.
[[nodiscard]] std::string standard_time_remedy(const TimeZone& zone, int64_t utc_s);

}  // namespace gridbrace
