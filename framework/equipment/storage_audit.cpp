#include <cmath>

#include "equipment/start_limits.hpp"
#include "equipment/storages.hpp"
#include "model/limit_words.hpp"

namespace gridbrace {
namespace {

/// The maximum of `weight` times the number of starts of charging, by dynamic programming over the
/// two modes, since an idle step may take either. A weight of -1 thus finds the fewest.
int max_weighted_starts(const LinearAudit& audit, size_t b, int weight) {
  constexpr int impossible = -(1 << 30);
  const bool initially_charging = audit.grid_case.storages[b].initially_charging;
  int if_charging = initially_charging ? 0 : impossible;
  int if_not = initially_charging ? impossible : 0;
  for (size_t step = 0; step < audit.layout.steps; ++step) {
    const double power_mw = audit.value(step, audit.layout.storage_mw(b));
    const int to_charging = std::max(if_charging, if_not + weight);
    if_not = power_mw < -GB_TOLERANCE ? impossible : std::max(if_charging, if_not);
    if_charging = power_mw > GB_TOLERANCE ? impossible : to_charging;
  }
  return std::max(if_charging, if_not);
}

}  // namespace

void audit_storage(LinearAudit& audit, size_t b) {
  const Storage& unit = audit.grid_case.storages[b];
  for (int step = 0; step < audit.grid_case.steps; ++step) {
    const double power_mw = audit.value(step, audit.layout.storage_mw(b));
    const double level_mwh = audit.value(step, audit.layout.storage_mwh(b));
    audit.check("power while unavailable", unit.name, step,
                is_available(unit, step) ? 0 : std::abs(power_mw));
    audit.check("max_charge_mw", unit.name, step, -power_mw - unit.max_charge_mw);
    audit.check("max_discharge_mw", unit.name, step, power_mw - unit.max_discharge_mw);
    audit.check("capacity_mwh", unit.name, step, level_mwh - unit.capacity_mwh);
    audit.check("empty storage", unit.name, step, -level_mwh);
  }
  const int last = audit.grid_case.steps - 1;
  const double end_mwh = audit.value(last, audit.layout.storage_mwh(b));
  if (unit.cyclic) {
    audit.check("final_mwh", unit.name, last,
                std::abs(end_mwh - initial_level_mwh(audit.grid_case, b, audit.schedule)));
  } else if (!unit.has_free_end) {
    audit.check("final_mwh", unit.name, last,
                std::max(unit.final_mwh - end_mwh, end_mwh - highest_final_mwh(unit)));
  }
  if (limits_starts(unit)) {
    audit_starts(audit, unit,
                 {-max_weighted_starts(audit, b, -1), max_weighted_starts(audit, b, 1)});
  }
}

std::string explain_storage(const Storage& unit, const LinearViolation& violation) {
  const auto& [kind, element, step, value] = violation;
  if (kind.ends_with("_starts")) {
    return "charging " + missed_starts(unit, violation);
  }
  if (kind == "max_charge_mw") {
    return "charging " + value_with_limit(kind, unit.max_charge_mw, value, "MW");
  }
  if (kind == "max_discharge_mw") {
    return "discharging " + value_with_limit(kind, unit.max_discharge_mw, value, "MW");
  }
  if (kind == "capacity_mwh") {
    return "holding " + value_with_limit(kind, unit.capacity_mwh, value, "MWh");
  }
  if (kind == "final_mwh" && unit.cyclic) {
    return fmt::format("ending {:.4g} MWh off the level at which it began", value);
  }
  if (kind == "final_mwh" && unit.max_final_mwh != not_given) {
    return fmt::format("ending {:.4g} MWh outside its final_mwh of {:.6g} to {:.6g} MWh", value,
                       unit.final_mwh, unit.max_final_mwh);
  }
  if (kind == "final_mwh") {
    return fmt::format("ending {:.4g} MWh off its final_mwh of {:.6g} MWh", value, unit.final_mwh);
  }
  return kind == "empty storage" ? fmt::format("giving {:.4g} MWh more than it holds", value)
         : kind == "power while unavailable"
             ? fmt::format("at {:.4g} MW while it is not available", value)
             : "";
}

}  // namespace gridbrace
