#include "support/hash.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <istream>
#include <memory>

namespace gridbrace {
namespace {

std::string hex_digits(XXH128_hash_t hash) {
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

}  // namespace

std::string content_hash(std::string_view bytes) {
  return hex_digits(XXH3_128bits(bytes.data(), bytes.size()));
}

std::string content_hash(std::istream& stream) {
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(),
                                                                       XXH3_freeState);
  if (XXH3_128bits_reset(state.get()) != XXH_OK) {
    throw std::bad_alloc();
  }
  std::string block(size_t{1} << 16U, '\0');
  while (stream.read(block.data(), std::ssize(block)).gcount() > 0) {
    XXH3_128bits_update(state.get(), block.data(), static_cast<size_t>(stream.gcount()));
  }
  return hex_digits(XXH3_128bits_digest(state.get()));
}

Fingerprint fingerprint(std::string_view bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return {hash.low64, hash.high64};
}

}  // namespace gridbrace
