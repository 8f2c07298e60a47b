/// Small text helpers that the readers share.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace gridbrace {

[[nodiscard]] inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
[[nodiscard]] inline bool is_letter(char letter) {
  return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z');
}
[[nodiscard]] inline bool is_control(char letter) {
  return static_cast<unsigned char>(letter) < ' ';
}

/// Without the blanks, no-break spaces among them, at either end.
[[nodiscard]] std::string_view trimmed(std::string_view text);

/// With ASCII and Latin-1 letters in lower case.
[[nodiscard]] std::string lower_case(std::string_view text);

/// In quotes for a message: shortened, and with control characters replaced.
[[nodiscard]] std::string in_quotes(std::string_view text);

/// The whole text as a finite number with a decimal point, whatever the locale.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

}  // namespace gridbrace
