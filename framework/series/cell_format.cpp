#include "series/cell_format.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "series/stamp.hpp"
#include "support/text.hpp"

namespace gridbrace {

CellFormat built_in_format(unsigned id) {
  const auto is_in = [&](unsigned first, unsigned last) { return id >= first && id <= last; };
  // Those from 27 to 36 and from 50 to 58 are East Asian.
  if (is_in(18, 21) || is_in(32, 33) || id == 45 || id == 47) {
    return CellFormat::time;
  }
  if (is_in(14, 17) || is_in(27, 36) || is_in(50, 58)) {
    return CellFormat::date;
  }
  return id == 22   ? CellFormat::date_and_time
         : id == 46 ? CellFormat::elapsed_time
                    : CellFormat::number;
}

CellFormat custom_format(std::string_view code) {
  const std::string lower = lower_case(code);
  std::string letters;
  for (size_t i = 0; i < lower.size() && lower[i] != ';'; ++i) {
    const char letter = lower[i];
    if (letter == '"' || letter == '[') {
      const size_t end = std::min(lower.find(letter == '"' ? '"' : ']', i + 1), lower.size());
      const std::string_view inside = std::string_view(lower).substr(i + 1, end - i - 1);
      if (letter == '[' && (inside == "h" || inside == "hh")) {
        return CellFormat::elapsed_time;
      }
      i = end;
    } else if (letter == '\\' || letter == '_' || letter == '*') {
      ++i;  // the next letter is literal, or padding
    } else {
      letters += letter;
    }
  }
  const auto has = [&](const char* any) { return letters.find_first_of(any) != std::string::npos; };
  // A place for digits shows a number with an unquoted unit, such as "0.0 MWh".
  if (has("#?") || letters.find('0') < letters.find_first_of("ydhms") || letters == "standard") {
    return CellFormat::number;
  }
  if (has("yd") || (has("m") && !has("hs"))) {
    return has("hs") ? CellFormat::date_and_time : CellFormat::date;
  }
  return has("hs") ? CellFormat::time : CellFormat::number;
}

std::optional<std::string> serial_text(double serial, CellFormat format, bool counts_from_1904) {
  constexpr double last_serial = 2'958'465;  // 9999-12-31
  if (format == CellFormat::number || serial < 0 || serial > last_serial) {
    return std::nullopt;
  }
  const int64_t total_s = std::llround(serial * seconds_per_day);
  const int64_t days = total_s / seconds_per_day;
  const auto clock_text = [](int64_t time_s) {
    return fmt::format("{:02}:{:02}:{:02}", time_s / seconds_per_hour, time_s / 60 % 60,
                       time_s % 60);
  };
  if (format == CellFormat::elapsed_time) {
    return clock_text(total_s);
  }
  // Times that were filled down a column run on into the first days of the epoch, while a whole
  // stamp that is shown as a time has a real date.
  constexpr int64_t days_of_filled_times = 3660;
  if (days == 0 || (format == CellFormat::time && days < days_of_filled_times)) {
    return clock_text(total_s % seconds_per_day);
  }
  // The days from 1900 include a 29 February, number 60, that never was.
  const int64_t days_to_1970 = counts_from_1904 ? 24'107 : days < 60 ? 25'568 : 25'569;
  const CalendarDay date = calendar_day((days - days_to_1970) * seconds_per_day);
  const bool has_time = format != CellFormat::date || total_s % seconds_per_day != 0;
  return fmt::format("{}-{:02}-{:02}{}", date.year, date.month, date.day,
                     has_time ? " " + clock_text(total_s % seconds_per_day) : "");
}

}  // namespace gridbrace
