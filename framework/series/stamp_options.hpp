/// What a case says about the stamps of a series.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "series/stamp.hpp"
#include "series/time_zone.hpp"

namespace gridbrace {

/// Which days of a file stand for the days of the horizon.
struct OtherYear {
  std::optional<int> year;  ///< laid on the horizon's first; empty for a typical year
  bool matches_weekdays = false;
};

struct StampOptions {
  TimeZone zone;  ///< of stamps without an offset
  bool zone_is_stated = false;
  std::string column;  ///< "" to detect it
  std::optional<DateOrder> order;
  Location named_at;
  std::vector<std::string> further_columns = {};  ///< of a split stamp, after `column`
  std::optional<bool> marks_ends = {};
  std::optional<int64_t> period_s = {};
  std::optional<OtherYear> other_year = {};
  /// The horizon states its zone, so a file that shows another can be converted to it.
  bool may_convert = false;
  bool chooses_rows = true;  ///< false if rows are taken in order, so that zones do not matter
};

}  // namespace gridbrace
