#include "series/numbered_times.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "series/cell_number.hpp"
#include "series/header_words.hpp"
#include "series/time_cells.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

constexpr int hours_of_longest_day = 25;
constexpr int max_parts_of_hour = 12;

/// Clocks change on a Sunday nearly everywhere. 1970 began on a Thursday.
bool is_sunday(int64_t day_s) { return phase_s(day_s, 7 * seconds_per_day) == 3 * seconds_per_day; }

struct NumberedRow {
  size_t row = 0;
  int64_t day_s = 0;
  int number = 0;      ///< of the hour, or of the period in the day
  int part = 0;        ///< the minute, or the number of the hour's part
  int64_t time_s = 0;  ///< that these stand for, since midnight
};

class Numbering {
 public:
  Numbering(const CsvTable& table, const StampOptions& options, StampColumn& column)
      : table_(table), options_(options), column_(column), layout_(column.layout) {}

  void run() {
    read_numbers();
    std::ranges::fill(column_.stamps, std::nullopt);
    if (rows_.empty()) {
      return;
    }
    if (layout_.hour && layout_.period && highest(&NumberedRow::part) > max_parts_of_hour) {
      // The periods count through the day, so the hours add nothing.
      std::ranges::for_each(rows_, [](NumberedRow& row) { row.number = row.part; });
      layout_.hour.reset();
    }
    if (layout_.minute) {
      time_by_minutes();
    } else if (!layout_.period && holds_hhmm()) {
      std::ranges::for_each(rows_, [](NumberedRow& row) {
        row.time_s = row.number / 100 * seconds_per_hour + int64_t{60} * (row.number % 100);
      });
    } else {
      if (layout_.hour && highest(&NumberedRow::number) <= hours_of_longest_day) {
        time_by_hours();
      } else {
        time_by_periods();
      }
      place_days();
      return;
    }
    std::ranges::for_each(rows_, [&](const NumberedRow& row) { set_stamp(row, std::nullopt); });
  }

 private:
  [[nodiscard]] int highest(int NumberedRow::*field) const {
    return std::ranges::max(rows_, {}, field).*field;
  }
  [[nodiscard]] int lowest(int NumberedRow::*field) const {
    return std::ranges::min(rows_, {}, field).*field;
  }
  [[nodiscard]] const std::string& header() const { return table_.names()[layout_.clock()]; }
  [[nodiscard]] int64_t start_of_day_s(int64_t day_s) const {
    return column_.zone.moments(day_s).first_utc_s;
  }
  [[nodiscard]] int64_t length_of_day_s(int64_t day_s) const {
    return start_of_day_s(day_s + seconds_per_day) - start_of_day_s(day_s);
  }

  [[nodiscard]] bool has_values(size_t row) const {
    for (size_t column = 0; column < table_.names().size(); ++column) {
      if (!layout_.uses(column) && read_cell_number(table_.cell(row, column)).is_number()) {
        return true;
      }
    }
    return false;
  }

  /// Empty for a word, such as that of a day's total. Leaving out an hour 0.5 would change a mean.
  [[nodiscard]] std::optional<int> number_at(size_t row, size_t column) const {
    const std::string_view cell = table_.cell(row, column);
    const auto number = ordinal_in(cell);
    if (!number && std::ranges::any_of(cell, is_digit)) {
      throw table_.fault(row, column,
                         fmt::format("column {} holds {}, which is not a whole number.",
                                     in_quotes(table_.names()[column]), in_quotes(cell)),
                         "Write whole numbers in all of its rows, or times like 13:15.");
    }
    return number;
  }

  void read_numbers() {
    const bool has_parts = layout_.hour && (layout_.minute || layout_.period);
    const size_t part_column = layout_.minute.value_or(layout_.period.value_or(0));
    for (size_t row = 0; row < table_.rows(); ++row) {
      if (const auto& date = column_.stamps[row]) {
        const auto number = number_at(row, layout_.clock());
        const auto part = has_parts ? number_at(row, part_column) : 0;
        if (number && part) {
          rows_.push_back(
              {row, date->clock_s - phase_s(date->clock_s, seconds_per_day), *number, *part});
        }
      }
    }
  }

  /// Times such as 30, 100, 130. Periods that reach 100 would pass through 60 to 99.
  [[nodiscard]] bool holds_hhmm() const {
    return highest(&NumberedRow::number) >= 100 && std::ranges::all_of(rows_, [](const auto& row) {
             return row.number <= 2400 && row.number % 100 < 60;
           });
  }

  /// Minute 60, or 24:30, shows that the minutes count within hours that are numbered from 1.
  void time_by_minutes() {
    const bool ends_hours = highest(&NumberedRow::part) == 60;
    const bool passes_midnight = std::ranges::any_of(
        rows_, [](const auto& row) { return row.number == 24 && row.part > 0; });
    const bool counts_from_one =
        lowest(&NumberedRow::number) > 0 &&
        (passes_midnight || (names_an_end(header()) && highest(&NumberedRow::part) > 0 &&
                             (ends_hours || lowest(&NumberedRow::part) > 0)));
    for (NumberedRow& row : rows_) {
      row.time_s =
          (row.number - (counts_from_one ? 1 : 0)) * seconds_per_hour + int64_t{60} * row.part;
      if (row.part > 60 || row.time_s > seconds_per_day) {
        throw table_.fault(
            row.row, layout_.clock(),
            fmt::format("hour {} and minute {} are no time of day.", row.number, row.part),
            "Correct the row, or name the right columns with \"time_column\".");
      }
    }
    if (ends_hours || counts_from_one) {
      column_.marks_ends = ends_hours;
    }
  }

  /// Whether hour 1 runs from 00:00 to 01:00.
  [[nodiscard]] bool hours_mark_ends() const {
    if (column_.marks_ends) {
      return *column_.marks_ends;
    }
    if (lowest(&NumberedRow::number) == 0 || highest(&NumberedRow::number) >= 24) {
      return lowest(&NumberedRow::number) > 0;
    }
    const NumberedRow& first = rows_.front();
    if (length_of_day_s(first.day_s) < seconds_per_day && lowest(&NumberedRow::number) == 1 &&
        highest(&NumberedRow::number) == 23 && first.day_s == rows_.back().day_s) {
      return true;  // the 23 hours of a day in spring
    }
    throw table_.fault(
        first.row, layout_.clock(),
        fmt::format("column {} has neither an hour 0 nor an hour 24, so hour {} could start or end "
                    "at {:02}:00.",
                    in_quotes(header()), first.number, first.number),
        "Add stamps: end to the series if a day's hours are numbered 1 to 24, or stamps: start if "
        "they are numbered 0 to 23.");
  }

  /// Hour 25 between hours 2 and 3 is the second hour 2.
  void renumber_inserted_hours() {
    for (size_t first = 1; first < rows_.size(); ++first) {
      const NumberedRow& before = rows_[first - 1];
      size_t after = first;
      while (after < rows_.size() && rows_[after].number == hours_of_longest_day &&
             before.number <= 3) {
        ++after;
      }
      if (after < rows_.size() && rows_[after].day_s == before.day_s &&
          rows_[after].number == before.number + 1) {
        for (size_t i = first; i < after; ++i) {
          rows_[i].number = before.number;
        }
      }
    }
  }

  void time_by_hours() {
    const bool marks_ends = hours_mark_ends();
    renumber_inserted_hours();
    if (!layout_.period) {
      column_.marks_ends = marks_ends;
      std::ranges::for_each(rows_, [](auto& row) { row.time_s = row.number * seconds_per_hour; });
      return;
    }
    const int first_part = std::min(lowest(&NumberedRow::part), 1);
    const int parts = highest(&NumberedRow::part) - first_part + 1;
    if (!options_.period_s && parts != 2 && parts != 4 && parts != 6 && parts != 12) {
      throw unknown_length(*layout_.period, highest(&NumberedRow::part), "an hour");
    }
    length_s_ = options_.period_s.value_or(seconds_per_hour / parts);
    if (parts * length_s_ > seconds_per_hour) {
      throw InputError(
          options_.named_at,
          fmt::format("{} periods of {} minutes do not fit in an hour.", parts, length_s_ / 60),
          "Correct \"period_minutes\".");
    }
    for (NumberedRow& row : rows_) {
      row.time_s = (row.number - (marks_ends ? 1 : 0)) * seconds_per_hour +
                   (row.part - first_part + 1) * length_s_;
    }
    column_.marks_ends = true;
    column_.period_s = length_s_;
  }

  [[nodiscard]] InputError unknown_length(size_t column, int last, const char* whole) const {
    return {table_.header(),
            fmt::format("column {} counts up to {}, which does not show how many periods {} has.",
                        in_quotes(table_.names()[column]), last, whole),
            "Add their length to the series, such as period_minutes: 30 for half hours."};
  }

  /// The length at which the periods fill a day, also one on which a clock changes.
  [[nodiscard]] int64_t period_length_s(int first_number) const {
    std::map<int64_t, int> counts;
    for (const NumberedRow& row : rows_) {
      counts[row.day_s] = std::max(counts[row.day_s], row.number - first_number + 1);
    }
    const int last = highest(&NumberedRow::number);
    // Half a day of Britain's settlement periods is no day of hours.
    if (bare_name(header()) == "settlementperiod" && last <= 50 && counts.size() == 1) {
      return seconds_per_hour / 2;
    }
    std::set<int64_t> lengths_s;
    int max_count = 0;
    for (const auto& [day_s, count] : counts) {
      if (!lengths_s.empty() && day_s == counts.rbegin()->first && count <= max_count) {
        break;  // the file may stop in the middle of its last day
      }
      max_count = std::max(max_count, count);
      for (const int64_t minutes : {5, 10, 15, 30, 60}) {
        const int64_t total_s = 60 * minutes * count;
        if (total_s == seconds_per_day || total_s == length_of_day_s(day_s) ||
            (is_sunday(day_s) && std::abs(total_s - seconds_per_day) == seconds_per_hour)) {
          lengths_s.insert(60 * minutes);
        }
      }
    }
    if (lengths_s.size() > 1) {
      throw InputError(
          table_.header(),
          fmt::format("column {} divides some days into periods of {} minutes, and "
                      "others into periods of {}.",
                      in_quotes(header()), *lengths_s.begin() / 60, *lengths_s.rbegin() / 60),
          "Split the file where the length changes. If instead some days are incomplete, give the "
          "series \"period_minutes\".");
    }
    if (lengths_s.empty() ||
        (last - first_number + 1) * *lengths_s.begin() > hours_of_longest_day * seconds_per_hour) {
      throw unknown_length(layout_.clock(), last, "a day");
    }
    return *lengths_s.begin();
  }

  void time_by_periods() {
    counts_periods_ = true;
    const int first_number = std::min(lowest(&NumberedRow::number), 1);
    length_s_ = options_.period_s ? *options_.period_s : period_length_s(first_number);
    for (NumberedRow& row : rows_) {
      row.time_s = (row.number - first_number + 1) * length_s_;
    }
    column_.marks_ends = true;
    column_.period_s = length_s_;
  }

  struct Day {
    std::set<int64_t> ends_s;
    size_t rows = 0;
    size_t last_row = 0;  ///< that of the latest end
  };

  /// When the clock changes, some publishers count on from midnight, up to 23 or 25 hours. Others
  /// name each hour after the clock, and so skip or repeat a number.
  [[nodiscard]] bool counts_elapsed_time(int64_t day_s, const Day& day) const {
    const int64_t whole_s = length_of_day_s(day_s);
    const int64_t last_s = *day.ends_s.rbegin();
    const bool is_unbroken =
        last_s - *day.ends_s.begin() == (std::ssize(day.ends_s) - 1) * length_s_;
    const bool has_repeats = day.rows > day.ends_s.size();
    // Among hours from 0, an hour 24 is the next midnight.
    const int64_t spare_s = column_.marks_ends == false ? length_s_ : 0;
    if (last_s > std::max(whole_s, seconds_per_day + spare_s)) {
      throw table_.fault(
          day.last_row, layout_.clock(),
          fmt::format("{} {} lies beyond the end of this day, which has {:g} hours in {}.",
                      header(), table_.cell(day.last_row, layout_.clock()),
                      static_cast<double>(whole_s) / seconds_per_hour, column_.zone.name()),
          fmt::format("If the clock went back on this day, set the series' \"timezone\" to the "
                      "zone of that clock, such as Europe/London.{}",
                      counts_periods_ ? " Otherwise check \"period_minutes\"." : ""));
    }
    const bool is_one_hour_short = is_unbroken && *day.ends_s.begin() == length_s_ &&
                                   last_s == seconds_per_day - seconds_per_hour;
    if (whole_s == seconds_per_day && is_one_hour_short && is_sunday(day_s) &&
        calendar_day(day_s).month == 3 && !column_.zone_is_known) {
      throw table_.fault(
          day.last_row, layout_.clock(),
          fmt::format("this Sunday has 23 hours, but in {} the clock does not change on it.",
                      column_.zone.name()),
          "Set the series' \"timezone\" to the zone of the file's clock, such as Europe/Madrid.");
    }
    if (whole_s <= seconds_per_day) {
      return whole_s < seconds_per_day && last_s <= whole_s &&
             (counts_periods_ || (is_unbroken && last_s == whole_s));
    }
    if (last_s == seconds_per_day && std::ssize(day.ends_s) * length_s_ == seconds_per_day &&
        !has_repeats && !column_.zone_is_known) {
      throw table_.fault(day.last_row, layout_.clock(),
                         fmt::format("this day has 24 hours, but in {} the clock goes back on it.",
                                     column_.zone.name()),
                         standard_time_remedy(column_.zone, day_s));
    }
    if (last_s > seconds_per_day && !counts_periods_ && names_an_end(header())) {
      log(LogLevel::warning,
          fmt::format("{}: hour 25 is read as the last of its day. If it is the hour that the "
                      "clock repeats, move it up to follow that hour.",
                      table_.where(day.last_row).text()));
    }
    return last_s > seconds_per_day || (counts_periods_ && !has_repeats);
  }

  void place_days() {
    const int64_t to_end_s = column_.marks_ends == false ? length_s_ : 0;
    // Some files keep an empty hour 25 on every day.
    std::erase_if(rows_, [&](const NumberedRow& row) {
      return row.time_s > seconds_per_day && !has_values(row.row);
    });
    std::map<int64_t, Day> days;
    for (const NumberedRow& row : rows_) {
      Day& day = days[row.day_s];
      day.ends_s.insert(row.time_s + to_end_s);
      day.last_row = row.time_s + to_end_s == *day.ends_s.rbegin() ? row.row : day.last_row;
      ++day.rows;
    }
    // Elapsed time is the time on a clock that keeps the offset which it had at midnight.
    std::map<int64_t, std::optional<int64_t>> offsets_s;
    for (const auto& [day_s, day] : days) {
      if (options_.chooses_rows && counts_elapsed_time(day_s, day)) {
        offsets_s[day_s] = day_s - start_of_day_s(day_s);
      }
    }
    for (const NumberedRow& row : rows_) {
      set_stamp(row, offsets_s[row.day_s]);
    }
  }

  void set_stamp(const NumberedRow& row, std::optional<int64_t> offset_s) {
    column_.stamps[row.row] = Stamp{.clock_s = row.day_s + row.time_s,
                                    .offset_s = offset_s,
                                    .has_time = true,
                                    .closes_day = row.time_s == seconds_per_day};
  }

  const CsvTable& table_;
  const StampOptions& options_;
  StampColumn& column_;
  StampLayout layout_;
  std::vector<NumberedRow> rows_;
  int64_t length_s_ = seconds_per_hour;
  bool counts_periods_ = false;
};

}  // namespace

void add_numbered_times(const CsvTable& table, const StampOptions& options, StampColumn& column) {
  Numbering(table, options, column).run();
}

}  // namespace gridbrace
