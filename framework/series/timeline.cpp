#include "series/timeline.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "support/text.hpp"

namespace gridbrace {
namespace {

/// So many equal spacings in a row are a new resolution, and not a series of gaps.
constexpr size_t run_that_sets_resolution = 12;

int64_t phase_s(int64_t time_s, int64_t period_s) {
  return (time_s % period_s + period_s) % period_s;
}

bool is_month(int64_t length_s) {
  return length_s >= 28 * seconds_per_day - seconds_per_hour &&
         length_s <= 31 * seconds_per_day + seconds_per_hour;
}

/// An end written as 00:59 or 00:59:59 means 01:00.
int64_t stated_length_s(const Stamp& stamp) {
  const int64_t length_s = stamp.end_s ? std::max<int64_t>(*stamp.end_s - stamp.clock_s, 0) : 0;
  return length_s + (length_s % 60 == 59 ? 1 : length_s > 300 && length_s % 300 == 240 ? 60 : 0);
}

}  // namespace

Timeline::Timeline(const CsvTable& table, const StampOptions& options, const Horizon& horizon)
    : table_(table), horizon_(horizon), zone_(options.zone) {
  const StampColumn column = read_stamps(table, options);
  stamp_column_ = column.column;
  place(column);
  round_jitter();
  int64_t usual_s = usual_spacing_s();
  if (usual_s == 0) {
    const bool is_day = !entries_.empty() && !column.stamps[entries_[0].row]->has_time;
    usual_s = is_day ? seconds_per_day : horizon.step_s;
  }
  if (column.marks_ends) {
    for (Entry& entry : entries_) {
      entry.start_s -= usual_s;
      entry.clock_s = entry.start_s + zone_.offset_s(entry.start_s);
    }
  }
  align(usual_s);
  set_ends(usual_s);
}

void Timeline::place(const StampColumn& column) {
  for (size_t row = 0; row < column.stamps.size(); ++row) {
    if (const auto& stamp = column.stamps[row]) {
      entries_.push_back({0, 0, stamp->clock_s, stated_length_s(*stamp), row});
    } else {
      unreadable_.push_back(row);
    }
  }
  if (entries_.front().clock_s > entries_.back().clock_s) {
    std::reverse(entries_.begin(), entries_.end());  // newest first
  }
  std::set<int64_t> repeatable_seen;
  size_t kept = 0;
  for (Entry entry : entries_) {
    const auto offset_s = column.stamps[entry.row]->offset_s;
    follows_zone_ = follows_zone_ && !offset_s;
    const auto moments =
        offset_s ? TimeZone::Moments{entry.clock_s - *offset_s, entry.clock_s - *offset_s}
                 : zone_.moments(entry.clock_s);
    const bool is_repeat =
        moments.first_utc_s != moments.last_utc_s && !repeatable_seen.insert(entry.clock_s).second;
    entry.start_s = is_repeat ? moments.last_utc_s : moments.first_utc_s;
    if (moments.skipped && column.stamps[entry.row]->has_time && !column.marks_ends) {
      skipped_.push_back(entry);
    } else {
      entries_[kept++] = entry;
    }
  }
  entries_.resize(kept);
  std::stable_sort(entries_.begin(), entries_.end(),
                   [](const Entry& a, const Entry& b) { return a.start_s < b.start_s; });
}

/// Loggers and spreadsheets write 00:14:59 and 00:30:02 for rows that are minutes apart.
void Timeline::round_jitter() {
  if (usual_spacing_s() < 240) {
    return;
  }
  for (Entry& entry : entries_) {
    const int64_t excess_s = phase_s(entry.start_s + 30, 60) - 30;
    entry.start_s -= excess_s;
    entry.clock_s -= excess_s;
  }
}

/// The most frequent spacing, and of those the shortest; 0 for a single row.
int64_t Timeline::usual_spacing_s() const {
  std::map<int64_t, size_t> counts{{0, 0}};
  for (size_t i = 1; i < entries_.size(); ++i) {
    const int64_t spacing_s = entries_[i].start_s - entries_[i - 1].start_s;
    const int64_t clock_spacing_s = entries_[i].clock_s - entries_[i - 1].clock_s;
    if (spacing_s > 0) {
      ++counts[clock_spacing_s >= seconds_per_day ? clock_spacing_s : spacing_s];
    }
  }
  return std::max_element(counts.begin(), counts.end(),
                          [](const auto& a, const auto& b) { return a.second < b.second; })
      ->first;
}

/// Hourly samples taken at eleven past stand for their clock hour, unless the steps start then too.
void Timeline::align(int64_t usual_s) {
  if (entries_.empty() || seconds_per_hour % usual_s != 0) {
    return;
  }
  const int64_t late_s = phase_s(entries_[0].clock_s, usual_s);
  const auto is_late_sample = [&](const Entry& entry) {
    return entry.stated_s == 0 && phase_s(entry.clock_s, usual_s) == late_s;
  };
  if (phase_s(entries_[0].start_s - *horizon_.start_utc_s, usual_s) != 0 &&
      std::all_of(entries_.begin(), entries_.end(), is_late_sample)) {
    for (Entry& entry : entries_) {
      entry.start_s -= late_s;
      entry.clock_s -= late_s;
    }
  }
}

void Timeline::set_ends(int64_t usual_s) {
  const auto spacing_s = [&](size_t i) {
    return i + 1 < entries_.size() ? entries_[i + 1].start_s - entries_[i].start_s : 0;
  };
  int64_t resolution_s = usual_s;
  for (size_t i = 0; i < entries_.size(); ++i) {
    size_t run = 1;
    while (run < run_that_sets_resolution && spacing_s(i + run) == spacing_s(i)) {
      ++run;
    }
    if (run == run_that_sets_resolution && spacing_s(i) > 0) {
      resolution_s = spacing_s(i);
    }
    Entry& entry = entries_[i];
    const int64_t length_s = entry.stated_s > 0       ? entry.stated_s
                             : is_month(resolution_s) ? month_later(entry.clock_s) - entry.clock_s
                                                      : resolution_s;
    entry.end_s = entry.start_s + length_s;
    // Rows of several hours or days follow the clock when it changes.
    const bool meets_next = spacing_s(i) == length_s;
    if (length_s > seconds_per_hour && !meets_next) {
      if (follows_zone_) {
        entry.end_s = zone_.moments(entry.clock_s + length_s).first_utc_s;
      } else if (spacing_s(i) > 0 && entries_[i + 1].clock_s == entry.clock_s + length_s) {
        entry.end_s = entries_[i + 1].start_s;
      }
    }
    if (spacing_s(i) > 0) {
      entry.end_s = std::min(entry.end_s, entries_[i + 1].start_s);
    }
  }
}

/// An empty row for the hour that spring skips is harmless. One with a value shows a wrong zone.
void Timeline::check_skipped_rows(const NumberColumn& values) const {
  const int64_t start_s = *horizon_.start_utc_s;
  const int64_t end_s = start_s + static_cast<int64_t>(horizon_.steps) * horizon_.step_s;
  for (const Entry& entry : skipped_) {
    if (entry.start_s >= start_s && entry.start_s < end_s && values.has_number(entry.row)) {
      throw InputError(
          table_.where(entry.row),
          fmt::format("{} does not exist in {}: the clock skips that hour.",
                      in_quotes(table_.cell(entry.row, stamp_column_)), zone_.name()),
          "Set the series' \"timezone\" to that of its stamps, such as UTC or +01:00.");
    }
  }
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
  for (const size_t row : unreadable_) {
    if ((next < entries_.size() && row + 1 == after) || (next > 0 && row == before + 1)) {
      return {table_.where(row),
              fmt::format("{} is not a time stamp, and no other row covers {}.",
                          in_quotes(table_.cell(row, stamp_column_)), shown.text(from_s)),
              "Write it like the stamps of the other rows."};
    }
  }
  if (inside) {
    const bool near_change = zone_.offset_s(from_s - 2 * seconds_per_hour) !=
                             zone_.offset_s(from_s + 2 * seconds_per_hour);
    return {
        table_.where(after),
        fmt::format("there is a gap before this row: nothing covers {} to {}.",
                    shown.text(entries_[next - 1].end_s), shown.text(entries_[next].start_s)),
        fmt::format("Add the missing rows{}. The stamps were read in {}; if they are in another "
                    "zone, set the series' \"timezone\".",
                    near_change ? " (the clock changes here)" : "", zone_.name())};
  }
  return {table_.where(after),
          fmt::format("the rows cover {} to {}, but the horizon needs {}.",
                      shown.text(entries_.front().start_s), shown.text(entries_.back().end_s),
                      shown.text(from_s)),
          "Change horizon.start or horizon.steps, or use a file that covers the horizon."};
}

std::vector<double> Timeline::means(const NumberColumn& values) const {
  check_skipped_rows(values);
  std::vector<double> result(horizon_.steps);
  int64_t now_s = *horizon_.start_utc_s;
  size_t next = 0;
  for (double& mean : result) {
    for (const int64_t step_end_s = now_s + horizon_.step_s; now_s < step_end_s;) {
      while (next < entries_.size() && entries_[next].end_s <= now_s) {
        ++next;
      }
      if (next == entries_.size() || entries_[next].start_s > now_s) {
        throw gap(next, now_s);
      }
      const Entry& entry = entries_[next];
      if (next + 1 < entries_.size() && entries_[next + 1].start_s == entry.start_s) {
        throw InputError(
            table_.where(entries_[next + 1].row),
            fmt::format("this row and line {} are both for {}.", table_.where(entry.row).line,
                        zone_.text(entry.start_s)),
            "Remove one. If the clock went back here, set \"timezone\" to the stamps' zone.");
      }
      const int64_t until_s = std::min(entry.end_s, step_end_s);
      mean += values.at(entry.row) *
              (static_cast<double>(until_s - now_s) / static_cast<double>(horizon_.step_s));
      now_s = until_s;
    }
  }
  return result;
}

std::vector<double> rows_in_order(const CsvTable& table, const NumberColumn& values, size_t steps,
                                  const Location& named_at) {
  std::vector<double> result;
  for (size_t row = 0; row < std::min(steps, table.rows()); ++row) {
    // With one column, an empty line may be an empty cell. Only an exact count rules that out.
    if (table.names().size() == 1 && table.rows() != steps && row > 0 &&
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

}  // namespace gridbrace
