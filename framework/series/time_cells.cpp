#include "series/time_cells.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "series/cell_number.hpp"
#include "series/stamp.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

constexpr std::string_view digit_letters = "0123456789";

std::optional<int> small_integer(std::string_view text) {
  if (text.empty() || text.size() > 4 || text.find_first_not_of(digit_letters) != text.npos) {
    return std::nullopt;
  }
  return std::stoi(std::string(text));
}

}  // namespace

std::optional<int> ordinal_in(std::string_view cell) {
  const size_t start = std::min(cell.find_first_of(digit_letters), cell.size());
  const size_t end = std::min(cell.find_first_not_of(digit_letters, start), cell.size());
  const auto is_among = [](std::string_view part, std::initializer_list<std::string_view> known) {
    return part.empty() || std::ranges::find(known, lower_case(trimmed(part))) != known.end();
  };
  if (is_among(cell.substr(0, start), {"h", "he", "hour"}) &&
      is_among(cell.substr(end), {"*", "x", "a", "b", "dst"})) {
    return small_integer(cell.substr(start, end - start));
  }
  const CellNumber number = read_cell_number(cell);
  const double value = number.with_point.value_or(number.with_comma.value_or(-1));
  const bool is_whole = value >= 0 && value < 10'000 && value == std::floor(value);
  return is_whole ? std::optional(static_cast<int>(value)) : std::nullopt;
}

std::string with_minutes(std::string_view cell) {
  for (const std::string_view dash : {"-", "\u2013"}) {
    if (const size_t at = cell.find(dash); at != std::string_view::npos) {
      const auto from = small_integer(trimmed(cell.substr(0, at)));
      const auto until = small_integer(trimmed(cell.substr(at + dash.size())));
      if (from && until && (*from + 1) % 24 == *until % 24) {
        return fmt::format("{}:00 - {}:00", *from, *until);
      }
    }
  }
  return std::string(cell);
}

std::optional<std::string> with_year(std::string_view cell) {
  const size_t space = cell.find(' ');
  if (space > 5 || std::ranges::count(cell, '/') != 1) {
    return std::nullopt;
  }
  std::string stamp =
      fmt::format("{}/{}{}", cell.substr(0, space), year_of_yearless_dates, cell.substr(space));
  return is_stamp(stamp) ? std::optional(std::move(stamp)) : std::nullopt;
}

bool holds(const CsvTable& table, size_t column, bool (*passes)(std::string_view)) {
  constexpr size_t sampled_rows = 9;
  const size_t rows = std::min(table.rows(), sampled_rows);
  size_t passed = 0;
  for (size_t row = 0; row < rows && column < table.names().size(); ++row) {
    passed += passes(table.cell(row, column)) ? 1 : 0;
  }
  return 2 * passed > rows;
}

bool holds_stamps(const CsvTable& table, size_t column) { return holds(table, column, is_stamp); }

bool holds_times(const CsvTable& table, size_t column) {
  return holds(table, column, [](auto cell) { return is_time_of_day(with_minutes(cell)); });
}

bool holds_ordinals(const CsvTable& table, size_t column) {
  return holds(table, column, [](auto cell) { return ordinal_in(cell).has_value(); });
}

}  // namespace gridbrace
