/// Simple rounding: an integer column needs no branching if it can be made whole for free.
#pragma once

#include <cmath>

namespace gridbrace::proof {

/// Rounds `value` down, or else up, if that adds no cost and `do_rows_hold()` then says that the
/// column's rows hold. Returns false, and leaves the value as it was, if neither will do.
bool round_for_free(double& value, double cost, auto&& do_rows_hold) {
  const double fractional = value;
  for (const double whole : {std::floor(fractional), std::ceil(fractional)}) {
    value = whole;
    if (cost * (whole - fractional) <= 0 && do_rows_hold()) {
      return true;
    }
  }
  value = fractional;
  return false;
}

}  // namespace gridbrace::proof
