/// Checks a schedule against the linear constraints, without the MILP that it may have come from.
#pragma once

#include <cmath>
#include <gridbrace/layout.hpp>
#include <string_view>

namespace gridbrace {

struct LinearViolation {
  std::string_view kind;     ///< the case's key for the limit that is missed: "max_mw"
  std::string_view element;  ///< a unit's or a part's name, "grid", "microgrid" or "reserve"
  int step;                  ///< or GB_NO_STEP
  double value;              ///< by how much, in the limit's unit
};

/// A completed schedule under audit, and what the modules have found in it.
struct LinearAudit {
  const Case& grid_case;
  std::span<const double> schedule;
  std::vector<LinearViolation>& found;
  Layout layout{grid_case};

  [[nodiscard]] double value(size_t step, size_t column) const {
    return schedule[step * layout.width + column];
  }
  /// Records a violation if `excess` is NaN or above `scale` times the tolerance. Both texts must
  /// live as long as the case.
  void check(std::string_view kind, std::string_view element, int step, double excess,
             double scale = 1) {
    if (excess > scale * GB_TOLERANCE || std::isnan(excess)) {
      found.push_back({kind, element, step, excess});
    }
  }
};

/// Replaces `found` with what a completed schedule misses by more than GB_TOLERANCE. The texts
/// live as long as the case.
void find_linear_violations(const Case& grid_case, std::span<const double> schedule,
                            std::vector<LinearViolation>& found);

}  // namespace gridbrace
