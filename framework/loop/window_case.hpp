/// A stretch of a case as a case of its own: its series, the state that it inherits, and the
/// conditions at its end.
#pragma once

#include "host/host.hpp"
#include "model/schedule.hpp"

namespace gridbrace {

/// The steps from `first` up to the one before `end`.
struct StepRange {
  int first = 0;
  int end = 0;

  [[nodiscard]] int size() const { return end - first; }
  bool operator==(const StepRange&) const = default;
};

/// Cuts every series and every outage's time window. The units' states and limits stay as they are.
[[nodiscard]] Case slice_of(const Case& whole, StepRange range);

/// How many of the starts that are left a window may use, and must.
enum class Starts {
  /// In proportion to the part of the horizon that lies before its end.
  spread,
  /// All may be used, and none must before the horizon's last window.
  all
};

/// The slice that follows `past`, a completed schedule of at least the steps before the range.
/// Each storage ends on the straight line from its initial to its final level, or as near to it as
/// keeps the final level within reach.
[[nodiscard]] Case window_of(const Case& whole, std::span<const double> past, StepRange range,
                             Starts starts);

/// Moves the storages' end levels to the nearest that the window's linear constraints admit and
/// from which the final levels can be reached. Returns false if it finds none.
[[nodiscard]] bool relax_end_levels(const Case& whole, StepRange range, const PluginChoice& milp,
                                    double max_seconds, Case& window);

}  // namespace gridbrace
