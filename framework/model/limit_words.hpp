/// Values beside their limits, in words.
#pragma once

#include <string>
#include <string_view>

namespace gridbrace {

/// Formats `actual` with `digits` significant digits, or with more if it would read as the limit.
[[nodiscard]] std::string distinct_from(double limit, double actual, int digits = 4);

/// "2.3 MW (max_mw is 2.1 MW)". `excess` is the actual value less the limit.
[[nodiscard]] std::string value_with_limit(std::string_view key, double limit, double excess,
                                           std::string_view unit);

}  // namespace gridbrace
