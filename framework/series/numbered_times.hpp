/// Times of day that are written as numbers: of the hour, of its minute or part, or of a period.
#pragma once

#include "series/stamp_column.hpp"

namespace gridbrace {

/// Adds the times to the dates in `column`, and settles `marks_ends` and `period_s` where the
/// numbers tell. Throws InputError if they can be read in two ways, or do not fit the zone.
void add_numbered_times(const CsvTable& table, const StampOptions& options, StampColumn& column);

}  // namespace gridbrace
