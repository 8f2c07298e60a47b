/// Turning the bytes of a text file into UTF-8.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace gridbrace {

/// How many bytes at the start are whole, valid UTF-8 characters.
[[nodiscard]] size_t valid_utf8_length(std::string_view bytes);

/// iconv's name of the encoding, if the bytes are UTF-16 or UTF-32, and otherwise nullptr.
[[nodiscard]] const char* wide_encoding(std::string_view bytes);

/// Empty if the bytes are not valid in that encoding.
[[nodiscard]] std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding);

/// Keeps each line that is UTF-8, and reads the others as Windows-1252.
[[nodiscard]] std::string legacy_lines_to_utf8(std::string_view bytes);

}  // namespace gridbrace
