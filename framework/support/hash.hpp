/// Content hashes, to notice that an input has changed. Not for security.
#pragma once

#include <cstdint>
#include <iosfwd>
#include <string>
#include <string_view>

namespace gridbrace {

/// The 128-bit XXH3 hash as 32 hexadecimal digits.
[[nodiscard]] std::string content_hash(std::string_view bytes);
/// The same for the rest of a stream, which is read in blocks.
[[nodiscard]] std::string content_hash(std::istream& stream);

/// The same hash as two numbers. Collisions are so unlikely that it can replace the bytes as a key.
struct Fingerprint {
  uint64_t low = 0;
  uint64_t high = 0;

  bool operator==(const Fingerprint&) const = default;
  struct Hash {
    size_t operator()(const Fingerprint& key) const noexcept { return key.low; }
  };
};
[[nodiscard]] Fingerprint fingerprint(std::string_view bytes);

}  // namespace gridbrace
