/// Series of a horizon without a start, whose steps are the first rows of a table.
#pragma once

#include <vector>

#include "series/cell_number.hpp"
#include "series/stamp_options.hpp"

namespace gridbrace {

/// The first rows as steps in order. Throws InputError, at `named_at` if there are too few.
[[nodiscard]] std::vector<double> rows_in_order(const CsvTable& table, const NumberColumn& values,
                                                size_t steps, const Location& named_at);

/// Looks at any stamps that the table has. Warns if its rows are not a step apart, and throws
/// InputError if rows of several series would become steps.
void check_rows_are_steps(const CsvTable& whole, size_t value_column, StampOptions options,
                          size_t steps, int64_t step_s);

}  // namespace gridbrace
