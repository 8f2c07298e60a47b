#include "support/text.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace gridbrace {

std::string_view trimmed(std::string_view text) {
  static constexpr std::array<std::string_view, 6> blanks = {" ",      "\t",     "\n",
                                                             "\u00A0", "\u202F", "\uFEFF"};
  const auto is_plain = [](char letter) { return letter > ' ' && letter <= '~'; };
  size_t before = 0;
  while (!text.empty() && text.size() != before &&
         !(is_plain(text.front()) && is_plain(text.back()))) {
    before = text.size();
    for (const std::string_view blank : blanks) {
      text.remove_prefix(text.starts_with(blank) ? blank.size() : 0);
      text.remove_suffix(text.ends_with(blank) ? blank.size() : 0);
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  char previous = 0;
  for (char& letter : result) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool latin1_capital = previous == '\xC3' && byte >= 0x80 && byte <= 0x9E && byte != 0x97;
    previous = letter;
    if ((letter >= 'A' && letter <= 'Z') || latin1_capital) {
      letter = static_cast<char>(byte + 0x20);
    }
  }
  return result;
}

std::string in_quotes(std::string_view text) {
  constexpr size_t longest = 80;
  std::string result = "\"";
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool continues_character = (byte & 0xC0U) == 0x80U;
    if (result.size() > longest && !continues_character) {
      result += "...";
      break;
    }
    result += byte < 0x20 || byte == 0x7F ? ' ' : letter;
  }
  return result + '"';
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) {
    text.remove_prefix(1);
  }
  double value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc() || stop != end || !std::isfinite(value)) {
    return std::nullopt;
  }
  return value;
}

}  // namespace gridbrace
