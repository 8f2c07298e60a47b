#include "series/timeline.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace gridbrace {
namespace {

/// So many equal spacings in a row are a new resolution, and not a series of gaps.
constexpr size_t run_that_sets_resolution = 12;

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
    : table_(table), horizon_(horizon), options_(options) {
  const StampColumn column = read_stamps(table, options);
  layout_ = column.layout;
  zone_ = column.zone;
  zone_is_known_ = column.zone_is_known;
  list_rows(column);
  marks_ends_ = column.marks_ends ? *column.marks_ends : infer_ends(column);
  may_mark_ends_ = !column.marks_ends && !marks_ends_;
  place(column);
  round_jitter();
  int64_t usual_s = column.period_s.value_or(usual_spacing_s());
  if (usual_s == 0) {
    const bool is_day = !entries_.empty() && !column.stamps[entries_[0].row]->has_time;
    usual_s = is_day ? seconds_per_day : layout_.hour ? seconds_per_hour : horizon.step_s;
  }
  if (column.period_s) {
    std::ranges::for_each(entries_, [&](Entry& entry) { entry.stated_s = usual_s; });
  }
  align(usual_s);
  if (marks_ends_) {
    set_starts(usual_s);
  } else {
    set_ends(usual_s);
  }
  const int64_t start_s = *horizon.start_utc_s;
  stretches_ = {{start_s, start_s + static_cast<int64_t>(horizon.steps) * horizon.step_s, 0}};
  if (options.other_year && !entries_.empty()) {
    stretches_ = stretches_in(*options.other_year);
  }
}

/// Lists the rows as they were written, but reverses a file that has the newest first.
void Timeline::list_rows(const StampColumn& column) {
  std::ptrdiff_t rises = 0;
  std::set<std::optional<int64_t>> offsets_s;
  for (size_t row = 0; row < column.stamps.size(); ++row) {
    if (const auto& stamp = column.stamps[row]) {
      const int64_t last_s = entries_.empty() ? stamp->clock_s : entries_.back().clock_s;
      rises += stamp->clock_s > last_s ? 1 : stamp->clock_s < last_s ? -1 : 0;
      offsets_s.insert(stamp->offset_s);
      entries_.push_back({0, 0, stamp->clock_s, stated_length_s(*stamp), row});
    } else {
      unreadable_.push_back(row);
    }
  }
  if (rises < 0) {
    std::ranges::reverse(entries_);
  }
  follows_zone_ = !*offsets_s.rbegin();
  only_offset_s_ =
      offsets_s.size() == 1 && !layout_.hour && !layout_.period ? *offsets_s.begin() : std::nullopt;
}

/// Converts the stamps to UTC and sorts the rows by them.
///
/// The row that ends as the clock changes is stamped either with the time that the clock then jumps
/// to, or with the time that it jumps from. Autumn's 02:00 (in Chicago) then occurs twice, though
/// the clock shows it only once, and spring's 02:00 occurs though the clock skips it.
void Timeline::place(const StampColumn& column) {
  std::map<int64_t, size_t> hour_ends;
  for (const Entry& entry : entries_) {
    if (marks_ends_ && phase_s(entry.clock_s, seconds_per_hour) == 0) {
      ++hour_ends[entry.clock_s];
    }
  }
  std::set<int64_t> repeatable_seen;
  size_t kept = 0;
  for (Entry entry : entries_) {
    const Stamp& stamp = *column.stamps[entry.row];
    TimeZone::Moments moments = zone_.moments(entry.clock_s);
    if (stamp.offset_s) {
      moments = {entry.clock_s - *stamp.offset_s, entry.clock_s - *stamp.offset_s};
    } else if (hour_ends.contains(entry.clock_s)) {
      const auto before = zone_.moments(entry.clock_s - 1);
      if (before.first_utc_s != before.last_utc_s &&
          (hour_ends[entry.clock_s] > 1 || stamp.is_repeat)) {
        moments = {before.first_utc_s + 1, before.last_utc_s + 1};
      }
      moments.skipped = before.skipped &&
                        (moments.skipped || hour_ends.contains(entry.clock_s - seconds_per_hour));
    }
    const bool is_repeat = moments.first_utc_s != moments.last_utc_s &&
                           (stamp.is_repeat || !repeatable_seen.insert(entry.clock_s).second);
    entry.start_s = is_repeat ? moments.last_utc_s : moments.first_utc_s;
    if (moments.skipped && stamp.has_time) {
      skipped_.push_back(entry);
    } else {
      entries_[kept++] = entry;
    }
  }
  entries_.resize(kept);
  std::stable_sort(entries_.begin(), entries_.end(),
                   [](const Entry& a, const Entry& b) { return a.start_s < b.start_s; });
}

/// Rounds the stamps to whole minutes, if the rows are several minutes apart.
void Timeline::round_jitter() {
  if (usual_spacing_s() < min_rounded_spacing_s) {
    return;
  }
  for (Entry& entry : entries_) {
    const int64_t excess_s = phase_s(entry.start_s + max_jitter_s, 60) - max_jitter_s;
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
  // An end written as 00:59 means 01:00.
  const int64_t shift_s = marks_ends_ && late_s == usual_s - 60 && late_s > 0 ? -60 : late_s;
  if (phase_s(entries_[0].start_s - *horizon_.start_utc_s, usual_s) != 0 &&
      std::all_of(entries_.begin(), entries_.end(), is_late_sample)) {
    for (Entry& entry : entries_) {
      entry.start_s -= shift_s;
      entry.clock_s -= shift_s;
    }
  }
}

/// A row lasts as long as it states, or else as long as the resolution that the file has there.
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

/// The mirror image of set_ends, for stamps that end their rows.
void Timeline::set_starts(int64_t usual_s) {
  std::ranges::for_each(entries_, [](Entry& entry) { entry.end_s = entry.start_s; });
  const auto spacing_s = [&](size_t i) {
    return i > 0 ? entries_[i].end_s - entries_[i - 1].end_s : 0;
  };
  const auto ends_run = [&](size_t i) {
    size_t run = 1;
    while (run < run_that_sets_resolution && run < i && spacing_s(i - run) == spacing_s(i)) {
      ++run;
    }
    return run == run_that_sets_resolution && spacing_s(i) > 0;
  };
  int64_t resolution_s = usual_s;
  for (size_t i = entries_.size(); i-- > 0;) {
    resolution_s = ends_run(i) ? spacing_s(i) : resolution_s;
    Entry& entry = entries_[i];
    const int64_t length_s = entry.stated_s > 0 ? entry.stated_s
                             : is_month(resolution_s)
                                 ? entry.clock_s - month_later(entry.clock_s, -1)
                                 : resolution_s;
    entry.start_s = entry.end_s - length_s;
    if (length_s > seconds_per_hour && spacing_s(i) != length_s) {
      if (follows_zone_) {
        entry.start_s = zone_.moments(entry.clock_s - length_s).first_utc_s;
      } else if (spacing_s(i) > 0 && entries_[i - 1].clock_s == entry.clock_s - length_s) {
        entry.start_s = entries_[i - 1].end_s;
      }
    }
  }
  // Rows for the same time get the same start, by which they are found.
  for (size_t i = 1; i < entries_.size(); ++i) {
    entries_[i].start_s = spacing_s(i) == 0 ? entries_[i - 1].start_s
                                            : std::max(entries_[i].start_s, entries_[i - 1].end_s);
  }
}

size_t Timeline::entry_after(int64_t utc_s) const {
  auto next = std::ranges::upper_bound(entries_, utc_s, {}, &Entry::start_s);
  if (next != entries_.begin()) {
    // Of several rows for the same time, the first that still holds.
    const auto alike =
        std::ranges::lower_bound(entries_, std::prev(next)->start_s, {}, &Entry::start_s);
    next = std::find_if(alike, next, [&](const Entry& entry) { return entry.end_s > utc_s; });
  }
  return static_cast<size_t>(next - entries_.begin());
}

bool Timeline::has_row_at(int64_t utc_s) const {
  const size_t next = entry_after(utc_s);
  return next < entries_.size() && entries_[next].start_s <= utc_s;
}

std::vector<Stretch> Timeline::stretches_in(const OtherYear& other) const {
  const TimeZone clock =
      only_offset_s_ && !options_.zone_is_stated ? TimeZone(*only_offset_s_) : zone_;
  Coverage file{entries_.front().start_s, entries_.back().end_s,
                [this](int64_t utc_s) { return has_row_at(utc_s); }};
  for (const Entry& entry : entries_) {
    // A day's margin on each side spares converting every row to the clock.
    const CalendarDay last = calendar_day(entry.end_s + seconds_per_day);
    const CalendarDay first = calendar_day(entry.start_s - seconds_per_day);
    for (int month = 12 * first.year + first.month - 1; month < 12 * last.year + last.month;
         ++month) {
      file.years_by_month[static_cast<size_t>(month % 12)].insert(month / 12);
    }
  }
  const Stretch whole{stretches_.front().start_s, stretches_.back().end_s};
  const int first_year = calendar_day(whole.start_s + horizon_.zone.offset_s(whole.start_s)).year;
  return map_to_other_year(whole, first_year, other, clock, file, options_.named_at);
}

std::vector<double> Timeline::means(const NumberColumn& values) const {
  check_skipped_rows(values);
  std::vector<double> result(horizon_.steps);
  for (const Stretch& stretch : stretches_) {
    const int64_t origin_s = *horizon_.start_utc_s + stretch.shift_s;
    const int64_t end_s = stretch.end_s + stretch.shift_s;
    int64_t now_s = stretch.start_s + stretch.shift_s;
    for (size_t next = entry_after(now_s); now_s < end_s;) {
      while (next < entries_.size() && entries_[next].end_s <= now_s) {
        ++next;
      }
      if (next == entries_.size() || entries_[next].start_s > now_s) {
        throw gap(next, now_s);
      }
      const Entry& entry = entries_[next];
      if (next + 1 < entries_.size() && entries_[next + 1].start_s == entry.start_s) {
        throw repeated_time(next, values.column());
      }
      const int64_t step = (now_s - origin_s) / horizon_.step_s;
      const int64_t until_s =
          std::min({entry.end_s, origin_s + (step + 1) * horizon_.step_s, end_s});
      result[static_cast<size_t>(step)] +=
          values.at(entry.row) *
          (static_cast<double>(until_s - now_s) / static_cast<double>(horizon_.step_s));
      now_s = until_s;
    }
  }
  return result;
}

}  // namespace gridbrace
