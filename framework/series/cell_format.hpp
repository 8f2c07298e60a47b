/// Dates and times in a workbook, which are numbers of days that a cell's format marks as such.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace gridbrace {

enum class CellFormat { number, date, date_and_time, time, elapsed_time };

/// One of the formats that ECMA-376 predefines, by its number.
[[nodiscard]] CellFormat built_in_format(unsigned id);

/// From a code such as "yyyy-mm-dd hh:mm".
[[nodiscard]] CellFormat custom_format(std::string_view code);

/// "2024-01-31", "2024-01-31 13:15:00" or "13:15:00", to the nearest second. Empty for a plain
/// number, and for one that is no date.
[[nodiscard]] std::optional<std::string> serial_text(double serial, CellFormat format,
                                                     bool counts_from_1904);

}  // namespace gridbrace
