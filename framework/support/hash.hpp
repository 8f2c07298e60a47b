/// Content hashes, to notice that an input has changed. Not for security.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace gridbrace {

/// The 128-bit XXH3 hash as 32 hexadecimal digits.
[[nodiscard]] std::string content_hash(std::string_view bytes);

/// The 64-bit XXH3 hash, for tables in memory.
[[nodiscard]] uint64_t quick_hash(std::string_view bytes);

}  // namespace gridbrace
