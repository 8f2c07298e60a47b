/// Time stamps as people and portals spell them.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace gridbrace {

inline constexpr int64_t seconds_per_hour = 3600;
inline constexpr int64_t seconds_per_day = 24 * seconds_per_hour;
inline constexpr int first_stamp_year = 1900;
inline constexpr int last_stamp_year = 2200;

/// Loggers and spreadsheets write 00:14:59 or 00:30:02 for a whole minute. Stamps that are at least
/// `min_rounded_spacing_s` apart may be off by this much.
inline constexpr int64_t max_jitter_s = 30;
inline constexpr int64_t min_rounded_spacing_s = 240;

/// How to read 01/02/2024. A date with dots has its day first.
enum class DateOrder { day_first, month_first };

struct Stamp {
  int64_t clock_s = 0;              ///< since 1970-01-01 00:00, on the clock that it was written by
  std::optional<int64_t> offset_s;  ///< of that clock from UTC, if stated
  std::optional<int64_t> end_s;     ///< of an interval, on the same clock
  bool has_time = false;
  bool depends_on_order = false;  ///< the other DateOrder reads it differently, or not at all
  bool closes_day = false;        ///< its time is written as 24:00
  bool is_bare_hour = false;      ///< its time is an hour's number, as in "2024-01-31T13"
  bool is_repeat = false;         ///< the file marks it as the later of two equal times in autumn
};

/// A date with an optional time and offset, or an interval "START - END". Empty for anything else.
[[nodiscard]] std::optional<Stamp> parse_stamp(std::string_view text, DateOrder order);

/// Under either date order.
[[nodiscard]] bool is_stamp(std::string_view text);

/// "13:15" or "13:15 - 13:30", without a date.
[[nodiscard]] bool is_time_of_day(std::string_view text);

/// "Z", "UTC", "+01:00" or "UTC+1", as seconds east of UTC.
[[nodiscard]] std::optional<int64_t> parse_offset(std::string_view text);

/// The same time some calendar months later, or earlier.
[[nodiscard]] int64_t month_later(int64_t clock_s, int months = 1);

/// The time since the last multiple of a period, also before 1970.
[[nodiscard]] inline int64_t phase_s(int64_t time_s, int64_t period_s) {
  return (time_s % period_s + period_s) % period_s;
}

/// The start of a day; empty if there is no such day in the years of stamps.
[[nodiscard]] std::optional<int64_t> midnight_s(int year, int month, int day);

struct CalendarDay {
  int year = 0;
  int month = 0;
  int day = 0;
};

[[nodiscard]] CalendarDay calendar_day(int64_t clock_s);

}  // namespace gridbrace
