#include "series/stamp_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "series/header_words.hpp"
#include "series/time_cells.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

using Column = StampLayout::Column;

std::optional<Stamp> in_any_order(std::string_view cell) {
  const auto stamp = parse_stamp(cell, DateOrder::day_first);
  return stamp ? stamp : parse_stamp(cell, DateOrder::month_first);
}

Column first_column(const CsvTable& table, auto&& passes) {
  for (size_t column = 0; column < table.names().size(); ++column) {
    if (passes(column)) {
      return column;
    }
  }
  return std::nullopt;
}

Column numbered_column(const CsvTable& table, TimePart part) {
  return first_column(table, [&](size_t column) {
    return time_part(table.names()[column]) == part && holds_ordinals(table, column);
  });
}

size_t distinct_rows(const CsvTable& table, std::initializer_list<Column> columns) {
  std::unordered_set<std::string> seen;
  for (size_t row = 0; row < table.rows(); ++row) {
    std::string key;
    for (const Column column : columns) {
      key.append(column ? table.cell(row, *column) : "").push_back('\n');
    }
    seen.insert(std::move(key));
  }
  return seen.size();
}

/// Whether these columns are too coarse to tell the rows apart, beyond the odd repeated row.
bool leave_rows_alike(const CsvTable& table, std::initializer_list<Column> columns) {
  return 3 * distinct_rows(table, columns) <= 2 * table.rows();
}

/// Dates that several rows share, perhaps written with the time 00:00.
bool holds_shared_dates(const CsvTable& table, size_t column) {
  for (size_t row = 0; row < table.rows(); ++row) {
    const bool is_new = row == 0 || table.cell(row, column) != table.cell(row - 1, column);
    const auto stamp = is_new ? in_any_order(table.cell(row, column)) : std::nullopt;
    if (stamp && (stamp->end_s || phase_s(stamp->clock_s, seconds_per_day) != 0)) {
      return false;
    }
  }
  return leave_rows_alike(table, {column});
}

bool holds_bare_dates(const CsvTable& table, size_t column) {
  return holds(table, column, [](std::string_view cell) {
    const auto stamp = in_any_order(cell);
    return stamp && !stamp->has_time;
  });
}

/// Of a column in UTC and one in local time, chooses the one that is in the series' zone.
size_t choose_clock(const CsvTable& table, size_t first, size_t second,
                    const StampOptions& options) {
  const auto& names = table.names();
  const bool utc_is_first = names_utc(names[first]) || names_local_time(names[second]);
  const auto sample = in_any_order(table.cell(0, first));
  if (!sample || !is_stamp(table.cell(0, second)) || sample->offset_s ||
      !(utc_is_first || names_utc(names[second]) || names_local_time(names[first]))) {
    return first;
  }
  const auto [utc, local] = utc_is_first ? std::pair(first, second) : std::pair(second, first);
  for (const DateOrder order : {DateOrder::day_first, DateOrder::month_first}) {
    const auto in_utc = parse_stamp(table.cell(0, utc), options.order.value_or(order));
    const auto on_clock = parse_stamp(table.cell(0, local), options.order.value_or(order));
    if (in_utc && on_clock && options.zone.name() != "UTC" &&
        in_utc->clock_s + options.zone.offset_s(in_utc->clock_s) == on_clock->clock_s) {
      return local;
    }
  }
  constexpr int64_t half_year_s = 182 * seconds_per_day;
  if (options.zone.offset_s(sample->clock_s) == 0 &&
      options.zone.offset_s(sample->clock_s + half_year_s) == 0) {
    return utc;
  }
  throw InputError(
      options.named_at,
      fmt::format("{} has the time columns {} and {}, and neither is in {}.", table.file(),
                  in_quotes(names[first]), in_quotes(names[second]), options.zone.name()),
      "Add timezone: UTC to the series, which then takes the column that is in UTC.");
}

/// Such a column tells when a row was written, and not when it holds.
bool names_an_issue_time(std::string_view header) {
  return has_word(header, {"publish", "published", "created", "updated", "issued", "issue",
                           "evaluated", "generated", "modified"});
}

Column find_stamps(const CsvTable& table, const StampOptions& options) {
  const auto& names = table.names();
  std::vector<size_t> found;
  for (size_t column = 0; column < names.size(); ++column) {
    if (holds_stamps(table, column)) {
      found.push_back(column);
    }
  }
  const auto drop_unless_all = [&](auto&& is_worse) {
    if (!std::ranges::all_of(found, is_worse)) {
      std::erase_if(found, is_worse);
    }
  };
  drop_unless_all([&](size_t column) { return names_an_issue_time(names[column]); });
  if (found.size() > 1) {
    drop_unless_all([&](size_t column) {
      return !holds_times(table, column + 1) && holds_shared_dates(table, column);
    });
  }
  // SPP's "Interval" is the same moment as its "GMTIntervalEnd", on another clock.
  if (found.size() == 2 && bare_name(names[found[0]]) == "interval" &&
      names_an_end(names[found[1]]) && names_utc(names[found[1]])) {
    return found[1];
  }
  drop_unless_all([&](size_t column) { return names_an_end(names[column]); });
  if (found.size() > 1) {
    return choose_clock(table, found[0], found[1], options);
  }
  return found.empty() ? std::nullopt : Column(found[0]);
}

void set_split_dates(StampLayout& layout, Column year, size_t month, Column day) {
  layout.date = year.value_or(month);
  layout.year = year;
  layout.month = month;
  layout.day = day;
  layout.lacks_year = !year;
}

bool holds_yearless_stamps(const CsvTable& table, size_t column) {
  return holds(table, column, [](auto cell) { return with_year(cell).has_value(); });
}

bool find_dates(const CsvTable& table, const StampOptions& options, StampLayout& layout) {
  if (const Column stamps = find_stamps(table, options)) {
    layout.date = *stamps;
    return true;
  }
  const Column year = numbered_column(table, TimePart::year);
  const Column month = numbered_column(table, TimePart::month);
  const Column day = numbered_column(table, TimePart::day);
  if (month && (day || (year && !leave_rows_alike(table, {year, month})))) {
    set_split_dates(layout, year, *month, day);
    return true;
  }
  const Column yearless =
      first_column(table, [&](size_t column) { return holds_yearless_stamps(table, column); });
  layout.date = yearless.value_or(first_column(table, [&](size_t column) {
                                    return !table.names()[column].empty();
                                  }).value_or(0));
  layout.lacks_year = yearless.has_value();
  return layout.lacks_year;
}

void set_time(const CsvTable& table, size_t column, StampLayout& layout) {
  layout.time = column;
  if (holds_times(table, column + 1) && names_an_end(table.names()[column + 1])) {
    layout.end_time = column + 1;
  }
}

/// Adds the minutes or the numbered parts of an hour, where the table has them.
void set_hour(const CsvTable& table, size_t hour, StampLayout& layout) {
  layout.hour = hour;
  const bool is_divided =
      leave_rows_alike(table, {layout.date, layout.month, layout.day, layout.hour});
  const Column minute = numbered_column(table, TimePart::minute);
  const Column period = numbered_column(table, TimePart::period);
  // In hourly rows, a "Min" that varies is a minimum, and a "Period" belongs to a tariff.
  if (minute && (is_divided || distinct_rows(table, {minute}) == 1)) {
    layout.minute = minute;
  } else if (period && is_divided && distinct_rows(table, {period}) > 1) {
    layout.period = period;
  }
}

/// For dates that several rows share.
void find_times(const CsvTable& table, StampLayout& layout) {
  const auto is_time = [&](size_t column) {
    return holds_times(table, column) && distinct_rows(table, {column}) > 1;
  };
  const Column start = first_column(table, [&](size_t column) {
    return is_time(column) && !names_an_end(table.names()[column]);
  });
  const Column time = start ? start : first_column(table, is_time);
  const Column hour = numbered_column(table, TimePart::hour);
  const Column period = numbered_column(table, TimePart::period);
  const bool is_named = time && (time_part(table.names()[*time]) != TimePart::none ||
                                 names_a_start(table.names()[*time]));
  if (time && (is_named || !(hour || period))) {
    set_time(table, *time, layout);
  } else if (hour) {
    set_hour(table, *hour, layout);
  } else if (period) {
    layout.period = period;
  } else if (const Column number = numbered_column(table, TimePart::time)) {
    set_hour(table, *number, layout);
  }
}

/// The columns that `time_column` names for the time of day.
void set_named_times(const CsvTable& table, const std::vector<size_t>& columns,
                     const StampOptions& options, StampLayout& layout) {
  const size_t first = columns[0];
  const TimePart part = time_part(table.names()[first]);
  if (columns.size() > 2 || !(holds_times(table, first) || holds_ordinals(table, first))) {
    throw InputError(options.named_at,
                     fmt::format("column {} of {} is neither a date nor a time of day here.",
                                 in_quotes(table.names()[columns.size() > 2 ? columns[2] : first]),
                                 table.file()),
                     "Give \"time_column\" a column of stamps like 2024-01-31 13:15, or a list: "
                     "[DATE, TIME], [DATE, PERIOD] or [YEAR, MONTH, DAY, HOUR, MINUTE].");
  }
  if (holds_times(table, first)) {
    set_time(table, first, layout);
    layout.end_time = columns.size() > 1 ? Column(columns[1]) : layout.end_time;
  } else if (columns.size() > 1) {
    layout.hour = first;
    // Minutes reach 30 at least, and an hour has at most twelve numbered parts.
    bool is_minute = time_part(table.names()[columns[1]]) == TimePart::minute;
    for (size_t row = 0; row < table.rows(); ++row) {
      is_minute = is_minute || ordinal_in(table.cell(row, columns[1])).value_or(0) > 12;
    }
    is_minute = is_minute && time_part(table.names()[columns[1]]) != TimePart::period;
    (is_minute ? layout.minute : layout.period) = columns[1];
  } else if (part == TimePart::hour || part == TimePart::time) {
    set_hour(table, first, layout);
  } else {
    layout.period = first;
  }
}

/// Takes the date's columns off the front of `named`, or else finds them.
void set_named_dates(const CsvTable& table, std::vector<size_t>& named, const StampOptions& options,
                     StampLayout& layout) {
  const TimePart part = time_part(table.names()[named[0]]);
  std::ptrdiff_t taken = 0;
  if (holds_stamps(table, named[0]) || holds_yearless_stamps(table, named[0])) {
    layout.date = named[0];
    layout.lacks_year = !holds_stamps(table, named[0]);
    taken = 1;
  } else if (named.size() >= 2 && part == TimePart::month) {
    set_split_dates(layout, std::nullopt, named[0], named[1]);
    taken = 2;
  } else if (named.size() >= 3 && holds_ordinals(table, named[0])) {
    set_split_dates(layout, named[0], named[1], named[2]);
    taken = 3;
  } else if (!(holds_times(table, named[0]) || holds_ordinals(table, named[0])) ||
             !find_dates(table, options, layout)) {
    layout.date = named[0];  // which may yet hold stamps further down
    taken = 1;
  } else if (layout.uses(named[0])) {
    taken = 1;
  }
  named.erase(named.begin(), named.begin() + taken);
}

Column find_repeat_marks(const CsvTable& table) {
  return first_column(table, [&](size_t column) {
    const std::string name = bare_name(table.names()[column]);
    return name == "dstflag" || name == "repeatedhourflag" || name == "timezone";
  });
}

}  // namespace

bool StampLayout::uses(size_t column) const {
  const auto all = {Column(date), year, month,  day,    end,   time,
                    end_time,     hour, minute, period, repeat};
  return std::ranges::find(all, Column(column)) != all.end();
}

StampLayout find_stamp_layout(const CsvTable& table, const StampOptions& options) {
  StampLayout layout{.repeat = find_repeat_marks(table)};
  std::vector<size_t> named;
  if (options.column.empty()) {
    find_dates(table, options, layout);
  } else {
    named.push_back(table.column(options.column, options.named_at));
    for (const std::string& name : options.further_columns) {
      named.push_back(table.column(name, options.named_at));
    }
    set_named_dates(table, named, options, layout);
  }
  const size_t next = layout.date + 1;
  const bool is_bare = layout.month || holds_bare_dates(table, layout.date);
  if (named.size() == 1 && holds_stamps(table, named[0])) {
    layout.end = named[0];
  } else if (!named.empty()) {
    set_named_times(table, named, options, layout);
  } else if (is_bare && holds_times(table, next)) {
    set_time(table, next, layout);
  } else if (layout.month || (is_bare && table.rows() == 1) ||
             holds_shared_dates(table, layout.date)) {
    find_times(table, layout);
  }
  const auto& names = table.names();
  if (!layout.end && layout.clock() == layout.date && !names_an_end(names[layout.date]) &&
      holds_stamps(table, next) && names_an_end(names[next]) &&
      (names_utc(names[layout.date]) || !names_utc(names[next]))) {
    layout.end = next;
  }
  return layout;
}

}  // namespace gridbrace
