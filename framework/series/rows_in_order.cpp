#include "series/rows_in_order.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "series/long_table.hpp"
#include "series/stamp_column.hpp"
#include "series/time_cells.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

/// The table's stamps; empty if none can be read.
std::optional<StampColumn> stamps_if_any(const CsvTable& table, StampOptions options) {
  options.chooses_rows = false;
  options.other_year = OtherYear{};
  options.marks_ends = options.marks_ends.value_or(true);
  // Only the spacing matters, so an unclear date order or zone is no reason to give up.
  const std::optional<DateOrder> stated = options.order;
  for (const auto order : {stated, std::optional(DateOrder::day_first)}) {
    try {
      options.order = order;
      return read_stamps(table, options);
    } catch (const InputError&) {
      options.zone = TimeZone();
    }
  }
  return std::nullopt;
}

/// Times of day without dates, as in a daily profile.
std::vector<std::optional<Stamp>> bare_times(const CsvTable& table) {
  std::vector<std::optional<Stamp>> stamps;
  for (size_t column = 0; column < table.names().size() && stamps.empty(); ++column) {
    for (size_t row = 0, rows = holds_times(table, column) ? table.rows() : 0; row < rows; ++row) {
      stamps.push_back(
          parse_stamp("1.1.1970 " + with_minutes(table.cell(row, column)), DateOrder::day_first));
    }
  }
  return stamps;
}

/// The most frequent change of time from one row to the next, among the first changes; or 0.
int64_t leading_spacing_s(const std::vector<std::optional<Stamp>>& stamps, size_t changes) {
  std::map<int64_t, size_t> counts;
  int64_t usual_s = 0;
  for (size_t row = 1; row < stamps.size() && changes > 0; ++row) {
    const auto& before = stamps[row - 1];
    const auto& stamp = stamps[row];
    if (before && stamp && stamp->clock_s != before->clock_s) {
      const int64_t spacing_s = stamp->clock_s - before->clock_s;
      usual_s = ++counts[spacing_s] > counts[usual_s] ? spacing_s : usual_s;
      --changes;
    }
  }
  return usual_s;
}

/// The rows for the first time that several share. Empty unless many do, as in a long table.
std::vector<size_t> first_shared_time(const StampColumn& column) {
  std::map<int64_t, std::vector<size_t>> rows_by_time;
  std::optional<int64_t> first_s;
  size_t repeats = 0;
  for (size_t row = 0; row < column.stamps.size(); ++row) {
    if (const auto& stamp = column.stamps[row]) {
      const int64_t time_s = stamp->clock_s - stamp->offset_s.value_or(0);
      std::vector<size_t>& rows = rows_by_time[time_s];
      rows.push_back(row);
      repeats += rows.size() > 1 ? 1 : 0;
      first_s = rows.size() > 1 && !first_s ? time_s : first_s;
    }
  }
  return first_s && 2 * repeats > rows_by_time.size() ? rows_by_time[*first_s]
                                                      : std::vector<size_t>();
}

void warn_of_spacing(const CsvTable& table, int64_t spacing_s, int64_t step_s, const char* remedy) {
  const int64_t jitter_s = step_s >= min_rounded_spacing_s ? max_jitter_s : 0;
  if (spacing_s != 0 && std::abs(spacing_s - step_s) > jitter_s) {
    log(LogLevel::warning,
        fmt::format("{}: rows {:g} minutes apart are taken as steps of {:g} minutes, in order. {}",
                    table.where(1).text(), static_cast<double>(spacing_s) / 60,
                    static_cast<double>(step_s) / 60, remedy));
  }
}

}  // namespace

std::vector<double> rows_in_order(const CsvTable& table, const NumberColumn& values, size_t steps,
                                  const Location& named_at) {
  const size_t unnamed = table.is_sheet() ? std::ranges::count(table.names(), "") : 0;
  const bool has_one_column = table.names().size() - unnamed == 1;
  std::vector<double> result;
  for (size_t row = 0; row < std::min(steps, table.rows()); ++row) {
    // With one column, an empty line may be an empty cell. Only an exact count rules that out.
    if (has_one_column && table.rows() != steps && row > 0 &&
        table.where(row).line > table.where(row - 1).line + 1) {
      throw InputError({table.file(), table.where(row - 1).line + 1}, "this row has no value.",
                       "Fill in the value, or remove the line.");
    }
    result.push_back(values.at(row));
  }
  if (result.size() < steps) {
    throw InputError(
        named_at,
        fmt::format("{} has {} rows of data (up to line {}), but the horizon has {} steps.",
                    table.file(), table.rows(),
                    (table.rows() > 0 ? table.where(table.rows() - 1) : table.header()).line,
                    steps),
        "Add rows, lower horizon.steps, or set horizon.start to choose rows by time stamp.");
  }
  return result;
}

void check_rows_are_steps(const CsvTable& whole, size_t value_column, StampOptions options,
                          size_t steps, int64_t step_s) {
  // A long file is looked at only far enough to see a second series begin.
  constexpr size_t rows_past_horizon = 40'000;
  std::vector<size_t> leading(std::min(whole.rows(), steps + rows_past_horizon));
  std::iota(leading.begin(), leading.end(), 0);
  const CsvTable table = whole.only(leading);
  const size_t changes = std::max<size_t>(steps, 3);
  const auto column = stamps_if_any(table, std::move(options));
  if (!column) {
    warn_of_spacing(table, leading_spacing_s(bare_times(table), changes), step_s,
                    "Set horizon.step_minutes to their spacing, or give the rows dates and set "
                    "horizon.start.");
    return;
  }
  const int64_t spacing_s = leading_spacing_s(column->stamps, changes);
  const bool is_daily = std::ranges::none_of(column->stamps, [](const auto& stamp) {
    return stamp && phase_s(stamp->clock_s, seconds_per_day) != 0;
  });
  const std::vector<size_t> alike = first_shared_time(*column);
  const auto key = find_series_key(table, alike, column->layout, value_column);
  // Rows that share a coarse stamp, such as a date, may well be the steps within it.
  const bool may_be_steps = std::abs(spacing_s) > step_s || (is_daily && step_s < seconds_per_day);
  if (key && (!may_be_steps || (key->is_text && !is_daily))) {
    const std::string cause =
        fmt::format("this row and line {} are for the same time. {}", table.where(alike[0]).line,
                    key_description(table, key->column));
    const std::string remedy = key_remedy(table, key->column, alike[0]);
    if (alike[1] < steps) {
      throw InputError(table.where(alike[1]), cause, remedy);
    }
    log(LogLevel::warning, fmt::format("{}: {} The first rows are taken. {}",
                                       table.where(alike[1]).text(), cause, remedy));
  } else if (!alike.empty() && !may_be_steps && alike[1] < steps) {
    log(LogLevel::warning,
        fmt::format("{}: this row and line {} are for the same time, but are taken as two steps.",
                    table.where(alike[1]).text(), table.where(alike[0]).line));
  }
  if (!is_daily || (alike.empty() && step_s < seconds_per_day)) {
    const bool are_steps_within = spacing_s == std::ssize(alike) * step_s;
    warn_of_spacing(table, are_steps_within ? step_s : spacing_s, step_s,
                    "Set horizon.start to choose rows by time stamp.");
  }
}

}  // namespace gridbrace
