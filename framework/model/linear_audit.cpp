#include "model/linear_audit.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "model/schedule.hpp"

namespace gridbrace {
namespace {

class LinearAudit {
 public:
  LinearAudit(const Case& grid_case, std::span<const double> schedule,
              std::vector<LinearViolation>& found)
      : case_(grid_case), layout_(grid_case), schedule_(schedule), found_(found) {}

  void check_generator(size_t g) {
    const Generator& unit = case_.generators[g];
    element_ = unit.name;
    bool was_on = unit.initially_on;
    int starts = 0;
    for (int step = 0; step < case_.steps; ++step) {
      const double state = value(step, Layout::generator_on(g));
      const bool on = state > 0.5;
      const double power_mw = value(step, layout_.generator_mw(g));
      note("on", step, std::abs(state - (on ? 1 : 0)));
      if (on) {
        note("running while unavailable", step, is_available(unit, step) ? 0 : 1);
        note("min_mw", step, unit.min_mw - power_mw);
        note("max_mw", step, power_mw - unit.max_mw);
      } else {
        note("output while off", step, std::abs(power_mw));
      }
      if (unit.min_output_mw[step] > 0) {
        note("min_output_mw", step, unit.min_output_mw[step] - power_mw);
      }
      if (unit.max_output_mw[step] < unit.max_mw) {
        note("max_output_mw", step, power_mw - unit.max_output_mw[step]);
      }
      starts += on && !was_on ? 1 : 0;
      was_on = on;
    }
    check_starts(unit, starts, starts);
    check_minimum_times(g);
    if (unit.ramp_mw_per_hour != not_given) {
      check_ramps(g);
    }
  }

  void check_curtailment(const Renewable& unit, size_t column) {
    element_ = unit.name;
    for (int step = 0; step < case_.steps; ++step) {
      const double power_mw = value(step, column);
      note("curtailed_mw", step, std::max(-power_mw, power_mw - curtailable_mw(unit, step)));
    }
  }

  void check_storage(size_t b) {
    const Storage& unit = case_.storages[b];
    element_ = unit.name;
    for (int step = 0; step < case_.steps; ++step) {
      const double power_mw = value(step, layout_.storage_mw(b));
      const double level_mwh = value(step, layout_.storage_mwh(b));
      note("power while unavailable", step, is_available(unit, step) ? 0 : std::abs(power_mw));
      note("max_charge_mw", step, -power_mw - unit.max_charge_mw);
      note("max_discharge_mw", step, power_mw - unit.max_discharge_mw);
      note("capacity_mwh", step, level_mwh - unit.capacity_mwh);
      note("empty storage", step, -level_mwh);
    }
    const int last = case_.steps - 1;
    if (!unit.has_free_end) {
      note("final_mwh", last, std::abs(value(last, layout_.storage_mwh(b)) - unit.final_mwh));
    }
    if (limits_starts(unit)) {
      check_starts(unit, -most_charging_starts(b, -1), most_charging_starts(b, 1));
    }
  }

  void check_grid_and_reserve() {
    for (int step = 0; step < case_.steps; ++step) {
      if (case_.parts.empty()) {
        element_ = case_.grid.connected ? "grid" : "microgrid";
        check_exchange(step, value(step, layout_.grid_mw()), case_.grid);
      }
      for (size_t part = 0; part < case_.parts.size(); ++part) {
        check_part(part, step);
      }
      element_ = "reserve";
      const double reserve_mw = spinning_reserve_mw(case_, step, layout_.step(schedule_, step));
      if (!case_.min_reserve_mw.empty()) {
        note("min_reserve_mw", step, case_.min_reserve_mw[step] - reserve_mw);
      }
      if (!case_.max_reserve_mw.empty()) {
        note("max_reserve_mw", step, reserve_mw - case_.max_reserve_mw[step]);
      }
    }
  }

 private:
  [[nodiscard]] double value(size_t step, size_t column) const {
    return schedule_[step * layout_.width + column];
  }

  void check_exchange(int step, double import_mw, const auto& limits) {
    note(limits.connected ? "max_buy_mw" : "power shortfall", step, import_mw - limits.max_buy_mw);
    note(limits.connected ? "max_sell_mw" : "power surplus", step, -import_mw - limits.max_sell_mw);
  }

  void check_part(size_t part, int step) {
    const auto point = layout_.step(schedule_, step);
    element_ = case_.parts[part].name;
    check_exchange(step, part_import_mw(case_, part, step, point), case_.parts[part]);
    if (!case_.min_reserve_mw.empty()) {
      note("min_reserve_mw", step,
           std::min(0.0, case_.min_reserve_mw[step]) - part_reserve_mw(case_, part, step, point));
    }
  }

  void note(std::string_view kind, int step, double excess) {
    if (excess > GB_TOLERANCE || std::isnan(excess)) {
      found_.push_back({kind, element_, step, excess});
    }
  }

  [[nodiscard]] bool runs(size_t step, size_t g) const {
    return value(step, Layout::generator_on(g)) > 0.5;
  }

  /// A switch that comes too early is noted at its step, with the minutes that are missing.
  void check_minimum_times(size_t g) {
    const Generator& unit = case_.generators[g];
    bool was_on = unit.initially_on;
    double minutes_before = unit.initial_state_minutes != not_given
                                ? unit.initial_state_minutes
                                : std::max(unit.min_up_minutes, unit.min_down_minutes);
    for (int step = 0, since = 0; step < case_.steps; ++step) {
      if (runs(step, g) != was_on) {
        const double minutes = minutes_before + (step - since) * 60 * case_.step_hours;
        note(was_on ? "min_up_minutes" : "min_down_minutes", step,
             (was_on ? unit.min_up_minutes : unit.min_down_minutes) - minutes);
        was_on = !was_on;
        minutes_before = 0;
        since = step;
      }
    }
  }

  /// The excess is in MW of one step's change.
  void check_ramps(size_t g) {
    const Generator& unit = case_.generators[g];
    bool bound = unit.initially_on && unit.initial_mw != not_given;
    double before_mw = unit.initial_mw;
    for (int step = 0; step < case_.steps; ++step) {
      const double power_mw = value(step, layout_.generator_mw(g));
      if (bound && runs(step, g)) {
        note("ramp_mw_per_hour", step,
             std::abs(power_mw - before_mw) - unit.ramp_mw_per_hour * case_.step_hours);
      }
      bound = runs(step, g);
      before_mw = power_mw;
    }
  }

  /// Any count between the fewest and the most starts can be had.
  void check_starts(const auto& unit, int fewest, int most) {
    note("min_starts", GB_NO_STEP, unit.min_starts - most);
    if (unit.max_starts != unlimited_starts) {
      note("max_starts", GB_NO_STEP, fewest - unit.max_starts);
    }
  }

  /// The largest sum of `weight` per start over the modes that idle steps may take.
  [[nodiscard]] int most_charging_starts(size_t b, int weight) const {
    constexpr int impossible = -(1 << 30);
    const bool initially_charging = case_.storages[b].initially_charging;
    int if_charging = initially_charging ? 0 : impossible;
    int if_not = initially_charging ? impossible : 0;
    for (size_t step = 0; step < layout_.steps; ++step) {
      const double power_mw = value(step, layout_.storage_mw(b));
      const int to_charging = std::max(if_charging, if_not + weight);
      if_not = power_mw < -GB_TOLERANCE ? impossible : std::max(if_charging, if_not);
      if_charging = power_mw > GB_TOLERANCE ? impossible : to_charging;
    }
    return std::max(if_charging, if_not);
  }

  const Case& case_;
  Layout layout_;
  std::span<const double> schedule_;
  std::vector<LinearViolation>& found_;
  std::string_view element_;
};

}  // namespace

void find_linear_violations(const Case& grid_case, std::span<const double> schedule,
                            std::vector<LinearViolation>& found) {
  found.clear();
  LinearAudit audit(grid_case, schedule, found);
  for (size_t g = 0; g < grid_case.generators.size(); ++g) {
    audit.check_generator(g);
  }
  for (size_t b = 0; b < grid_case.storages.size(); ++b) {
    audit.check_storage(b);
  }
  Layout(grid_case).each_curtailment(grid_case, [&](const Renewable& unit, size_t column) {
    audit.check_curtailment(unit, column);
  });
  audit.check_grid_and_reserve();
}

}  // namespace gridbrace
