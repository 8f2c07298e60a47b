#include "series/stamp_column.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "series/header_words.hpp"
#include "series/numbered_times.hpp"
#include "series/publishers.hpp"
#include "series/time_cells.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

using Stamps = std::vector<std::optional<Stamp>>;

Stamps parse_column(const CsvTable& table, size_t column, DateOrder order, bool lacks_year) {
  Stamps stamps(table.rows());
  for (size_t row = 0; row < table.rows(); ++row) {
    const std::string_view cell = table.cell(row, column);
    stamps[row] =
        lacks_year ? parse_stamp(with_year(cell).value_or(""), order) : parse_stamp(cell, order);
  }
  return stamps;
}

/// From a header such as "Date (MM/DD/YYYY)".
std::optional<DateOrder> order_in_header(std::string_view header) {
  std::string pattern = lower_case(header);
  std::ranges::replace(pattern, '-', '/');
  if (pattern.find("mm/dd/yy") != std::string::npos) {
    return DateOrder::month_first;
  }
  return pattern.find("dd/mm/yy") != std::string::npos ? std::optional(DateOrder::day_first)
                                                       : std::nullopt;
}

/// Reads a column in the date order that its own dates allow.
Stamps read_dates(const CsvTable& table, const StampLayout& layout,
                  std::optional<DateOrder>& order) {
  const size_t column = layout.date;
  if (order) {
    return parse_column(table, column, *order, layout.lacks_year);
  }
  Stamps day_first = parse_column(table, column, DateOrder::day_first, layout.lacks_year);
  if (std::all_of(day_first.begin(), day_first.end(),
                  [](const auto& stamp) { return stamp && !stamp->depends_on_order; })) {
    return day_first;
  }
  Stamps month_first = parse_column(table, column, DateOrder::month_first, layout.lacks_year);
  std::optional<size_t> needs_day_first;
  std::optional<size_t> needs_month_first;
  std::optional<size_t> open_to_both;
  for (size_t row = table.rows(); row-- > 0;) {
    if (day_first[row] && month_first[row]) {
      open_to_both = day_first[row]->clock_s != month_first[row]->clock_s ? row : open_to_both;
    } else if (day_first[row] || month_first[row]) {
      (day_first[row] ? needs_day_first : needs_month_first) = row;
    }
  }
  if (needs_day_first && needs_month_first) {
    throw table.fault(*needs_month_first, column,
                      fmt::format("{} has its month first, but line {} has its day first.",
                                  in_quotes(table.cell(*needs_month_first, column)),
                                  table.where(*needs_day_first).line),
                      "Write all dates in one way, best as 2024-01-31.");
  }
  if (needs_day_first || needs_month_first) {
    order = needs_day_first ? DateOrder::day_first : DateOrder::month_first;
  } else {
    order = order_in_header(table.names()[column]);
  }
  if (!order && open_to_both) {
    throw table.fault(*open_to_both, column,
                      fmt::format("the date {} could have its day or its month first.",
                                  in_quotes(table.cell(*open_to_both, column))),
                      "Add date_order: day_first or date_order: month_first to the series.");
  }
  return order == DateOrder::month_first ? std::move(month_first) : std::move(day_first);
}

Stamps read_split_dates(const CsvTable& table, const StampLayout& layout) {
  Stamps stamps(table.rows());
  for (size_t row = 0; row < table.rows(); ++row) {
    const auto number = [&](StampLayout::Column column, int otherwise) {
      return column ? ordinal_in(table.cell(row, *column)).value_or(0) : otherwise;
    };
    if (const auto day_s = midnight_s(number(layout.year, year_of_yearless_dates),
                                      number(layout.month, 1), number(layout.day, 1))) {
      stamps[row] = Stamp{.clock_s = *day_s};
    }
  }
  return stamps;
}

void add_times(const CsvTable& table, const StampLayout& layout, Stamps& stamps) {
  for (size_t row = 0; row < table.rows(); ++row) {
    auto& stamp = stamps[row];
    if (!stamp || phase_s(stamp->clock_s, seconds_per_day) != 0) {
      continue;
    }
    // The time is read on a day of its own, where no dash can be taken for an offset.
    std::string text = "1.1.1970 " + with_minutes(table.cell(row, layout.clock()));
    text += layout.end_time ? " - " + std::string(table.cell(row, *layout.end_time)) : "";
    const int64_t day_s = stamp->clock_s;
    stamp = parse_stamp(text, DateOrder::day_first);
    if (stamp && stamp->has_time) {
      stamp->clock_s += day_s;
      stamp->end_s = stamp->end_s ? std::optional(*stamp->end_s + day_s) : std::nullopt;
    } else {
      stamp.reset();
    }
  }
}

void add_ends(const Stamps& ends, Stamps& stamps) {
  for (size_t row = 0; row < ends.size(); ++row) {
    if (auto& stamp = stamps[row]; stamp && ends[row]) {
      const bool both_offsets = stamp->offset_s && ends[row]->offset_s;
      stamp->end_s =
          ends[row]->clock_s + (both_offsets ? *stamp->offset_s - *ends[row]->offset_s : 0);
    }
  }
}

/// Some meters write the midnight that follows 23:45 as 00:00 of the same date.
void move_closing_midnights(Stamps& stamps) {
  for (size_t row = 2; row < stamps.size(); ++row) {
    const auto& earlier = stamps[row - 2];
    const auto& last = stamps[row - 1];
    auto& stamp = stamps[row];
    if (earlier && last && stamp && !stamp->end_s && earlier->clock_s > stamp->clock_s &&
        phase_s(stamp->clock_s, seconds_per_day) == 0 && last->clock_s > earlier->clock_s &&
        2 * last->clock_s - earlier->clock_s == stamp->clock_s + seconds_per_day) {
      stamp->clock_s += seconds_per_day;
      stamp->closes_day = true;
    }
  }
}

/// ERCOT flags the repeated hour with a Y, and NYISO's zone turns from EDT to EST.
void mark_repeats(const CsvTable& table, size_t column, Stamps& stamps) {
  bool shows_summer_time = false;
  size_t flagged = 0;
  for (size_t row = 0; row < table.rows(); ++row) {
    shows_summer_time = shows_summer_time || table.cell(row, column).ends_with("DT");
    flagged += table.cell(row, column) == "Y" ? 1 : 0;
  }
  // Elsewhere a Y stands for all of summer time, and then it is also on the hours after 03:00.
  for (size_t row = 0; row < table.rows(); ++row) {
    const int64_t time_s = stamps[row] ? phase_s(stamps[row]->clock_s, seconds_per_day) : 0;
    const bool is_repeatable = time_s >= seconds_per_hour && time_s <= 2 * seconds_per_hour;
    flagged = table.cell(row, column) == "Y" && !is_repeatable ? 0 : flagged;
  }
  for (size_t row = 0; row < table.rows(); ++row) {
    const std::string_view mark = table.cell(row, column);
    if (auto& stamp = stamps[row]) {
      stamp->is_repeat = shows_summer_time ? mark.ends_with("ST") : flagged > 0 && mark == "Y";
    }
  }
}

/// "UTC+1" often stands for a zone with summer time, and "GMT" for British time.
bool names_plain_utc(std::string_view header, int64_t standard_offset_s) {
  return names_utc(header) && header.find_first_of("+0123456789") == std::string_view::npos &&
         !names_local_time(header) && !has_word(header, {"cet", "cest", "bst"}) &&
         (standard_offset_s != 0 || !has_word(header, {"gmt"}));
}

/// The standard time of an American zone that a column such as NYISO's "Time Zone" abbreviates.
std::optional<int64_t> abbreviated_standard_s(std::string_view cell) {
  const size_t west = std::string_view("ECMP").find(cell.substr(0, 1));
  if (cell.size() != 3 || west == std::string_view::npos ||
      !(cell.ends_with("DT") || cell.ends_with("ST"))) {
    return std::nullopt;
  }
  return -(5 + static_cast<int64_t>(west)) * seconds_per_hour;
}

/// The zone that a file suggests in place of the horizon's: its name, "another", or else nothing.
std::optional<std::string> contradicting_zone(std::string_view header, const Convention& convention,
                                              const TimeZone& zone, int64_t time_s) {
  const int64_t standard_s = zone.standard_offset_s(time_s);
  if (has_word(header, {"cet", "cest", "mez", "mesz"})) {
    return standard_s != seconds_per_hour ? std::optional("another") : std::nullopt;
  }
  if (names_utc(header)) {
    return zone.offset_s(time_s) != 0 ? std::optional("another") : std::nullopt;
  }
  std::optional<int64_t> offset_s = convention.is_probably_utc ? 0 : convention.offset_s;
  if (!offset_s &&
      (convention.names_standard_time ||
       has_word(header, {"est", "cst", "mst", "pst", "aest", "lst"})) &&
      !has_word(header, {"edt", "cdt", "mdt", "pdt", "aedt"})) {
    offset_s = standard_s;
  }
  if (!offset_s || *offset_s == zone.offset_s(time_s)) {
    return std::nullopt;
  }
  return TimeZone(*offset_s).name() + ", as the file suggests";
}

/// The series' own zone comes first, then one that the file shows, then the horizon's.
void choose_zone(const CsvTable& table, const Convention& convention, const Stamp& first,
                 const StampOptions& options, StampColumn& result) {
  const StampLayout& layout = result.layout;
  const bool is_split = layout.clock() != layout.date;
  result.zone = options.zone;
  result.zone_is_known = options.zone_is_stated;
  if (options.zone_is_stated || (first.offset_s && !is_split)) {
    return;
  }
  const std::string header =
      table.names()[layout.date] + (is_split ? ", " + table.names()[layout.clock()] : "");
  const int64_t standard_s = options.zone.standard_offset_s(first.clock_s);
  const std::string_view abbreviation = layout.repeat ? table.cell(0, *layout.repeat) : "";
  if (options.may_convert && options.chooses_rows &&
      abbreviated_standard_s(abbreviation).value_or(standard_s) != standard_s) {
    log(LogLevel::warning,
        fmt::format(
            "{}: the stamps are marked {}, but are read in the horizon's zone, {}. Add their "
            "\"timezone\" to the series ({}).",
            table.where(0).text(), abbreviation, options.zone.name(), options.named_at.text()));
  }
  const auto shown_s = names_plain_utc(header, standard_s) ? 0 : convention.offset_s;
  if (shown_s && options.may_convert) {
    result.zone = TimeZone(*shown_s);
    result.zone_is_known = true;
  } else if (const auto other = contradicting_zone(header, convention, options.zone, first.clock_s);
             other && options.chooses_rows) {
    log(LogLevel::warning,
        fmt::format("{}: the stamps under {} are read in the horizon's zone, {}. If they are "
                    "in {}, add \"timezone\" to the series ({}).",
                    table.header().text(), in_quotes(header), options.zone.name(), *other,
                    options.named_at.text()));
  }
}

const Stamp& first_stamp(const CsvTable& table, size_t column, const Stamps& stamps) {
  for (const auto& stamp : stamps) {
    if (stamp) {
      return *stamp;
    }
  }
  if (table.rows() == 0) {
    throw InputError(table.header(), "no rows follow the header.", "Add the rows of values.");
  }
  throw table.fault(
      0, column,
      fmt::format("no time stamps were found: {} is not one.", in_quotes(table.cell(0, column))),
      fmt::format("With horizon.start, each row needs a stamp like 2024-01-31 13:15{}. If the "
                  "stamps are split over columns, name those in the series, as in "
                  "time_column: [YEAR, MONTH, DAY, HOUR, MINUTE].",
                  table.is_sheet() ? ", or a cell formatted as a date" : ""));
}

void check_year(const CsvTable& table, const StampLayout& layout, const StampOptions& options) {
  const auto& other = options.other_year;
  if (layout.lacks_year && (!other || other->year || other->matches_weekdays)) {
    throw InputError(table.header(), "the dates have no year, and so no weekdays.",
                     other ? "Give the series year: typical, without \"match\"."
                           : "Add year: typical to the series.");
  }
}

std::optional<bool> ends_by_header(const CsvTable& table, const StampLayout& layout) {
  // Hours under a "Start date" may still be numbered by their ends.
  for (const size_t column : {layout.clock(), layout.hour.value_or(layout.date)}) {
    const std::string& header = table.names()[column];
    if (names_an_end(header) || names_a_start(header)) {
      return names_an_end(header);
    }
  }
  return std::nullopt;
}

}  // namespace

StampColumn read_stamps(const CsvTable& table, const StampOptions& options) {
  StampColumn result{find_stamp_layout(table, options)};
  const StampLayout& layout = result.layout;
  check_year(table, layout, options);
  std::optional<DateOrder> order = options.order;
  result.stamps = layout.month ? read_split_dates(table, layout) : read_dates(table, layout, order);
  const Stamp first_date = first_stamp(table, layout.date, result.stamps);
  if (layout.time) {
    add_times(table, layout, result.stamps);
  }
  if (layout.end) {
    add_ends(parse_column(table, *layout.end, order.value_or(DateOrder::day_first), false),
             result.stamps);
  }
  const Convention convention = known_convention(table, layout.date);
  choose_zone(table, convention, first_date, options, result);

  result.marks_ends = options.marks_ends ? options.marks_ends : ends_by_header(table, layout);
  const bool has_time = first_date.has_time || layout.clock() != layout.date;
  if (!result.marks_ends && convention.marks_ends && has_time) {
    result.marks_ends = true;
  }
  if (layout.hour || layout.period) {
    add_numbered_times(table, options, result);
  }
  const Stamp& first = first_stamp(table, layout.clock(), result.stamps);
  if (first.end_s) {
    result.marks_ends = false;  // the rows state their intervals
  } else if (!result.marks_ends && convention.suggests_ends &&
             phase_s(first.clock_s, seconds_per_day) != 0) {
    result.marks_ends = true;
  }
  if (result.marks_ends.value_or(true)) {
    move_closing_midnights(result.stamps);
  }
  if (layout.repeat) {
    mark_repeats(table, *layout.repeat, result.stamps);
  }
  return result;
}

std::string standard_time_remedy(const TimeZone& zone, int64_t utc_s) {
  const int64_t standard_s = zone.standard_offset_s(utc_s);
  return fmt::format("Give the series the zone of its stamps, such as timezone: UTC{}.",
                     standard_s == 0
                         ? ""
                         : fmt::format(", or timezone: \"{}\" for standard time all year",
                                       TimeZone(standard_s).name()));
}

}  // namespace gridbrace
