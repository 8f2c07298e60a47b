#include "support/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>

namespace gridbrace {
namespace {

using namespace std::string_view_literals;

/// The bytes of the first character; 0 if it is cut short, overlong, a surrogate or too high.
size_t character_length(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  const size_t length = lead < 0x80 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if ((lead >= 0x80 && lead < 0xC2) || lead > 0xF4 || bytes.size() < length) {
    return 0;
  }
  for (size_t i = 1; i < length; ++i) {
    const auto byte = static_cast<unsigned char>(bytes[i]);
    const int lowest = i == 1 && lead == 0xE0 ? 0xA0 : i == 1 && lead == 0xF0 ? 0x90 : 0x80;
    const int highest = i == 1 && lead == 0xED ? 0x9F : i == 1 && lead == 0xF4 ? 0x8F : 0xBF;
    if (byte < lowest || byte > highest) {
      return 0;
    }
  }
  return length;
}

/// Each byte's character in Windows-1252. The five that have none are taken as Latin-1.
std::array<std::string, 256> legacy_characters() {
  std::array<std::string, 256> characters;
  for (size_t code = 0; code < characters.size(); ++code) {
    const std::string byte(1, static_cast<char>(code));
    const std::string latin1{static_cast<char>(0xC0U | (code >> 6U)),
                             static_cast<char>(0x80U | (code & 0x3FU))};
    characters[code] = code < 0x80 ? byte : to_utf8(byte, "WINDOWS-1252").value_or(latin1);
  }
  return characters;
}

}  // namespace

size_t valid_utf8_length(std::string_view bytes) {
  size_t valid = 0;
  for (size_t length = 1; length > 0 && valid < bytes.size(); valid += length) {
    length = character_length(bytes.substr(valid));
  }
  return valid;
}

/// Without a mark, UTF-16 shows in the zero half of its ASCII characters.
const char* wide_encoding(std::string_view bytes) {
  for (const auto& [mark, encoding] :
       {std::pair{"\xFF\xFE\0\0"sv, "UTF-32LE"}, std::pair{"\0\0\xFE\xFF"sv, "UTF-32BE"},
        std::pair{"\xFF\xFE"sv, "UTF-16LE"}, std::pair{"\xFE\xFF"sv, "UTF-16BE"}}) {
    if (bytes.starts_with(mark)) {
      return encoding;
    }
  }
  const size_t pairs = std::min<size_t>(bytes.size() / 2, 256);
  size_t little = 0;
  size_t big = 0;
  for (size_t i = 0; i < pairs; ++i) {
    little += bytes[2 * i] != 0 && bytes[2 * i + 1] == 0 ? 1 : 0;
    big += bytes[2 * i] == 0 && bytes[2 * i + 1] != 0 ? 1 : 0;
  }
  if (2 * std::max(little, big) <= pairs) {
    return nullptr;
  }
  return little > big ? "UTF-16LE" : "UTF-16BE";
}

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return std::nullopt;
  }
  std::string text;
  std::array<char, 4096> block{};
  char* input = const_cast<char*>(bytes.data());  // iconv only reads it
  size_t input_left = bytes.size();
  bool valid = true;
  while (valid && input_left > 0) {
    char* output = block.data();
    size_t room = block.size();
    valid = iconv(converter, &input, &input_left, &output, &room) != static_cast<size_t>(-1) ||
            errno == E2BIG;
    text.append(block.data(), output);
  }
  iconv_close(converter);
  return valid ? std::optional(std::move(text)) : std::nullopt;
}

std::string legacy_lines_to_utf8(std::string_view bytes) {
  static const std::array<std::string, 256> characters = legacy_characters();
  std::string text;
  while (!bytes.empty()) {
    const std::string_view line = bytes.substr(0, std::min(bytes.find('\n'), bytes.size() - 1) + 1);
    bytes.remove_prefix(line.size());
    if (valid_utf8_length(line) == line.size()) {
      text += line;
      continue;
    }
    for (const char byte : line) {
      text += characters[static_cast<unsigned char>(byte)];
    }
  }
  return text;
}

}  // namespace gridbrace
