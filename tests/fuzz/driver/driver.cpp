/// libFuzzer's entry. GRIDBRACE_FUZZ_TARGET names the parser.
#include <cstdint>
#include <cstdlib>

#include "../targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  static const char* const name = std::getenv("GRIDBRACE_FUZZ_TARGET");
  static const auto target = gridbrace::fuzz::targets().at(name != nullptr ? name : "");
  target(std::string(bytes, bytes + size));
  return 0;
}
