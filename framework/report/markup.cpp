#include "report/markup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

namespace gridbrace::report {
namespace {

struct Character {
  std::string_view bytes;
  char32_t code;
};

constexpr Character replacement{"\uFFFD", 0xFFFD};
constexpr Character ellipsis{"…", 0x2026};

bool is_shown(char32_t code) {
  const auto within = [code](char32_t first, char32_t last) {
    return code >= first && code <= last;
  };
  return code >= ' ' && code <= 0x10FFFF && !within(0x7F, 0x9F) && !within(0x2028, 0x202E) &&
         !within(0x2066, 0x2069) && !within(0xD800, 0xDFFF) && !within(0xFFFE, 0xFFFF);
}

std::vector<Character> characters_of(std::string_view text) {
  constexpr std::array<char32_t, 5> min_code{0, 0, 0x80, 0x800, 0x10000};
  std::vector<Character> characters;
  while (!text.empty()) {
    const auto lead = static_cast<unsigned char>(text.front());
    const size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : lead >= 0xC0 ? 2 : 1;
    char32_t code = length == 1 ? lead : lead & (0x7FU >> length);
    size_t read = 1;
    for (; read < std::min(length, text.size()) && (text[read] & 0xC0) == 0x80; ++read) {
      code = code << 6U | (text[read] & 0x3F);
    }
    const bool is_utf8 =
        read == length && code >= min_code.at(length) && (length > 1 || lead < 0x80) && lead < 0xF8;
    characters.push_back(is_utf8 && is_shown(code) ? Character{text.substr(0, read), code}
                                                   : replacement);
    text.remove_prefix(read);
  }
  return characters;
}

double width_em(char32_t code) {
  // Helvetica's advance widths from the space to the tilde, in hundredths of an em, rounded up.
  static constexpr std::array<uint8_t, 95> ascii{
      28, 28, 36, 56, 56, 89, 67, 20, 34, 34, 39, 59, 28, 34,  28, 28, 56, 56, 56,
      56, 56, 56, 56, 56, 56, 56, 28, 28, 59, 59, 59, 56, 102, 67, 67, 73, 73, 67,
      62, 78, 73, 28, 50, 67, 56, 84, 73, 78, 67, 78, 73, 67,  62, 73, 67, 95, 67,
      67, 62, 28, 28, 28, 47, 56, 34, 56, 56, 50, 56, 56, 28,  56, 56, 23, 23, 50,
      23, 84, 56, 56, 56, 56, 34, 50, 28, 56, 50, 73, 50, 50,  50, 34, 26, 34, 59};
  if (code < 0x7F) {
    return ascii.at(code - ' ') / 100.0;
  }
  return code == U'−' ? 0.59 : code < 0x530 ? 0.8 : code < 0x1F000 ? 1.05 : 1.4;
}

double pixels_per_em(double size, bool bold) { return size * (bold ? 1.1 : 1.0); }

/// Keeps characters from both ends while their summed `measure` stays within `room`.
std::vector<Character> shortened(std::string_view text, double room, auto measure) {
  std::vector<Character> all = characters_of(text);
  double total = 0;
  for (const Character& character : all) {
    total += measure(character.code);
  }
  if (total <= room + 1e-6) {
    return all;
  }
  room -= measure(ellipsis.code);
  auto head = all.begin();
  auto tail = all.end();
  for (bool at_head = true; head < tail; at_head = !at_head) {
    room -= measure((at_head ? head : tail - 1)->code);
    if (room < 0) {
      break;
    }
    at_head ? ++head : --tail;
  }
  all.insert(all.erase(head, tail), ellipsis);
  return all;
}

std::string with_true_minus(const std::string& number) {
  if (!number.starts_with('-')) {
    return number;
  }
  const bool is_zero = number.find_first_of("123456789") == std::string::npos;
  return fmt::format("{}{}", is_zero ? "" : "−", number.substr(1));
}

}  // namespace

std::string escaped(std::string_view text, size_t max_characters) {
  std::string result;
  for (const auto& [bytes, code] :
       shortened(text, static_cast<double>(max_characters), [](char32_t) { return 1.0; })) {
    result += code == '&'    ? "&amp;"
              : code == '<'  ? "&lt;"
              : code == '>'  ? "&gt;"
              : code == '"'  ? "&quot;"
              : code == '\'' ? "&#39;"
                             : bytes;
  }
  return result;
}

double text_width(std::string_view text, double size, bool bold) {
  double ems = 0;
  for (const Character& character : characters_of(text)) {
    ems += width_em(character.code);
  }
  return ems * pixels_per_em(size, bold);
}

std::string fitted(std::string_view text, double width, double size, bool bold) {
  std::string result;
  for (const Character& character : shortened(text, width / pixels_per_em(size, bold), width_em)) {
    result += character.bytes;
  }
  return result;
}

std::pair<std::string, std::string> two_lines(const std::string& text, double width, double size) {
  if (text_width(text, size) <= width) {
    return {text, ""};
  }
  size_t end = text.find(' ');
  for (size_t next = end; next < text.size() && text_width(text.substr(0, next), size) <= width;
       next = text.find(' ', next + 1)) {
    end = next;
  }
  return {text.substr(0, end), end < text.size() ? text.substr(end + 1) : ""};
}

std::string fixed(double value, int decimals) {
  if (!(std::abs(value) < 1e12)) {
    return significant(value, 6);
  }
  return with_true_minus(fmt::format("{:.{}f}", value, decimals));
}

std::string significant(double value, int digits) {
  if (!std::isfinite(value)) {
    return "–";
  }
  const bool is_whole = std::abs(value) >= std::pow(10, digits - 1) && std::abs(value) < 1e9;
  return with_true_minus(is_whole ? fmt::format("{:.0f}", value)
                                  : fmt::format("{:.{}g}", value, digits));
}

std::string counted(size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : noun.ends_with('s') ? "es" : "s");
}

std::string from_mega(double value, std::string_view unit) {
  return std::abs(value) < 0.1 ? fmt::format("{} k{}", significant(1000 * value), unit)
                               : fmt::format("{} M{}", significant(value), unit);
}

std::string runs_text(std::span<const int> sorted,
                      const std::function<std::string(int, int)>& word) {
  constexpr size_t longest = 120;
  std::string text;
  for (size_t first = 0, last = 0; first < sorted.size(); first = ++last) {
    if (text.size() > longest) {
      return text + " and more";
    }
    while (last + 1 < sorted.size() && sorted[last + 1] - 1L == sorted[last]) {
      ++last;
    }
    text += (first > 0 ? ", " : "") + word(sorted[first], sorted[last]);
  }
  return text;
}

}  // namespace gridbrace::report
