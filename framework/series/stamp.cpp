#include "series/stamp.hpp"

#include <array>
#include <chrono>
#include <string>

#include "support/text.hpp"

namespace gridbrace {
namespace {

constexpr size_t shortest_stamp = std::string_view("1.1.24").size();
constexpr size_t longest_stamp = 100;

/// A position in lower-case text. The functions that read from it move it only on success.
struct Cursor {
  std::string_view rest;

  bool accept(std::string_view prefix) {
    const bool found = rest.starts_with(prefix);
    rest.remove_prefix(found ? prefix.size() : 0);
    return found;
  }
  void skip(std::string_view letters) {
    rest.remove_prefix(std::min(rest.find_first_not_of(letters), rest.size()));
  }
  [[nodiscard]] size_t digits() const {
    size_t count = 0;
    while (count < rest.size() && is_digit(rest[count])) {
      ++count;
    }
    return count;
  }
  /// Takes `count` digits, which must be there.
  int number(size_t count) {
    int value = 0;
    for (const char digit : rest.substr(0, count)) {
      value = 10 * value + (digit - '0');
    }
    rest.remove_prefix(count);
    return value;
  }
  /// One or two digits, or else -1.
  int small_number() { return digits() == 1 || digits() == 2 ? number(digits()) : -1; }
  /// Two or four digits, or else -1.
  int year() {
    if (digits() == 2) {
      const int short_year = number(2);
      return short_year + (short_year < 70 ? 2000 : 1900);
    }
    return digits() == 4 ? number(4) : -1;
  }
  std::string_view word() {
    size_t length = 0;
    while (length < rest.size() && (is_letter(rest[length]) || (rest[length] & 0x80) != 0)) {
      ++length;
    }
    const std::string_view found = rest.substr(0, length);
    rest.remove_prefix(length);
    return found;
  }
};

/// From an English or German name or its abbreviation; -1 if there is none.
int read_month_name(Cursor& text) {
  static constexpr std::array<std::array<std::string_view, 3>, 12> names = {
      {{"january", "januar"},
       {"february", "februar"},
       {"march", "märz", "mrz"},
       {"april"},
       {"may", "mai"},
       {"june", "juni"},
       {"july", "juli"},
       {"august"},
       {"september"},
       {"october", "oktober"},
       {"november"},
       {"december", "dezember"}}};
  Cursor ahead = text;
  const std::string_view word = ahead.word();
  for (size_t month = 0; month < names.size() && word.size() >= 3; ++month) {
    for (const std::string_view name : names[month]) {
      if (name.starts_with(word)) {
        text = ahead;
        return static_cast<int>(month) + 1;
      }
    }
  }
  return -1;
}

void skip_weekday(Cursor& text) {
  Cursor ahead = text;
  const std::string_view word = ahead.word();
  for (const std::string_view day :
       {"mo", "tu", "we", "th", "fr", "sa", "su", "di", "mi", "do", "so"}) {
    if (word.starts_with(day) && (word.size() <= 4 || word.ends_with("day") ||
                                  word.ends_with("tag") || word == "mittwoch")) {
      text = ahead;
      text.skip("., ");
    }
  }
}

struct Date {
  int year = -1;
  int month = -1;
  int day = -1;
  bool depends_on_order = false;
};

Date read_year_first(Cursor& text) {
  Date date{.year = text.number(4)};
  if (text.digits() >= 4) {
    date.month = text.number(2);
    date.day = text.number(2);
    return date;
  }
  for (const std::string_view mark : {"-", "/", "."}) {
    if (text.accept(mark)) {
      date.month = text.digits() > 0 ? text.small_number() : read_month_name(text);
      date.day = text.accept(mark) ? text.small_number() : -1;
      break;
    }
  }
  return date;
}

Date read_year_last(Cursor& text, DateOrder order) {
  Date date{.month = read_month_name(text)};
  text.skip(date.month > 0 ? ".- " : "");
  date.day = text.small_number();
  for (const std::string_view ordinal : {"st", "nd", "rd", "th"}) {
    text.accept(ordinal);
  }
  const std::string_view mark = text.rest.substr(0, 1);
  text.skip("./- ");
  if (date.month < 0) {
    date.month = read_month_name(text);
  }
  if (date.month > 0) {
    text.skip(",./- ");
  } else {
    date.month = text.small_number();
    if (mark == " " || !text.accept(mark)) {
      return {};
    }
    text.skip(" ");
    date.depends_on_order = mark != "." && date.day != date.month;
    if (date.depends_on_order && order == DateOrder::month_first) {
      std::swap(date.day, date.month);
    }
  }
  date.year = text.year();
  return date;
}

std::optional<int64_t> read_time(Cursor& text, bool allow_compact) {
  Cursor ahead = text;
  int hour = -1;
  int minute = 0;
  int second = 0;
  bool complete = true;
  if (allow_compact && (ahead.digits() == 4 || ahead.digits() == 6)) {
    hour = ahead.number(2);
    minute = ahead.number(2);
    second = ahead.number(ahead.digits());
  } else {
    hour = ahead.small_number();
    complete = ahead.accept(":") || (allow_compact && (ahead.accept(".") || ahead.accept("h")));
    if (complete) {
      minute = ahead.digits() == 2 ? ahead.number(2) : -1;
      second = ahead.accept(":") ? ahead.small_number() : 0;
    }
  }
  bool round_up = false;
  if (ahead.accept(".") || ahead.accept(",")) {
    round_up = ahead.digits() > 0 && ahead.rest[0] >= '5';
    ahead.skip("0123456789");
  }
  ahead.skip(" ");
  const bool afternoon = ahead.accept("pm") || ahead.accept("p.m.");
  if (afternoon || ahead.accept("am") || ahead.accept("a.m.")) {
    hour = hour >= 1 && hour <= 12 ? hour % 12 + (afternoon ? 12 : 0) : -1;
  } else if (!ahead.accept("uhr") && !complete) {
    return std::nullopt;
  }
  const int64_t total = hour * seconds_per_hour + int64_t{60} * minute + second;
  if (hour < 0 || minute < 0 || minute > 59 || second < 0 || second > 59 ||
      total > seconds_per_day) {
    return std::nullopt;
  }
  // Files differ on which of autumn's two equal times they mark, so the order of rows decides.
  for (const std::string_view mark : {"dst", " dst", "(dst)", "*"}) {
    ahead.accept(mark);
  }
  text = ahead;
  return total + (round_up ? 1 : 0);
}

/// An hour without minutes that ends the text: "13", "he13" or "02*".
std::optional<int64_t> read_bare_hour(Cursor& text) {
  Cursor ahead = text;
  ahead.accept("he");
  ahead.skip(" ");
  const int hour = ahead.small_number();
  ahead.accept("*");
  if (hour < 0 || hour > 24 || !ahead.rest.empty()) {
    return std::nullopt;
  }
  text = ahead;
  return hour * seconds_per_hour;
}

std::optional<int64_t> read_offset(Cursor& text) {
  // Only abbreviations that mean one thing the world over.
  static constexpr std::array<std::pair<std::string_view, int>, 9> zones = {{{"z", 0},
                                                                             {"utc", 0},
                                                                             {"gmt", 0},
                                                                             {"cet", 1},
                                                                             {"mez", 1},
                                                                             {"cest", 2},
                                                                             {"mesz", 2},
                                                                             {"eet", 2},
                                                                             {"eest", 3}}};
  Cursor ahead = text;
  ahead.skip(" (");
  const std::string_view name = ahead.word();
  std::optional<int64_t> offset;
  for (const auto& [zone, hours] : zones) {
    offset = name == zone ? hours * seconds_per_hour : offset;
  }
  const bool is_signed = ahead.rest.size() >= 2 && is_digit(ahead.rest[1]) &&
                         (ahead.rest[0] == '+' || ahead.rest[0] == '-');
  if (is_signed && (name.empty() || offset == 0)) {
    Cursor number = ahead;
    const int sign = number.accept("-") ? -1 : 1;
    number.accept("+");
    const int hours = number.digits() == 4 ? number.number(2) : number.small_number();
    number.accept(":");
    const int minutes = number.digits() == 2 ? number.number(2) : 0;
    const bool starts_date = number.rest.find_first_of("./") == 0;
    if (hours >= 0 && hours <= 14 && minutes < 60 && !starts_date) {
      offset = sign * (hours * seconds_per_hour + int64_t{60} * minutes);
      ahead = number;
    }
  }
  if (offset) {
    ahead.accept(")");
    text = ahead;
  }
  return offset;
}

std::optional<Stamp> read_instant(Cursor& text, DateOrder order) {
  Cursor ahead = text;
  skip_weekday(ahead);
  const bool year_first = ahead.digits() >= 4;
  const Date date = year_first ? read_year_first(ahead) : read_year_last(ahead, order);
  const auto day_s = midnight_s(date.year, date.month, date.day);
  if (!day_s) {
    return std::nullopt;
  }
  Stamp stamp{.clock_s = *day_s, .depends_on_order = date.depends_on_order};
  text = ahead;
  ahead.skip(" t:,_");
  auto time = read_time(ahead, true);
  if (!time && ahead.rest.size() < text.rest.size()) {
    time = read_bare_hour(ahead);
    stamp.is_bare_hour = time.has_value();
  }
  if (time) {
    stamp.clock_s += *time;
    stamp.has_time = true;
    stamp.closes_day = *time == seconds_per_day;
    text = ahead;
    // After a date that is not ISO's, "00:00-01:00" is an interval and not an offset.
    if (year_first || !text.rest.starts_with('-')) {
      stamp.offset_s = read_offset(text);
    }
  }
  return stamp;
}

bool accept_dash(Cursor& text) {
  text.skip(" ");
  const bool found = text.accept("-") || text.accept("\u2013") || text.accept("/") ||
                     text.accept("to") || text.accept("bis");
  text.skip(" ");
  return found;
}

std::string normalised(std::string_view text) {
  std::string result = lower_case(trimmed(text));
  for (const std::string_view blank : {"\u00A0", "\u202F"}) {
    for (size_t at = result.find(blank); at != std::string::npos; at = result.find(blank)) {
      result.replace(at, blank.size(), 1, ' ');
    }
  }
  return result;
}

}  // namespace

std::optional<Stamp> parse_stamp(std::string_view text, DateOrder order) {
  if (text.size() < shortest_stamp || text.size() > longest_stamp) {
    return std::nullopt;
  }
  const std::string lower = normalised(text);
  Cursor cursor{lower};
  auto stamp = read_instant(cursor, order);
  if (stamp && accept_dash(cursor)) {
    if (const auto end = read_instant(cursor, order)) {
      const bool both_offsets = stamp->offset_s && end->offset_s;
      stamp->end_s = end->clock_s + (both_offsets ? *stamp->offset_s - *end->offset_s : 0);
      stamp->depends_on_order = stamp->depends_on_order || end->depends_on_order;
    } else if (const auto time = read_time(cursor, false); time && stamp->has_time) {
      const int64_t length = (*time - stamp->clock_s) % seconds_per_day;
      stamp->end_s = stamp->clock_s + (length + seconds_per_day) % seconds_per_day;
      stamp->offset_s = stamp->offset_s ? stamp->offset_s : read_offset(cursor);
    } else {
      return std::nullopt;
    }
  }
  return cursor.rest.empty() ? stamp : std::nullopt;
}

bool is_stamp(std::string_view text) {
  return parse_stamp(text, DateOrder::day_first) || parse_stamp(text, DateOrder::month_first);
}

bool is_time_of_day(std::string_view text) {
  const std::string lower = normalised(text.substr(0, longest_stamp));
  Cursor cursor{lower};
  return read_time(cursor, false) && is_stamp("1.1.2000 " + lower);
}

std::optional<int64_t> parse_offset(std::string_view text) {
  const std::string lower = lower_case(text);
  Cursor cursor{lower};
  const auto offset = read_offset(cursor);
  return cursor.rest.empty() ? offset : std::nullopt;
}

int64_t month_later(int64_t clock_s, int months) {
  const std::chrono::sys_days day{
      std::chrono::days((clock_s - phase_s(clock_s, seconds_per_day)) / seconds_per_day)};
  const std::chrono::sys_days later(std::chrono::year_month_day(day) + std::chrono::months(months));
  return clock_s + (later - day).count() * seconds_per_day;
}

std::optional<int64_t> midnight_s(int year, int month, int day) {
  if (year < first_stamp_year || year > last_stamp_year || month < 1 || month > 12 || day < 1 ||
      day > 31) {
    return std::nullopt;
  }
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  if (!date.ok()) {
    return std::nullopt;
  }
  return std::chrono::sys_days(date).time_since_epoch().count() * seconds_per_day;
}

CalendarDay calendar_day(int64_t clock_s) {
  const std::chrono::year_month_day date(std::chrono::floor<std::chrono::days>(
      std::chrono::sys_seconds(std::chrono::seconds(clock_s))));
  return {static_cast<int>(date.year()), static_cast<int>(static_cast<unsigned>(date.month())),
          static_cast<int>(static_cast<unsigned>(date.day()))};
}

}  // namespace gridbrace
