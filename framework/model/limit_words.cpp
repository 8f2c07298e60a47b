#include "model/limit_words.hpp"

#include <fmt/core.h>

#include <cmath>

namespace gridbrace {

std::string distinct_from(double limit, double actual, int digits) {
  constexpr int max_digits = 8;
  const auto shown = [&](double number) { return fmt::format("{:.{}g}", number + 0.0, digits); };
  while (digits < max_digits &&
         (shown(actual) == shown(limit) || std::abs(actual) >= std::pow(10.0, digits))) {
    ++digits;
  }
  return shown(actual);
}

std::string value_with_limit(std::string_view key, double limit, double excess,
                             std::string_view unit) {
  return fmt::format("{} {} ({} is {:.6g} {})", distinct_from(limit, limit + excess), unit, key,
                     limit + 0.0, unit);
}

}  // namespace gridbrace
