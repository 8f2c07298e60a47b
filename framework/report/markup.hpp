/// Text on its way into HTML and SVG.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace gridbrace::report {

/// Safe as content and as a quoted attribute, in HTML and XML. Control characters, direction
/// overrides and bytes that are not UTF-8 become U+FFFD, and a longer text loses its middle.
[[nodiscard]] std::string escaped(std::string_view text, size_t max_characters = 160);

/// In Helvetica or Arial; generous for other scripts.
[[nodiscard]] double text_width(std::string_view text, double size, bool bold = false);
/// Without as much of its middle as it takes: names tend to differ at their ends. Not escaped.
[[nodiscard]] std::string fitted(std::string_view text, double width, double size,
                                 bool bold = false);

/// The words that fit the width, and the rest, which is empty if all do.
[[nodiscard]] std::pair<std::string, std::string> two_lines(const std::string& text, double width,
                                                            double size);

// These write a true minus sign, and a dash for what is not finite.
[[nodiscard]] std::string fixed(double value, int decimals);
[[nodiscard]] std::string significant(double value, int digits = 3);
/// "1 run", "2 runs".
[[nodiscard]] std::string counted(size_t count, std::string_view noun);
/// "12.3 kWh" or "1.23 MWh", for a `unit` such as "Wh".
[[nodiscard]] std::string from_mega(double value, std::string_view unit);
/// Joins what `word(first, last)` gives for each run of consecutive numbers, up to a line's length.
[[nodiscard]] std::string runs_text(std::span<const int> sorted,
                                    const std::function<std::string(int, int)>& word);

}  // namespace gridbrace::report
