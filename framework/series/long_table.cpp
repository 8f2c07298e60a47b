#include "series/long_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <unordered_set>

#include "series/cell_number.hpp"
#include "series/header_words.hpp"
#include "series/time_cells.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

std::vector<size_t> all_rows(const CsvTable& table) {
  std::vector<size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

/// In the order in which they first appear.
std::vector<std::string_view> distinct_values(const CsvTable& table, size_t column,
                                              const std::vector<size_t>& rows) {
  std::unordered_set<std::string_view> seen;
  std::vector<std::string_view> values;
  for (const size_t row : rows) {
    if (seen.insert(table.cell(row, column)).second) {
      values.push_back(table.cell(row, column));
    }
  }
  return values;
}

std::string listed_values(const std::vector<std::string_view>& values) {
  constexpr size_t max_listed = 20;
  std::string text;
  for (size_t i = 0; i < std::min(values.size(), max_listed); ++i) {
    text += (i > 0 ? ", " : "") + in_quotes(values[i]);
  }
  return values.size() > max_listed
             ? fmt::format("{} and {} more", text, values.size() - max_listed)
             : text;
}

/// Letter for letter; failing that, whatever the case, or as the same number.
std::vector<size_t> matching_rows(const CsvTable& table, size_t column, const std::string& value,
                                  const std::vector<size_t>& rows) {
  std::string escaped;
  for (const char letter : value) {
    escaped.append(letter == '"' ? 2 : 1, letter);
  }
  std::vector<size_t> kept;
  std::ranges::copy_if(rows, std::back_inserter(kept), [&](size_t row) {
    return table.cell(row, column) == value || table.cell(row, column) == escaped;
  });
  if (kept.empty()) {
    const std::string lower = lower_case(trimmed(value));
    const auto number = parse_number(value);
    std::ranges::copy_if(rows, std::back_inserter(kept), [&](size_t row) {
      const std::string_view cell = table.cell(row, column);
      return lower_case(cell) == lower || (number && parse_number(cell) == number);
    });
  }
  return kept;
}

}  // namespace

CsvTable rows_where(const CsvTable& table, const std::vector<RowCondition>& conditions) {
  std::vector<size_t> rows = all_rows(table);
  for (const RowCondition& condition : conditions) {
    const size_t column = table.column(condition.column, condition.named_at);
    std::vector<size_t> kept = matching_rows(table, column, condition.value, rows);
    if (kept.empty()) {
      throw InputError(
          condition.named_at,
          fmt::format("no row of {} has {} in column {}{}.", table.file(),
                      in_quotes(condition.value), in_quotes(table.names()[column]),
                      rows.size() < table.rows() ? " and meets the rest of \"where\"" : ""),
          rows.empty() ? "Add the rows of values."
                       : fmt::format("Choose one of {}.",
                                     listed_values(distinct_values(table, column, rows))));
    }
    rows = std::move(kept);
  }
  return table.only(rows);
}

std::optional<SeriesKey> find_series_key(const CsvTable& table, const std::vector<size_t>& rows,
                                         const StampLayout& layout, size_t value_column) {
  const std::vector<size_t> every_row = all_rows(table);
  std::optional<SeriesKey> best;
  std::pair<bool, size_t> best_merit{false, 1};
  for (size_t column = 0; column < table.names().size(); ++column) {
    const auto values = distinct_values(table, column, rows);
    if (values.size() < 2 || column == value_column || layout.uses(column) ||
        table.names()[column].empty() || holds_times(table, column)) {
      continue;
    }
    const bool is_text = std::ranges::none_of(values, [](std::string_view value) {
      return read_cell_number(value).is_number() || ordinal_in(value);
    });
    // A number that names a series comes back at other times, and a measured one does not.
    const bool is_key =
        is_text || (table.rows() > rows.size() &&
                    distinct_values(table, column, every_row).size() == values.size());
    const std::pair merit(is_text && !is_stamp(values[0]), values.size());
    if (is_key && merit > best_merit) {
      best = {column, is_text};
      best_merit = merit;
    }
  }
  return best;
}

std::string key_description(const CsvTable& table, size_t column) {
  return fmt::format("Column {} tells them apart: it holds {}.", in_quotes(table.names()[column]),
                     listed_values(distinct_values(table, column, all_rows(table))));
}

std::string key_remedy(const CsvTable& table, size_t column, size_t row) {
  return fmt::format("Choose one in the series, as with where: {{{}: {}}}.",
                     as_yaml_scalar(table.names()[column]),
                     as_yaml_scalar(table.cell(row, column)));
}

}  // namespace gridbrace
