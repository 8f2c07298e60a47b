/// The pieces of a stamp that is split over several cells.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "series/csv_table.hpp"

namespace gridbrace {

/// The year of dates that have none. It is a leap year, so that every date exists.
inline constexpr int year_of_yearless_dates = 2004;

/// A whole number such as "7" or "7.0", also as an hour's label: "HE 7", "H07", "02X", "3B", "2*".
[[nodiscard]] std::optional<int> ordinal_in(std::string_view cell);

/// "07:00 - 08:00" for "07 - 08"; any other cell as it is.
[[nodiscard]] std::string with_minutes(std::string_view cell);

/// A stamp as EnergyPlus writes it, "01/31  13:00:00", with a year put in; empty for all else.
[[nodiscard]] std::optional<std::string> with_year(std::string_view cell);

/// Whether most of a column's first rows pass. False beyond the last column.
[[nodiscard]] bool holds(const CsvTable& table, size_t column, bool (*passes)(std::string_view));
[[nodiscard]] bool holds_stamps(const CsvTable& table, size_t column);
[[nodiscard]] bool holds_times(const CsvTable& table, size_t column);
[[nodiscard]] bool holds_ordinals(const CsvTable& table, size_t column);

}  // namespace gridbrace
