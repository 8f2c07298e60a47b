#include "equipment/generators.hpp"
#include "model/row_writer.hpp"

namespace gridbrace {
namespace {

/// A generator's starts and stops: counted up to each step, or else one column of each per step.
struct Transitions {
  std::vector<StartStop> columns;
  bool cumulative = false;

  /// Appends `weight` times the starts or stops of the `length` steps that end with `last`.
  void append(Terms& terms, int32_t StartStop::*kind, int32_t last, int32_t length,
              double weight) const {
    const int32_t first = std::max(0, last + 1 - length);
    if (cumulative) {
      terms.insert(terms.end(),
                   {{columns[last + 1].*kind, weight}, {columns[first].*kind, -weight}});
      return;
    }
    for (int32_t step = first; step <= last; ++step) {
      terms.push_back({columns[step].*kind, weight});
    }
  }
};

class GeneratorRows : public RowWriter {
 public:
  using RowWriter::RowWriter;

  void add_generator(size_t g) {
    const Generator& unit = case_.generators[g];
    const std::string key = "generators." + unit.name;
    std::vector<int32_t> on_columns;
    for (int32_t step = 0; step < case_.steps; ++step) {
      const int32_t on = model_.add_column(
          {key, "on"}, {0, 1, unit.no_load_cost_per_hour * case_.step_hours, true, step});
      const int32_t power = model_.add_column(
          {key, "mw"}, {0, unit.max_mw, unit.cost_per_mwh * case_.step_hours, false, step});
      const double min_output_mw = unit.min_output_mw[step];
      const double max_output_mw = std::min(unit.max_output_mw[step], unit.max_mw);
      model_.add_at_least({key, "min_mw"}, step, {{power, 1}, {on, -unit.min_mw}}, 0);  // eq. 3
      model_.add_at_most({key, "max_mw"}, step,
                         {{power, 1}, {on, is_tight_ ? -max_output_mw : -unit.max_mw}}, 0);
      if (min_output_mw > 0) {  // eq. 12
        require(key + ".min_output_mw", step, min_output_mw, {{power, 1}}, infinity);
      }
      if (!is_available(unit, step)) {
        require(key + ".max_output_mw (0 while unavailable)", step, -infinity, {{on, 1}}, 0);
        milp_.column_upper[on] = is_tight_ ? 0 : 1;
      } else if (max_output_mw < unit.max_mw) {
        require(key + ".max_output_mw", step, -infinity, {{power, 1}}, max_output_mw);
      }
      expression(step, Layout::generator_on(g)).terms = {{on, 1}};
      expression(step, layout_.generator_mw(g)).terms = {{power, 1}};
      on_columns.push_back(on);
    }
    add_held_steps(key, unit, on_columns);
    const int up_steps = steps_lasting(case_, unit.min_up_minutes);
    const int down_steps = steps_lasting(case_, unit.min_down_minutes);
    const bool ramps = unit.ramp_mw_per_hour != not_given &&
                       unit.ramp_mw_per_hour * case_.step_hours < unit.max_mw - unit.min_mw;
    GeneratorTerms& named = model_.generator_terms.emplace_back();
    const bool names_starts =
        unit.start_fuel > 0 || std::ranges::count(case_.constraint_terms, unit.name + ".start",
                                                  &ConstraintTerm::quantity) > 0;
    if (unit.start_cost > 0 || names_starts || up_steps > 1 || down_steps > 1 || ramps) {
      const Transitions transitions =
          add_transitions(key, unit, on_columns, std::max(up_steps, down_steps));
      add_minimum_time(key + ".min_up_minutes", true, up_steps, transitions, on_columns);
      add_minimum_time(key + ".min_down_minutes", false, down_steps, transitions, on_columns);
      if (ramps) {
        add_ramps(key + ".ramp_mw_per_hour", g, transitions);
      }
      for (int32_t step = 0; step < case_.steps && names_starts; ++step) {
        transitions.append(named.starts.emplace_back(), &StartStop::starts, step, 1, 1);
      }
    } else if (limits_starts(unit)) {
      add_start_counts(key, unit, unit.initially_on, on_columns);
    }
    add_switching_ramp(key + ".start_ramp_mw_per_hour", g, unit.start_ramp_mw_per_hour, true);
    add_switching_ramp(key + ".stop_ramp_mw_per_hour", g, unit.stop_ramp_mw_per_hour, false);
    add_curves(key, g, named);
  }

 private:
  struct State {
    int32_t on;
    int32_t power;
  };

  [[nodiscard]] State state_in(size_t g, int32_t step) const {
    return {model_.column_of(step, Layout::generator_on(g)),
            model_.column_of(step, layout_.generator_mw(g))};
  }

  /// Each bend has a column for the output above it. Bounding that by the bend times the state,
  /// and not by the bend alone, gives a unit that is partly on its share of the whole curve: the
  /// perspective form, which is the convex hull of on and off.
  void add_curves(const std::string& key, size_t g, GeneratorTerms& named) {
    const Generator& unit = case_.generators[g];
    for (int32_t step = 0; step < case_.steps && (unit.fuel >= 0 || !unit.bend_mw.empty());
         ++step) {
      const auto [on, power] = state_in(g, step);
      Terms fuel{{on, unit.no_load_fuel_per_hour}, {power, unit.fuel_per_mwh}};
      for (size_t k = 0; k < unit.bend_mw.size() && unit.bend_mw[k] < unit.max_mw; ++k) {
        const std::string bend = "bend" + std::to_string(k + 1);
        const int32_t above = model_.add_column(
            {key, "mw_above_" + bend}, {0, slack_bound(unit.max_mw - unit.bend_mw[k]),
                                        unit.bend_cost_per_mwh[k] * case_.step_hours, false, step});
        model_.add_at_most({key, bend}, step, {{power, 1}, {on, -unit.bend_mw[k]}, {above, -1}}, 0);
        fuel.push_back({above, unit.bend_fuel_per_mwh[k]});
      }
      for (const Term& start : unit.start_fuel > 0 ? named.starts[step] : Terms()) {
        fuel.push_back({start.column, start.coefficient * unit.start_fuel / case_.step_hours});
      }
      named.fuel_per_hour.push_back(std::move(fuel));
    }
  }

  /// Limits the output of a step whose neighbour is off: the one before it for a start, and the one
  /// after it for a stop.
  void add_switching_ramp(const std::string& name, size_t g, double mw_per_hour, bool starts) {
    const Generator& unit = case_.generators[g];
    const double limit_mw = std::max(unit.min_mw, mw_per_hour * case_.step_hours);
    if (mw_per_hour == not_given || limit_mw >= unit.max_mw) {
      return;
    }
    State before{constant(unit.initially_on ? 1 : 0), constant(std::max(0.0, unit.initial_mw))};
    for (int32_t step = 0; step < case_.steps; ++step) {
      const State now = state_in(g, step);
      const auto [running, neighbour] = starts ? std::pair(now, before) : std::pair(before, now);
      require(name, step, -infinity,
              {{running.power, 1}, {running.on, -limit_mw}, {neighbour.on, limit_mw - unit.max_mw}},
              0);
      before = now;
    }
  }

  /// Holds the initial state for what is left of a minimum time that began before the horizon.
  void add_held_steps(const std::string& key, const Generator& unit,
                      const std::vector<int32_t>& on) {
    const double state = unit.initially_on ? 1 : 0;
    for (int32_t step = 0; step < std::min(initially_held_steps(case_, unit), case_.steps);
         ++step) {
      require(key + (unit.initially_on ? ".min_up_minutes" : ".min_down_minutes"), step, state,
              {{on[step], 1}}, state);
    }
  }

  /// Starts and stops, with their cost. StartStop tie each step to all before it, so they are used
  /// only for start limits on a short horizon, or where sums over `span_steps` would be too long.
  Transitions add_transitions(const std::string& key, const Generator& unit,
                              const std::vector<int32_t>& on, int span_steps) {
    constexpr int short_horizon = 48;
    constexpr int max_summed_steps = 100;
    if ((limits_starts(unit) && case_.steps <= short_horizon) || span_steps > max_summed_steps) {
      Transitions counted{add_start_counts(key, unit, unit.initially_on, on), true};
      milp_.costs[counted.columns.back().starts] = unit.start_cost;
      for (const auto [starts, stops] : counted.columns) {
        model_.spanning_columns.insert(model_.spanning_columns.end(), {starts, stops});
      }
      return counted;
    }
    Transitions transitions;
    int32_t was_on = constant(unit.initially_on ? 1 : 0);
    for (int32_t step = 0; step < case_.steps; ++step) {
      // Both may be continuous: these rows make them whole when the states are.
      const auto [start, stop] = transitions.columns.emplace_back(
          StartStop{model_.add_column({key, "start"}, {0, 1, unit.start_cost, false, step}),
                    model_.add_column({key, "stop"}, {0, 1, 0, false, step})});
      model_.add_equal({key, "change_of_state"}, step,
                       {{on[step], 1}, {was_on, -1}, {start, -1}, {stop, 1}}, 0);
      model_.add_at_most({key, "on_after_start"}, step, {{start, 1}, {on[step], -1}}, 0);
      model_.add_at_most({key, "off_after_stop"}, step, {{stop, 1}, {on[step], 1}}, 1);
      was_on = on[step];
    }
    Terms total;
    transitions.append(total, &StartStop::starts, case_.steps - 1, case_.steps, 1);
    require_starts(key, unit, total);
    return transitions;
  }

  /// Rajan and Takriti's rows: a unit that started within its minimum up time runs, and one that
  /// stopped within its minimum down time does not. They look back, so they hold to the last step.
  void add_minimum_time(const std::string& name, bool up, int length,
                        const Transitions& transitions, const std::vector<int32_t>& on) {
    for (int32_t step = 1; length > 1 && step < case_.steps; ++step) {
      Terms terms{{on[step], up ? -1.0 : 1.0}};
      transitions.append(terms, up ? &StartStop::starts : &StartStop::stops, step, length, 1);
      require(name, step, -infinity, std::move(terms), up ? 0 : 1);
    }
  }

  /// The two-period rows of Damci-Kurt, Kucukyavuz, Rajan and Atamturk, for a unit that may start
  /// to, and stop from, any output. A fall is a rise with the two steps swapped.
  void add_ramps(const std::string& name, size_t g, const Transitions& transitions) {
    const Generator& unit = case_.generators[g];
    const double reach_mw = unit.min_mw + unit.ramp_mw_per_hour * case_.step_hours;
    const auto state = [&](int32_t step) {
      return step < 0 ? State{constant(1), constant(unit.initial_mw)} : state_in(g, step);
    };
    const bool has_history = unit.initially_on && unit.initial_mw != not_given;
    for (int32_t step = has_history ? 0 : 1; step < case_.steps; ++step) {
      const auto limit = [&](State low, State high, int32_t StartStop::*exemption) {
        Terms terms{{high.power, 1}, {low.power, -1}, {high.on, -reach_mw}, {low.on, unit.min_mw}};
        transitions.append(terms, exemption, step, 1, reach_mw - unit.max_mw);
        require(name, step, -infinity, std::move(terms), 0);
      };
      const State before = state(step - 1);
      limit(before, state(step), &StartStop::starts);
      limit(state(step), before, &StartStop::stops);
    }
  }
};

}  // namespace

void add_generator_rows(SchedulingModel& model, Formulation formulation, size_t generator) {
  GeneratorRows(model, formulation).add_generator(generator);
}

}  // namespace gridbrace
