/// `min_starts` and `max_starts` of generators and of charging: reading them, auditing them, and
/// sharing them among windows. RowWriter has their rows.
#pragma once

#include <fmt/core.h>

#include "case/keys.hpp"
#include "model/module.hpp"

namespace gridbrace {

/// The number of a unit's starts in some steps. For a storage it is a range, since its idle steps
/// may take either mode.
struct StartCount {
  int min = 0;
  int max = 0;
};

void read_start_limits(const Entry& entry, auto& unit) {
  unit.min_starts = entry.count("min_starts");
  unit.max_starts = entry.count("max_starts", unlimited_starts);
  if (unit.max_starts != unlimited_starts) {
    check_order(entry.node, "min_starts", unit.min_starts, "max_starts", unit.max_starts);
  }
}

void audit_starts(LinearAudit& audit, const auto& unit, StartCount made) {
  audit.check("min_starts", unit.name, GB_NO_STEP, unit.min_starts - made.max);
  if (unit.max_starts != unlimited_starts) {
    audit.check("max_starts", unit.name, GB_NO_STEP, made.min - unit.max_starts);
  }
}

std::string missed_starts(const auto& unit, const LinearViolation& violation) {
  const bool has_too_few = violation.kind == "min_starts";
  const int limit = has_too_few ? unit.min_starts : unit.max_starts;
  const double starts = limit + (has_too_few ? -violation.value : violation.value);
  return fmt::format("with {:g} start{} ({} is {})", starts, starts == 1 ? "" : "s", violation.kind,
                     limit);
}

/// Leaves a window its share. `needed_later` starts are kept back for the steps after it.
void share_starts(const Handover& handover, auto& unit, StartCount made, int needed_later) {
  const int64_t end = handover.range.end;
  const int64_t steps = handover.whole.steps;
  const bool is_pro_rata = handover.allowance == Allowance::pro_rata;
  const int64_t due = is_pro_rata || handover.is_last() ? unit.min_starts * end / steps : 0;
  unit.min_starts = std::max(0, static_cast<int>(due) - made.max);
  if (unit.max_starts != unlimited_starts) {
    const auto share = static_cast<int>((unit.max_starts * end + steps - 1) / steps);
    const int allowed =
        is_pro_rata ? std::min(share, unit.max_starts - needed_later) : unit.max_starts;
    unit.max_starts = std::max(0, allowed - made.min);
    unit.min_starts =
        handover.is_last() ? unit.min_starts : std::min(unit.min_starts, unit.max_starts);
  }
}

}  // namespace gridbrace
