/// Lists written as one text.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace gridbrace {

/// The parts between separators, without the empty ones.
[[nodiscard]] inline std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  while (!text.empty()) {
    const size_t length = std::min(text.find(separator), text.size());
    if (length > 0) {
      parts.emplace_back(text.substr(0, length));
    }
    text.remove_prefix(std::min(length + 1, text.size()));
  }
  return parts;
}

}  // namespace gridbrace
