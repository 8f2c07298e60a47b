/// Which fractional switches a dive rounds up next.
#pragma once

#include "problem.hpp"

namespace gridbrace::method {

struct Fraction {
  double value;
  size_t step;
  size_t place;  ///< among the step's switches
  int32_t column;
};

/// The switches that are more than `tolerance` from both 0 and 1, the largest first.
[[nodiscard]] std::vector<Fraction> fractions_of(const Problem& problem,
                                                 std::span<const double> values, double tolerance);
/// The switches to round up: those that are nearly 1, and the largest one in each stretch of time.
/// Two units that are substitutes must not be rounded up together.
[[nodiscard]] std::vector<int32_t> columns_to_raise(const Problem& problem,
                                                    std::span<const Fraction> fractions);

}  // namespace gridbrace::method
