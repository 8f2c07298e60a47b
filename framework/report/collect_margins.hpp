/// The margin of each outage: the constraint that is nearest to its limit, and the room it has
/// left.
#pragma once

#include "audit/wording.hpp"
#include "report/run_data.hpp"

namespace gridbrace::report {

/// The value that the shipped oracles give a constraint that does not apply.
inline constexpr double idle_value = -1;

/// One constraint's value at one step.
struct Reading {
  const gb_constraint* constraint = nullptr;
  int step = GB_NO_STEP;
  double value = unknown;
};

/// Tells which values are margins, and makes those of different kinds comparable.
class MarginScale {
 public:
  MarginScale(const Case& grid_case, const Wording& wording, const gb_constraint& constraint,
              const Outage* outage);

  /// Higher is nearer to the limit. A violation keeps its value. A constraint that holds has minus
  /// the share of its range that is left: of a rating, of a capacity, of the frequency limit or of
  /// half the voltage band. Unknown for what is no margin: a constraint that does not apply, a unit
  /// that only gives what it was told to, and the voltage that a grid connection fixes.
  [[nodiscard]] double closeness(double value, std::span<const double> point) const;

 private:
  double range_ = 1;
  bool is_fixed_ = false;
  size_t setpoint_column_ = 0;
  double rating_mva_ = 0;  ///< of a unit with a setpoint; else 0
};

/// The finding in words. A value that is all but at its limit is worded as the limit.
[[nodiscard]] std::string reading_in_words(const Wording& wording, const Reading& reading);

/// "13% of its rating", "0.004 pu" or "none".
[[nodiscard]] std::string room_in_words(const Case& grid_case, const Wording& wording,
                                        const Reading& reading);

}  // namespace gridbrace::report
