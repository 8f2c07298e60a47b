#include <cmath>

#include "equipment/generators.hpp"
#include "equipment/start_limits.hpp"
#include "model/limit_words.hpp"

namespace gridbrace {
namespace {

bool runs(const LinearAudit& audit, size_t step, size_t g) {
  return audit.value(step, Layout::generator_on(g)) > 0.5;
}

/// A switch that comes too early is noted at its step, with the minutes that are missing.
void audit_minimum_times(LinearAudit& audit, size_t g) {
  const Generator& unit = audit.grid_case.generators[g];
  bool was_on = unit.initially_on;
  double minutes_before = unit.initial_state_minutes != not_given
                              ? unit.initial_state_minutes
                              : std::max(unit.min_up_minutes, unit.min_down_minutes);
  for (int step = 0, since = 0; step < audit.grid_case.steps; ++step) {
    if (runs(audit, step, g) != was_on) {
      const double minutes = minutes_before + (step - since) * 60 * audit.grid_case.step_hours;
      audit.check(was_on ? "min_up_minutes" : "min_down_minutes", unit.name, step,
                  (was_on ? unit.min_up_minutes : unit.min_down_minutes) - minutes);
      was_on = !was_on;
      minutes_before = 0;
      since = step;
    }
  }
}

/// The excess is in MW of one step's change.
void audit_ramps(LinearAudit& audit, size_t g) {
  const Generator& unit = audit.grid_case.generators[g];
  bool was_on = unit.initially_on && unit.initial_mw != not_given;
  double before_mw = unit.initial_mw;
  for (int step = 0; step < audit.grid_case.steps; ++step) {
    const double power_mw = audit.value(step, audit.layout.generator_mw(g));
    if (was_on && runs(audit, step, g)) {
      audit.check(
          "ramp_mw_per_hour", unit.name, step,
          std::abs(power_mw - before_mw) - unit.ramp_mw_per_hour * audit.grid_case.step_hours);
    }
    was_on = runs(audit, step, g);
    before_mw = power_mw;
  }
}

/// A start or a stop is noted at the step in which the state changes.
void audit_switching_ramps(LinearAudit& audit, size_t g) {
  const Generator& unit = audit.grid_case.generators[g];
  bool was_on = unit.initially_on;
  double before_mw = unit.initial_mw;
  for (int step = 0; step < audit.grid_case.steps; ++step) {
    const bool on = runs(audit, step, g);
    const double power_mw = audit.value(step, audit.layout.generator_mw(g));
    const double ramp = on ? unit.start_ramp_mw_per_hour : unit.stop_ramp_mw_per_hour;
    if (on != was_on && ramp != not_given) {
      audit.check(
          on ? "start_ramp_mw_per_hour" : "stop_ramp_mw_per_hour", unit.name, step,
          (on ? power_mw : before_mw) - std::max(unit.min_mw, ramp * audit.grid_case.step_hours));
    }
    was_on = on;
    before_mw = power_mw;
  }
}

}  // namespace

void audit_generator(LinearAudit& audit, size_t g) {
  const Generator& unit = audit.grid_case.generators[g];
  bool was_on = unit.initially_on;
  int starts = 0;
  for (int step = 0; step < audit.grid_case.steps; ++step) {
    const double state = audit.value(step, Layout::generator_on(g));
    const bool on = state > 0.5;
    const double power_mw = audit.value(step, audit.layout.generator_mw(g));
    audit.check("on", unit.name, step, std::abs(state - (on ? 1 : 0)));
    if (on) {
      audit.check("running while unavailable", unit.name, step, is_available(unit, step) ? 0 : 1);
      audit.check("min_mw", unit.name, step, unit.min_mw - power_mw);
      audit.check("max_mw", unit.name, step, power_mw - unit.max_mw);
    } else {
      audit.check("output while off", unit.name, step, std::abs(power_mw));
    }
    if (unit.min_output_mw[step] > 0) {
      audit.check("min_output_mw", unit.name, step, unit.min_output_mw[step] - power_mw);
    }
    if (unit.max_output_mw[step] < unit.max_mw) {
      audit.check("max_output_mw", unit.name, step, power_mw - unit.max_output_mw[step]);
    }
    starts += on && !was_on ? 1 : 0;
    was_on = on;
  }
  audit_starts(audit, unit, {starts, starts});
  audit_minimum_times(audit, g);
  if (unit.ramp_mw_per_hour != not_given) {
    audit_ramps(audit, g);
  }
  if (unit.start_ramp_mw_per_hour != not_given || unit.stop_ramp_mw_per_hour != not_given) {
    audit_switching_ramps(audit, g);
  }
}

std::string explain_generator(const Generator& unit, const LinearViolation& violation) {
  const auto& [kind, element, step, value] = violation;
  if (kind.ends_with("_starts")) {
    return missed_starts(unit, violation);
  }
  if (kind == "min_mw" || kind == "min_output_mw") {
    const double limit_mw = kind == "min_mw" ? unit.min_mw : unit.min_output_mw[step];
    return "at " + value_with_limit(kind, limit_mw, -value, "MW");
  }
  if (kind == "max_mw" || kind == "max_output_mw") {
    const double limit_mw = kind == "max_mw" ? unit.max_mw : unit.max_output_mw[step];
    return "at " + value_with_limit(kind, limit_mw, value, "MW");
  }
  if (kind == "min_up_minutes" || kind == "min_down_minutes") {
    const bool stops = kind == "min_up_minutes";
    return (stops ? "stopping after " : "starting after ") +
           value_with_limit(kind, stops ? unit.min_up_minutes : unit.min_down_minutes, -value,
                            "minutes");
  }
  if (kind == "ramp_mw_per_hour") {
    return fmt::format("changing its output by {:.4g} MW more than ramp_mw_per_hour allows", value);
  }
  if (kind.ends_with("_ramp_mw_per_hour")) {
    return fmt::format("{} {:.4g} MW more than {} allows",
                       kind.starts_with("start") ? "starting to" : "stopping from", value, kind);
  }
  return kind == "on"                          ? "neither on (1) nor off (0)"
         : kind == "running while unavailable" ? "running while it is not available"
         : kind == "output while off"          ? fmt::format("at {:.4g} MW while it is off", value)
                                               : "";
}

}  // namespace gridbrace
