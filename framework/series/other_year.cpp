#include "series/other_year.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace gridbrace {
namespace {

/// Every zone's days begin, and its clocks change, on a quarter hour of UTC.
constexpr int64_t quarter_hour_s = 900;
constexpr int64_t week_s = 7 * seconds_per_day;

/// Finds the file's time for one time of the horizon.
class Counterpart {
 public:
  Counterpart(int64_t utc_s, const TimeZone& clock, const Coverage& file)
      : clock_(clock),
        file_(file),
        clock_s_(utc_s + clock.offset_s(utc_s)),
        date_(calendar_day(clock_s_)),
        is_repeat_(clock.moments(clock_s_).first_utc_s != utc_s) {}

  /// The file runs on past New Year if it can, and otherwise its year starts over.
  [[nodiscard]] int64_t in_year(int year, int first_year, bool matches_weekdays) const {
    const int running =
        std::clamp(year + date_.year - first_year, first_stamp_year, last_stamp_year);
    std::vector<int64_t> choices_s{same_date_s(running), same_date_s(year)};
    if (matches_weekdays) {
      choices_s = {weekdays_s(choices_s[0])[0], weekdays_s(choices_s[1])[0],
                   weekdays_s(choices_s[1])[1], weekdays_s(choices_s[0])[1],
                   weekdays_s(choices_s[1])[2], weekdays_s(choices_s[0])[2]};
    }
    for (const int64_t choice_s : choices_s) {
      if (utc_s(choice_s) >= file_.start_s && utc_s(choice_s) < file_.end_s) {
        return utc_s(choice_s);
      }
    }
    return utc_s(choices_s[0]);
  }

  [[nodiscard]] int64_t in_typical_year(bool matches_weekdays, const Location& named_at) const {
    const std::set<int>& years = file_.years_by_month[static_cast<size_t>(date_.month - 1)];
    std::optional<int> found;
    for (const int year : years) {
      if (!file_.has_row_at(utc_s(same_date_s(year)))) {
        continue;
      }
      if (found) {
        throw InputError(named_at,
                         fmt::format("the file is no typical year: it has {:02}-{:02} both in {} "
                                     "and in {}.",
                                     date_.month, date_.day, *found, year),
                         fmt::format("Choose one, as with year: {}.", *found));
      }
      found = year;
    }
    const int fallback = years.empty() ? calendar_day(file_.end_s - 1).year : *years.begin();
    const int64_t same_s = same_date_s(found.value_or(fallback));
    if (!found || !matches_weekdays) {
      return utc_s(same_s);
    }
    const auto choices_s = weekdays_s(same_s);
    const auto* covered = std::ranges::find_if(
        choices_s, [&](int64_t choice_s) { return file_.has_row_at(utc_s(choice_s)); });
    return utc_s(covered != choices_s.end() ? *covered : choices_s[0]);
  }

 private:
  /// A time that the file's clock skipped takes the hour before.
  [[nodiscard]] int64_t utc_s(int64_t clock_s) const {
    auto moments = clock_.moments(clock_s);
    if (moments.skipped) {
      const int64_t jump_s = moments.first_utc_s;
      return clock_s - clock_.offset_s(jump_s);
    }
    return is_repeat_ ? moments.last_utc_s : moments.first_utc_s;
  }

  /// On the file's clock. 28 February stands in for a 29th that the year or the file lacks.
  [[nodiscard]] int64_t same_date_s(int year) const {
    year = std::clamp(year, first_stamp_year, last_stamp_year);
    const int64_t time_s = phase_s(clock_s_, seconds_per_day);
    const auto day_s = midnight_s(year, date_.month, date_.day);
    const bool is_leap_day = date_.month == 2 && date_.day == 29;
    if (day_s && (!is_leap_day || file_.has_row_at(utc_s(*day_s + time_s)))) {
      return *day_s + time_s;
    }
    return midnight_s(year, 2, 28).value_or(0) + time_s;
  }

  /// The three nearest times on the horizon's weekday, the nearest first.
  [[nodiscard]] std::array<int64_t, 3> weekdays_s(int64_t near_s) const {
    const int64_t ahead_s =
        phase_s(clock_s_ - near_s + 3 * seconds_per_day, week_s) - 3 * seconds_per_day;
    const int64_t back_s = ahead_s > 0 ? -week_s : week_s;
    return {near_s + ahead_s, near_s + ahead_s + back_s, near_s + ahead_s - back_s};
  }

  const TimeZone& clock_;
  const Coverage& file_;
  int64_t clock_s_;
  CalendarDay date_;
  bool is_repeat_;
};

}  // namespace

std::vector<Stretch> map_to_other_year(const Stretch& horizon, int first_year,
                                       const OtherYear& other, const TimeZone& clock,
                                       const Coverage& file, const Location& named_at) {
  std::vector<Stretch> stretches;
  for (int64_t now_s = horizon.start_s; now_s < horizon.end_s;) {
    const Counterpart counterpart(now_s, clock, file);
    const int64_t file_s =
        other.year ? counterpart.in_year(*other.year, first_year, other.matches_weekdays)
                   : counterpart.in_typical_year(other.matches_weekdays, named_at);
    if (stretches.empty() || stretches.back().shift_s != file_s - now_s) {
      stretches.push_back({now_s, now_s, file_s - now_s});
    }
    now_s = std::min(now_s - phase_s(now_s, quarter_hour_s) + quarter_hour_s, horizon.end_s);
    stretches.back().end_s = now_s;
  }
  return stretches;
}

}  // namespace gridbrace
