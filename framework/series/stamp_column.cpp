#include "series/stamp_column.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <initializer_list>

#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

using Stamps = std::vector<std::optional<Stamp>>;

/// Whether a header holds one of these words: "Datum bis", "interval_end", "endTime".
bool has_word(std::string_view header, std::initializer_list<std::string_view> words) {
  for (size_t start = 0, end = 0; start < header.size(); start = std::max(end, start + 1)) {
    for (end = start; end < header.size() && is_letter(header[end]); ++end) {
      if (end > start && header[end] <= 'Z' && header[end - 1] >= 'a') {
        break;
      }
    }
    const std::string word = lower_case(header.substr(start, end - start));
    if (std::find(words.begin(), words.end(), word) != words.end()) {
      return true;
    }
  }
  return false;
}

bool names_an_end(std::string_view header) {
  return has_word(header, {"end", "ending", "to", "until", "bis", "ende", "fin"}) &&
         !has_word(header, {"start", "from", "von", "beginn", "anfang"});
}

/// Whether most of the first rows pass.
bool holds(const CsvTable& table, size_t column, bool (*passes)(std::string_view)) {
  const size_t rows = std::min<size_t>(table.rows(), 9);
  size_t passed = 0;
  for (size_t row = 0; row < rows && column < table.names().size(); ++row) {
    passed += passes(table.cell(row, column)) ? 1 : 0;
  }
  return 2 * passed > rows;
}

Stamps parse_column(const CsvTable& table, size_t column, DateOrder order) {
  const bool has_time_column = holds(table, column + 1, is_time_of_day);
  const bool has_end_column = has_time_column && holds(table, column + 2, is_time_of_day) &&
                              names_an_end(table.names()[column + 2]);
  Stamps stamps(table.rows());
  for (size_t row = 0; row < table.rows(); ++row) {
    auto& stamp = stamps[row] = parse_stamp(table.cell(row, column), order);
    if (!stamp || stamp->has_time || !has_time_column) {
      continue;
    }
    // The time is read on a day of its own, where no dash can be taken for an offset.
    std::string text = "1.1.1970 " + std::string(table.cell(row, column + 1));
    text += has_end_column ? " - " + std::string(table.cell(row, column + 2)) : "";
    const Stamp day = *stamp;
    stamp = parse_stamp(text, order);
    if (stamp && stamp->has_time) {
      stamp->clock_s += day.clock_s;
      stamp->end_s = stamp->end_s ? std::optional(*stamp->end_s + day.clock_s) : std::nullopt;
      stamp->depends_on_order = day.depends_on_order;
    } else {
      stamp.reset();
    }
  }
  return stamps;
}

/// Reads a column in the date order that its own dates allow.
Stamps read_column(const CsvTable& table, size_t column, std::optional<DateOrder>& order) {
  if (order) {
    return parse_column(table, column, *order);
  }
  Stamps day_first = parse_column(table, column, DateOrder::day_first);
  if (std::all_of(day_first.begin(), day_first.end(),
                  [](const auto& stamp) { return stamp && !stamp->depends_on_order; })) {
    return day_first;
  }
  Stamps month_first = parse_column(table, column, DateOrder::month_first);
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
    throw InputError(table.where(*needs_month_first),
                     fmt::format("{} has its month first, but line {} has its day first.",
                                 in_quotes(table.cell(*needs_month_first, column)),
                                 table.where(*needs_day_first).line),
                     "Write all dates in one way, best as 2024-01-31.");
  }
  if (needs_day_first || needs_month_first) {
    order = needs_day_first ? DateOrder::day_first : DateOrder::month_first;
  } else if (open_to_both) {
    throw InputError(table.where(*open_to_both),
                     fmt::format("the date {} could have its day or its month first.",
                                 in_quotes(table.cell(*open_to_both, column))),
                     "Add date_order: day_first or date_order: month_first to the series.");
  }
  return needs_month_first ? std::move(month_first) : std::move(day_first);
}

/// The lowest and the highest offset in the year that follows.
std::pair<int64_t, int64_t> offsets_of_year(const TimeZone& zone, int64_t utc_s) {
  constexpr int64_t season_s = 91 * seconds_per_day;
  return std::minmax({zone.offset_s(utc_s), zone.offset_s(utc_s + season_s),
                      zone.offset_s(utc_s + 2 * season_s), zone.offset_s(utc_s + 3 * season_s)});
}

/// Of a column in UTC and one in local time, the one that the zone describes.
size_t choose_clock(const CsvTable& table, size_t first, size_t second,
                    const StampOptions& options) {
  const auto order = options.order.value_or(DateOrder::day_first);
  const auto a = parse_stamp(table.cell(0, first), order);
  const auto b = parse_stamp(table.cell(0, second), order);
  const auto names_utc = [&](size_t column) {
    return has_word(table.names()[column], {"utc", "gmt"});
  };
  const auto names_local = [&](size_t column) {
    return has_word(table.names()[column], {"local", "lokal", "ortszeit"});
  };
  const bool utc_is_first = names_utc(first) || names_local(second);
  if (!a || !b || a->offset_s || !(utc_is_first || names_utc(second) || names_local(first))) {
    return first;
  }
  const int64_t utc_s = (utc_is_first ? a : b)->clock_s;
  const int64_t offset_s = options.zone.offset_s(utc_s);
  if (utc_s + offset_s == (utc_is_first ? b : a)->clock_s && options.zone.name() != "UTC") {
    return utc_is_first ? second : first;
  }
  if (offsets_of_year(options.zone, utc_s) == std::pair<int64_t, int64_t>{0, 0}) {
    return utc_is_first ? first : second;
  }
  throw InputError(options.named_at,
                   fmt::format("{} has the time columns {} and {}, and neither is in {}.",
                               table.file(), in_quotes(table.names()[first]),
                               in_quotes(table.names()[second]), options.zone.name()),
                   "Add timezone: UTC to the series, or choose a column with time_column.");
}

size_t find_column(const CsvTable& table, const StampOptions& options) {
  if (!options.column.empty()) {
    return table.column(options.column, options.named_at);
  }
  std::vector<size_t> starts;
  std::vector<size_t> ends;
  for (size_t column = 0; column < table.names().size(); ++column) {
    if (holds(table, column, is_stamp)) {
      (names_an_end(table.names()[column]) ? ends : starts).push_back(column);
    }
  }
  if (starts.size() > 1) {
    return choose_clock(table, starts[0], starts[1], options);
  }
  return !starts.empty() ? starts[0] : !ends.empty() ? ends[0] : 0;
}

/// The zone is the user's to state, but a header that contradicts the default is worth a word.
void warn_of_other_zone(const CsvTable& table, size_t column, const Stamp& stamp,
                        const StampOptions& options) {
  const std::string& header = table.names()[column];
  const int64_t winter_s = offsets_of_year(options.zone, stamp.clock_s).first;
  const bool contradicts =
      has_word(header, {"cet", "cest", "mez", "mesz"})
          ? winter_s != seconds_per_hour
          : has_word(header, {"utc", "gmt"}) && options.zone.offset_s(stamp.clock_s) != 0;
  if (contradicts && !stamp.offset_s && !options.zone_is_stated) {
    log(LogLevel::warning,
        fmt::format("{}: the stamps of column {} are read in the horizon's zone, {}. If they are "
                    "in another, add \"timezone\" to the series ({}).",
                    table.header().text(), in_quotes(header), options.zone.name(),
                    options.named_at.text()));
  }
}

}  // namespace

StampColumn read_stamps(const CsvTable& table, const StampOptions& options) {
  const size_t column = find_column(table, options);
  std::optional<DateOrder> order = options.order;
  StampColumn result{column, read_column(table, column, order)};
  const auto first = std::find_if(result.stamps.begin(), result.stamps.end(),
                                  [](const auto& stamp) { return stamp.has_value(); });
  if (first == result.stamps.end()) {
    throw InputError(table.rows() > 0 ? table.where(0) : table.header(),
                     table.rows() > 0 ? fmt::format("no time stamps were found: {} is not one.",
                                                    in_quotes(table.cell(0, column)))
                                      : "no rows follow the header.",
                     "Write stamps like 2024-01-31 13:15, or remove horizon.start to take rows as "
                     "steps in order.");
  }
  warn_of_other_zone(table, column, **first, options);
  result.marks_ends = names_an_end(table.names()[column]) && !(*first)->end_s;
  if (!result.marks_ends && holds(table, column + 1, is_stamp) &&
      names_an_end(table.names()[column + 1])) {
    const Stamps ends = parse_column(table, column + 1, order.value_or(DateOrder::day_first));
    for (size_t row = 0; row < ends.size(); ++row) {
      if (auto& stamp = result.stamps[row]; stamp && ends[row]) {
        const bool both_offsets = stamp->offset_s && ends[row]->offset_s;
        stamp->end_s =
            ends[row]->clock_s + (both_offsets ? *stamp->offset_s - *ends[row]->offset_s : 0);
      }
    }
  }
  return result;
}

std::optional<int64_t> first_spacing_s(const CsvTable& table) {
  if (table.rows() < 2 || holds(table, 1, is_time_of_day)) {
    return std::nullopt;
  }
  const auto first = parse_stamp(table.cell(0, 0), DateOrder::day_first);
  const auto second = parse_stamp(table.cell(1, 0), DateOrder::day_first);
  if (!first || !second || !second->has_time) {
    return std::nullopt;
  }
  return second->clock_s - first->clock_s;
}

}  // namespace gridbrace
