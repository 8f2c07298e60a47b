/// libFuzzer's entry. GRIDBRACE_FUZZ_TARGET names the parser.
#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <random>
#include <string_view>

#include "../targets.hpp"

extern "C" size_t LLVMFuzzerMutate(uint8_t* bytes, size_t size, size_t max_bytes);

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  static const char* const name = std::getenv("GRIDBRACE_FUZZ_TARGET");
  static const auto target = gridbrace::fuzz::targets().at(name != nullptr ? name : "");
  target(std::string(bytes, bytes + size));
  return 0;
}

/// Random bytes mostly break the syntax, so one mutation in three swaps a number for an awkward
/// one.
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* bytes, size_t size, size_t max_bytes,
                                          unsigned seed) {
  static constexpr std::array<std::string_view, 16> numbers = {
      "0",     "1",      "2",      "3",     "4",   "-1",   "0.5",        "1e12",
      "1e308", "-1e308", "1e-320", "1e154", "NaN", "null", "2147483647", "2147483648"};
  std::minstd_rand random(seed);
  std::string text(bytes, bytes + size);
  const size_t digit = text.find_first_of("0123456789", random() % (size + 1));
  if (random() % 3 != 0 || digit == std::string::npos) {
    return LLVMFuzzerMutate(bytes, size, max_bytes);
  }
  const size_t start = text.find_last_not_of("0123456789.", digit) + 1;
  const size_t end = std::min(text.find_first_not_of("0123456789.", digit), size);
  text.replace(start, end - start, numbers[random() % numbers.size()]);
  text.resize(std::min(text.size(), max_bytes));
  std::copy(text.begin(), text.end(), bytes);
  return text.size();
}
