/// The warnings and errors of a Timeline. Each names the key of a series that settles it.
#include <fmt/core.h>

#include <algorithm>

#include "series/header_words.hpp"
#include "series/long_table.hpp"
#include "series/time_cells.hpp"
#include "series/timeline.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

constexpr std::string_view stamps_remedy =
    "Add stamps: end to the series if each stamp is the end of its row's time, or stamps: start if "
    "it is the start.";

/// A column whose numbers rise from one of these rows to the next, as those of periods do.
std::optional<size_t> counting_column(const CsvTable& table, const std::vector<size_t>& rows,
                                      const StampLayout& layout, size_t value_column) {
  for (size_t column = 0; column < table.names().size(); ++column) {
    const auto first = ordinal_in(table.cell(rows[0], column));
    bool counts = first && *first <= 1 && column != value_column && !layout.uses(column);
    for (size_t i = 1; counts && i < rows.size(); ++i) {
      counts = ordinal_in(table.cell(rows[i], column)) == *first + static_cast<int>(i);
    }
    if (counts) {
      return column;
    }
  }
  return std::nullopt;
}

}  // namespace

/// Whether the stamps mark ends, if neither the series nor the header says so. Days that run from
/// one row past midnight up to 24:00 are stamped at their ends. With 00:00 for 24:00 they probably
/// are, but the starts of a UTC day on a European clock look the same.
bool Timeline::infer_ends(const StampColumn& column) const {
  const auto time_s = [](const Entry& entry) { return phase_s(entry.clock_s, seconds_per_day); };
  const auto closes_day = [&](const Entry& entry) { return column.stamps[entry.row]->closes_day; };
  const Entry& first = entries_.front();
  const auto second = std::ranges::find_if(
      entries_, [&](const Entry& entry) { return entry.clock_s != first.clock_s; });
  const int64_t spacing_s = second != entries_.end() ? second->clock_s - first.clock_s : 0;
  const bool opens_day = spacing_s > 0 && time_s(first) == spacing_s;
  const auto closing = std::ranges::find_if(entries_, closes_day);
  if (closing != entries_.end()) {
    if (std::ranges::any_of(entries_, [&](const Entry& entry) {
          return time_s(entry) == 0 && !closes_day(entry);
        })) {
      return false;
    }
    if (opens_day) {
      return true;
    }
    throw table_.fault(closing->row, layout_.clock(),
                       "this stamp closes its day, so the stamps may end their rows' times.",
                       stamps_remedy);
  }
  if (column.stamps[first.row]->is_bare_hour) {
    throw table_.fault(
        first.row, layout_.clock(),
        "these stamps have hours without minutes, which often name an hour by its end.",
        stamps_remedy);
  }
  if (!opens_day || spacing_s > seconds_per_hour || time_s(entries_.back()) != 0) {
    return false;
  }
  const auto offset_s = column.stamps[first.row]->offset_s;
  const int64_t utc_s =
      offset_s ? first.clock_s - *offset_s : zone_.moments(first.clock_s).first_utc_s;
  const bool opens_utc_day = phase_s(utc_s, seconds_per_day) == 0;
  const std::string doubt =
      fmt::format("the stamps run from {:02}:{:02} to 00:00, so they may end their rows' times.",
                  spacing_s / seconds_per_hour, spacing_s / 60 % 60);
  if (!opens_utc_day && utc_s != *horizon_.start_utc_s) {
    throw table_.fault(first.row, layout_.clock(), doubt, stamps_remedy);
  }
  if (!opens_utc_day || !(offset_s || names_local_time(table_.names()[layout_.clock()]))) {
    log(LogLevel::warning, fmt::format("{}: {} They are read as starts. {}",
                                       table_.where(first.row).text(), doubt, stamps_remedy));
  }
  return false;
}

/// An empty row for the hour that spring skips is harmless. One with a value shows a wrong zone,
/// which would shift the whole summer.
void Timeline::check_skipped_rows(const NumberColumn& values) const {
  for (const Entry& entry : skipped_) {
    if (!values.has_number(entry.row)) {
      continue;
    }
    const bool is_needed = std::ranges::any_of(stretches_, [&](const Stretch& stretch) {
      const int64_t time_s = entry.start_s - stretch.shift_s;
      return time_s >= stretch.start_s && time_s < stretch.end_s;
    });
    const std::string cause =
        fmt::format("the time of this row, {}, does not exist in {}: the clock skips that hour.",
                    in_quotes(table_.cell(entry.row, layout_.clock())), zone_.name());
    const std::string remedy = standard_time_remedy(zone_, entry.start_s);
    if (is_needed) {
      throw table_.fault(entry.row, layout_.clock(), cause, remedy);
    }
    if (zone_is_known_ || has_warned_) {
      continue;
    }
    const std::string or_else =
        fmt::format("{} If they do follow the clock, add timezone: {}.", remedy, zone_.name());
    if (layout_.hour || layout_.period || options_.other_year) {
      throw table_.fault(entry.row, layout_.clock(), cause, or_else);
    }
    has_warned_ = true;
    log(LogLevel::warning,
        fmt::format("{}: {} {}", table_.where(entry.row).text(), cause, or_else));
  }
}

/// Empty unless the file has the horizon's dates in another year.
std::string Timeline::other_year_remedy() const {
  if (options_.other_year) {
    return "";
  }
  const int64_t start_s = *horizon_.start_utc_s + horizon_.step_s / 2;
  const int horizon_year = calendar_day(start_s + horizon_.zone.offset_s(start_s)).year;
  const int first_year = calendar_day(entries_.front().start_s).year;
  const int last_year = calendar_day(entries_.back().end_s).year;
  // The months of a typical year follow each other in the file, but not in time.
  constexpr int64_t min_year_jump_s = 300 * seconds_per_day;
  const bool is_typical = std::ranges::adjacent_find(entries_, [](const Entry& a, const Entry& b) {
                            return b.start_s - a.end_s > min_year_jump_s;
                          }) != entries_.end();
  for (int year = last_year; year >= first_year; --year) {
    if (year != horizon_year && has_row_at(month_later(start_s, 12 * (year - horizon_year)))) {
      return is_typical
                 ? "If the file is a typical year, add year: typical to the series. "
                 : fmt::format("To lay that year on the horizon, add year: {} to the series. ",
                               year);
    }
  }
  const bool runs_out = is_typical && has_row_at(start_s);
  return runs_out ? "If the file is a typical year, add year: typical to the series. " : "";
}

/// No row holds at `from_s`; `next` is the first entry after it.
InputError Timeline::gap(size_t next, int64_t from_s) const {
  const TimeZone& shown = horizon_.zone;
  if (entries_.empty()) {
    return {table_.header(), "no row has a time that exists in " + zone_.name() + ".",
            "Set the series' \"timezone\" to that of its stamps."};
  }
  const bool inside = next > 0 && next < entries_.size();
  const size_t before = entries_[next > 0 ? next - 1 : 0].row;
  const size_t after = entries_[std::min(next, entries_.size() - 1)].row;
  const std::string other_year =
      has_row_at(*horizon_.start_utc_s) && !inside ? "" : other_year_remedy();
  for (const size_t row : unreadable_) {
    if (other_year.empty() &&
        ((next < entries_.size() && row + 1 == after) || (next > 0 && row == before + 1))) {
      const size_t column =
          is_stamp(table_.cell(row, layout_.date)) ? layout_.clock() : layout_.date;
      return table_.fault(row, column,
                          fmt::format("{} is not a time stamp, and no other row covers {}.",
                                      in_quotes(table_.cell(row, column)), shown.text(from_s)),
                          "Write it like the stamps of the other rows.");
    }
  }
  if (inside) {
    const bool near_change = zone_.offset_s(from_s - 2 * seconds_per_hour) !=
                             zone_.offset_s(from_s + 2 * seconds_per_hour);
    return {table_.where(after),
            fmt::format("there is a gap before this row: nothing covers {} to {}.",
                        shown.text(entries_[next - 1].end_s), shown.text(entries_[next].start_s)),
            !other_year.empty()
                ? other_year + "Otherwise add the missing rows."
                : fmt::format("The stamps were read in {}{}; if they are in another zone, set the "
                              "series' \"timezone\". Otherwise add the missing rows.",
                              zone_.name(), near_change ? " (the clock changes here)" : "")};
  }
  const Entry& first = entries_.front();
  const bool lacks_first_row =
      may_mark_ends_ && next == 0 && first.start_s - from_s <= first.end_s - first.start_s;
  const std::string hint =
      lacks_first_row
          ? "If each stamp is the end of its row's time, add stamps: end to the series. "
          : other_year;
  return {
      table_.where(after),
      fmt::format("the rows cover {} to {}, but the horizon needs {}.", shown.text(first.start_s),
                  shown.text(entries_.back().end_s), shown.text(from_s)),
      fmt::format("{}{} horizon.start{} or horizon.steps, or use a file that covers the horizon.",
                  hint, hint.empty() ? "Change" : "Otherwise change",
                  options_.other_year ? ", \"year\"" : "")};
}

InputError Timeline::repeated_time(size_t first, size_t value_column) const {
  std::vector<size_t> rows;
  size_t repeats = 0;
  for (size_t i = 0; i < entries_.size(); ++i) {
    if (entries_[i].start_s == entries_[first].start_s) {
      rows.push_back(entries_[i].row);
    }
    repeats += i > 0 && entries_[i].start_s == entries_[i - 1].start_s ? 1 : 0;
  }
  std::ranges::sort(rows);
  const Location where = table_.where(rows[1]);
  const std::string cause =
      fmt::format("this row and line {} are both for {}.", table_.where(rows[0]).line,
                  zone_.text(entries_[first].start_s));
  const bool is_widespread = rows.size() > 2 || (repeats > 1 && 3 * repeats > entries_.size());
  const bool lacks_times = std::ranges::all_of(
      entries_, [](const Entry& entry) { return phase_s(entry.clock_s, seconds_per_day) == 0; });
  const auto key = find_series_key(table_, rows, layout_, value_column);
  const auto counter = counting_column(table_, rows, layout_, value_column);
  if (lacks_times && (is_widespread || counter) && !(key && key->is_text)) {
    const std::string date =
        layout_.month ? "YEAR, MONTH, DAY" : as_yaml_scalar(table_.names()[layout_.date]);
    return {where, cause + " No column was recognised as the time of day.",
            fmt::format("If one holds that or numbers the periods of each day, name it in the "
                        "series: time_column: [{}, {}]. If instead the rows belong to several "
                        "series, choose one with \"where\".",
                        date, counter ? as_yaml_scalar(table_.names()[*counter]) : "COLUMN")};
  }
  if (key && (key->is_text || is_widespread)) {
    const bool may_divide = key->column == counter && !key->is_text;
    return {where, cause + " " + key_description(table_, key->column),
            (may_divide ? "If it numbers the parts of that time, give each row a stamp of its own. "
                          "If not, the rows belong to several series. "
                        : "") +
                key_remedy(table_, key->column, rows[0])};
  }
  return {where, cause,
          is_widespread
              ? "Many rows share their times. Give each a stamp of its own, or if they belong to "
                "several series, choose one with where: {COLUMN: VALUE}."
              : "If the clock went back here, set \"timezone\" to the stamps' zone. If instead one "
                "row is a stray copy, remove it."};
}

}  // namespace gridbrace
