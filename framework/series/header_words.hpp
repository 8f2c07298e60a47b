/// What the name of a column says about the times in it.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

namespace gridbrace {

enum class TimePart { none, year, month, day, hour, minute, period, time };

/// Whether a header holds one of these lower-case words: "Datum bis", "interval_end", "endTime".
[[nodiscard]] bool has_word(std::string_view header, std::initializer_list<std::string_view> words);

/// In lower case, without spaces, punctuation and what follows in brackets.
[[nodiscard]] std::string bare_name(std::string_view header);

[[nodiscard]] bool names_a_start(std::string_view header);
[[nodiscard]] bool names_an_end(std::string_view header);
[[nodiscard]] bool names_utc(std::string_view header);
[[nodiscard]] bool names_local_time(std::string_view header);

/// "DeliveryHour" is an hour and "SETTLEMENT_PERIOD" a period, but "Peak hour" is neither.
[[nodiscard]] TimePart time_part(std::string_view header);

/// A name or value as a remedy must spell it in YAML.
[[nodiscard]] std::string as_yaml_scalar(std::string_view text);

}  // namespace gridbrace
