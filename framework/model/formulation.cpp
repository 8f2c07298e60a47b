#include "model/formulation.hpp"

#include <cmath>

namespace gridbrace {
namespace {

/// The columns that count a unit's starts and stops up to a step.
struct Counts {
  int32_t starts;
  int32_t stops;
};

/// A generator's starts and stops: counted up to each step, or else one column of each per step.
struct Switches {
  std::vector<Counts> columns;
  bool cumulative = false;

  /// Appends `weight` times the starts or stops of the `length` steps that end with `last`.
  void append(Terms& terms, int32_t Counts::*kind, int32_t last, int32_t length,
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

class Builder {
 public:
  Builder(SchedulingModel& model, Formulation formulation)
      : model_(model),
        milp_(model.milp),
        features_(*model.features),
        layout_(features_.layout()),
        case_(features_.grid_case()),
        tight_(formulation == Formulation::tight) {}

  void add_generator(size_t g) {
    const Generator& unit = case_.generators[g];
    const std::string key = "generators." + unit.name;
    std::vector<int32_t> on_columns;
    for (int32_t step = 0; step < case_.steps; ++step) {
      const int32_t on =
          milp_.add_column({0, 1, unit.no_load_cost_per_hour * case_.step_hours, true, step});
      const int32_t power =
          milp_.add_column({0, unit.max_mw, unit.cost_per_mwh * case_.step_hours, false, step});
      const double least_mw = unit.min_output_mw[step];
      const double most_mw = std::min(unit.max_output_mw[step], unit.max_mw);
      milp_.add_at_least({{power, 1}, {on, -unit.min_mw}}, 0);  // eq. 3
      milp_.add_at_most({{power, 1}, {on, tight_ ? -most_mw : -unit.max_mw}}, 0);
      if (least_mw > 0) {  // eq. 12
        require(key + ".min_output_mw", step, least_mw, {{power, 1}}, infinity);
      }
      if (most_mw < unit.max_mw) {
        require(key + ".max_output_mw", step, -infinity, {{power, 1}}, most_mw);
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
    if (unit.start_cost > 0 || up_steps > 1 || down_steps > 1 || ramps) {
      const Switches switches = add_switches(key, unit, on_columns, std::max(up_steps, down_steps));
      add_minimum_time(key + ".min_up_minutes", true, up_steps, switches, on_columns);
      add_minimum_time(key + ".min_down_minutes", false, down_steps, switches, on_columns);
      if (ramps) {
        add_ramps(key + ".ramp_mw_per_hour", g, switches);
      }
    } else if (limits_starts(unit)) {
      add_starts(key, unit, unit.initially_on, on_columns);
    }
  }

  void add_curtailment(const Renewable& unit, size_t column) {
    const double cost = unit.curtailment_cost_per_mwh * case_.step_hours;
    for (int32_t step = 0; step < case_.steps; ++step) {
      expression(step, column).terms = {
          {milp_.add_column({0, curtailable_mw(unit, step), cost, false, step}), 1}};
    }
  }

  void add_storage(size_t b) {
    const Storage& unit = case_.storages[b];
    const std::string key = "storages." + unit.name;
    const double hours = case_.step_hours;
    const double kept = retention(unit, hours);
    // One step cannot move more than the whole capacity.
    const double charge_mw =
        std::min(unit.max_charge_mw, unit.capacity_mwh / unit.efficiency / hours);
    const double discharge_mw = std::min(unit.max_discharge_mw, unit.capacity_mwh / hours);
    std::vector<int32_t>& modes = model_.charging_columns.emplace_back();
    int32_t level = constant(unit.initial_mwh);
    for (int32_t step = 0; step < case_.steps; ++step) {
      const bool waste_pays = unit.efficiency < 1 && case_.grid.sell_price[step] <= 0;
      const int32_t charging = milp_.add_column({0, 1, 0, limits_starts(unit) || waste_pays, step});
      const int32_t charge = milp_.add_column({.upper = charge_mw, .step = step});
      const int32_t discharge =
          milp_.add_column({0, discharge_mw, unit.wear_cost_per_mwh * hours, false, step});
      const int32_t before = level;
      level = milp_.add_column({.upper = unit.capacity_mwh, .step = step});
      milp_.add_at_most({{charge, 1}, {charging, -charge_mw}}, 0);                  // eq. 4
      milp_.add_at_most({{discharge, 1}, {charging, discharge_mw}}, discharge_mw);  // eq. 5
      milp_.add_equal(
          {{level, 1}, {before, -kept}, {charge, -unit.efficiency * hours}, {discharge, hours}},
          0);  // eq. 6
      expression(step, layout_.storage_mw(b)).terms = {{discharge, 1}, {charge, -1}};
      expression(step, layout_.storage_mwh(b)).terms = {{level, 1}};
      expression(step, features_.charge_mw(b)).terms = {{charge, 1}};
      expression(step, features_.discharge_mw(b)).terms = {{discharge, 1}};
      modes.push_back(charging);
    }
    require(key + ".final_mwh", case_.steps - 1, unit.final_mwh, {{level, 1}}, unit.final_mwh);
    if (limits_starts(unit)) {
      const auto counts = add_starts(key, unit, unit.initially_charging, modes);
      if (tight_ && unit.max_starts != unlimited_starts) {
        add_energy_per_start(b, counts);
      }
    }
  }

  void add_balance(int32_t step) {
    const Grid& grid = case_.grid;
    const double load_mw = net_load_mw(case_, step);
    const int32_t buy =
        milp_.add_column({.cost = grid.buy_price[step] * case_.step_hours, .step = step});
    const int32_t sell =
        milp_.add_column({.cost = -grid.sell_price[step] * case_.step_hours, .step = step});
    Terms supply{{buy, 1}, {sell, -1}};
    expression(step, layout_.grid_mw()).terms = supply;
    for (size_t g = 0; g < layout_.generators; ++g) {
      supply.push_back(expression(step, layout_.generator_mw(g)).terms.front());
    }
    for (size_t b = 0; b < layout_.storages; ++b) {
      append_storage_power(step, b, supply);
    }
    append_curtailment(step, supply);
    milp_.add_equal(supply, load_mw);  // eq. 9

    // What the units can take or give at most: far smaller big-Ms than a generous connection.
    const auto [least_mw, most_mw] = surplus_range_mw(step);
    const double buy_mw = std::clamp(-least_mw, 0.0, tight_ ? grid.max_buy_mw : infinity);
    const double sell_mw = std::clamp(most_mw, 0.0, tight_ ? grid.max_sell_mw : infinity);
    milp_.column_upper[buy] = buy_mw;
    milp_.column_upper[sell] = sell_mw;
    if (!tight_) {
      require(grid.connected ? "grid.max_buy_mw" : "the load without a grid", step, -infinity,
              {{buy, 1}}, grid.max_buy_mw);
      require(grid.connected ? "grid.max_sell_mw" : "the ban on a surplus without a grid", step,
              -infinity, {{sell, 1}}, grid.max_sell_mw);
    }
    // Otherwise buying and selling at once never pays, and eq. 7 and 8 hold by themselves.
    if (grid.sell_price[step] > grid.buy_price[step] && buy_mw > 0 && sell_mw > 0) {
      const int32_t selling = milp_.add_binary(step);
      milp_.add_at_most({{buy, 1}, {selling, buy_mw}}, buy_mw);
      milp_.add_at_most({{sell, 1}, {selling, -sell_mw}}, 0);
    }
  }

  void add_reserve(int32_t step) {
    Terms capacity;
    for (size_t g = 0; g < layout_.generators; ++g) {
      capacity.push_back(
          {model_.column_of(step, Layout::generator_on(g)), case_.generators[g].max_mw});
    }
    Terms available = capacity;
    for (size_t b = 0; b < layout_.storages; ++b) {
      if (!case_.storages[b].grid_forming) {
        append_storage_power(step, b, available);
      }
    }
    append_curtailment(step, available);
    const double load_mw = reserve_need_mw(case_, step);
    expression(step, features_.capacity_mw()).terms = capacity;        // eq. 16
    expression(step, features_.reserve_mw()) = {available, -load_mw};  // eq. 17
    if (!case_.min_reserve_mw.empty()) {                               // eq. 18
      const double needed_mw = load_mw + case_.min_reserve_mw[step];
      require("reserve.min_mw", step, needed_mw, available, infinity);
      if (tight_ && needed_mw > 0) {
        add_rounded_reserve(step, capacity, needed_mw);
      }
    }
    if (!case_.max_reserve_mw.empty()) {
      require("reserve.max_mw", step, -infinity, available, load_mw + case_.max_reserve_mw[step]);
    }
  }

 private:
  static bool limits_starts(const auto& unit) {
    return unit.min_starts > 0 || unit.max_starts != unlimited_starts;
  }

  Expression& expression(size_t step, size_t column) {
    return model_.expressions[features_.index(step, column)];
  }

  /// A fixed column, for the state before the horizon.
  int32_t constant(double value) { return milp_.add_column({value, value}); }

  void require(std::string name, int32_t step, double lower, Terms terms, double upper) {
    const int32_t row = milp_.add_row(lower, std::move(terms), upper);
    model_.requirements.push_back({std::move(name), step, row});
  }

  void append_storage_power(int32_t step, size_t b, Terms& terms) {
    const Terms& power = expression(step, layout_.storage_mw(b)).terms;
    terms.insert(terms.end(), power.begin(), power.end());
  }

  void append_curtailment(int32_t step, Terms& terms) {
    layout_.each_curtailment(case_, [&](const Renewable&, size_t column) {
      terms.push_back({model_.column_of(step, column), -1});
    });
  }

  /// The least and the most that the units can leave over for the grid.
  [[nodiscard]] std::pair<double, double> surplus_range_mw(int32_t step) const {
    double least_mw = -net_load_mw(case_, step);
    double most_mw = least_mw + features_.all()[features_.capacity_mw()].upper;
    for (const Storage& unit : case_.storages) {
      least_mw -= unit.max_charge_mw;
      most_mw += unit.max_discharge_mw;
    }
    layout_.each_curtailment(
        case_, [&](const Renewable& unit, size_t) { least_mw -= curtailable_mw(unit, step); });
    return {least_mw, most_mw};
  }

  /// What is left of a minimum time that began before the horizon.
  void add_held_steps(const std::string& key, const Generator& unit,
                      const std::vector<int32_t>& on) {
    const double state = unit.initially_on ? 1 : 0;
    for (int32_t step = 0; step < std::min(initially_held_steps(case_, unit), case_.steps);
         ++step) {
      require(key + (unit.initially_on ? ".min_up_minutes" : ".min_down_minutes"), step, state,
              {{on[step], 1}}, state);
    }
  }

  /// Starts and stops, with their cost. Counts tie each step to all before it, so they are used
  /// only where start limits need them, or where sums over `span_steps` would make rows too long.
  Switches add_switches(const std::string& key, const Generator& unit,
                        const std::vector<int32_t>& on, int span_steps) {
    constexpr int longest_sum = 100;
    if (limits_starts(unit) || span_steps > longest_sum) {
      Switches counted{add_starts(key, unit, unit.initially_on, on), true};
      milp_.costs[counted.columns.back().starts] = unit.start_cost;
      for (const auto [starts, stops] : counted.columns) {
        model_.spanning_columns.insert(model_.spanning_columns.end(), {starts, stops});
      }
      return counted;
    }
    Switches switches;
    int32_t was_on = constant(unit.initially_on ? 1 : 0);
    for (int32_t step = 0; step < case_.steps; ++step) {
      // These rows make both whole when the states are.
      const auto [start, stop] = switches.columns.emplace_back(
          Counts{milp_.add_column({0, 1, unit.start_cost, false, step}),
                 milp_.add_column({0, 1, 0, false, step})});
      milp_.add_equal({{on[step], 1}, {was_on, -1}, {start, -1}, {stop, 1}}, 0);
      milp_.add_at_most({{start, 1}, {on[step], -1}}, 0);
      milp_.add_at_most({{stop, 1}, {on[step], 1}}, 1);
      was_on = on[step];
    }
    return switches;
  }

  /// Rajan and Takriti's rows: a unit that started within its minimum up time runs, and one that
  /// stopped within its minimum down time does not. They look back, so they hold to the last step.
  void add_minimum_time(const std::string& name, bool up, int length, const Switches& switches,
                        const std::vector<int32_t>& on) {
    for (int32_t step = 1; length > 1 && step < case_.steps; ++step) {
      Terms terms{{on[step], up ? -1.0 : 1.0}};
      switches.append(terms, up ? &Counts::starts : &Counts::stops, step, length, 1);
      require(name, step, -infinity, std::move(terms), up ? 0 : 1);
    }
  }

  /// The two-period rows of Damci-Kurt, Kucukyavuz, Rajan and Atamturk, for a unit that may start
  /// to, and stop from, any output. A fall is a rise with the two steps swapped.
  void add_ramps(const std::string& name, size_t g, const Switches& switches) {
    struct State {
      int32_t on;
      int32_t power;
    };
    const Generator& unit = case_.generators[g];
    const double reach_mw = unit.min_mw + unit.ramp_mw_per_hour * case_.step_hours;
    const auto state = [&](int32_t step) {
      return step < 0 ? State{constant(1), constant(unit.initial_mw)}
                      : State{model_.column_of(step, Layout::generator_on(g)),
                              model_.column_of(step, layout_.generator_mw(g))};
    };
    const bool has_history = unit.initially_on && unit.initial_mw != not_given;
    for (int32_t step = has_history ? 0 : 1; step < case_.steps; ++step) {
      const auto limit = [&](State low, State high, int32_t Counts::*exemption) {
        Terms terms{{high.power, 1}, {low.power, -1}, {high.on, -reach_mw}, {low.on, unit.min_mw}};
        switches.append(terms, exemption, step, 1, reach_mw - unit.max_mw);
        require(name, step, -infinity, std::move(terms), 0);
      };
      const State before = state(step - 1);
      limit(before, state(step), &Counts::starts);
      limit(state(step), before, &Counts::stops);
    }
  }

  /// Eq. 13 to 15, by counting the starts and the stops so far: "has it started by now?" splits a
  /// search far more evenly than "does it run now?". Returns both counts, from before step 0 on.
  std::vector<Counts> add_starts(const std::string& key, const auto& unit, bool initially_active,
                                 const std::vector<int32_t>& modes) {
    const double most =
        unit.max_starts != unlimited_starts && tight_ ? unit.max_starts : case_.steps;
    const double before = initially_active ? 1 : 0;
    std::vector<Counts> counts{{constant(0), constant(0)}};
    for (int32_t step = 0; step < case_.steps; ++step) {
      const auto [started, stopped] = counts.back();
      const auto [starts, stops] =
          counts.emplace_back(Counts{milp_.add_column({0, most, 0, true, step}),
                                     milp_.add_column({0, most + before, 0, true, step})});
      milp_.add_equal({{modes[step], 1}, {starts, -1}, {stops, 1}}, before);
      milp_.add_at_least({{starts, 1}, {started, -1}}, 0);
      milp_.add_at_least({{stops, 1}, {stopped, -1}}, 0);
      // No start and stop in one step.
      milp_.add_at_most({{stops, 1}, {started, -1}}, before);
      milp_.add_at_most({{starts, 1}, {stopped, -1}}, 1 - before);
      model_.counter_columns.insert(model_.counter_columns.end(), {starts, stops});
    }
    const Terms total{{counts.back().starts, 1}};
    if (unit.min_starts > 0) {
      require(key + ".min_starts", GB_NO_STEP, unit.min_starts, total, infinity);
    }
    if (unit.max_starts != unlimited_starts) {
      require(key + ".max_starts", GB_NO_STEP, -infinity, total, unit.max_starts);
    }
    return counts;
  }

  /// One spell of charging stores at most the capacity, and one spell between them gives at most
  /// that. Without these rows a mode of one half lets the relaxation cycle at will. Self-discharge
  /// makes more room while it charges, and takes from its stock.
  void add_energy_per_start(size_t b, const std::vector<Counts>& counts) {
    const Storage& unit = case_.storages[b];
    const double capacity = unit.capacity_mwh;
    const double kept = retention(unit, case_.step_hours);
    const double budget = kept * capacity;
    const bool charging = unit.initially_charging;
    int32_t room = constant(charging ? capacity - unit.initial_mwh : 0);
    int32_t stock = constant(charging ? 0 : unit.initial_mwh);
    for (int32_t step = 0; step < case_.steps; ++step) {
      const int32_t mode = model_.charging_columns[b][step];
      const int32_t room_left = milp_.add_column({.upper = capacity, .step = step});
      const int32_t stock_left = milp_.add_column({.upper = capacity, .step = step});
      milp_.add_at_most(
          {{room_left, 1},
           {room, -kept},
           {mode, budget - capacity},
           {counts[step + 1].starts, -budget},
           {counts[step].starts, budget},
           {model_.column_of(step, features_.charge_mw(b)), unit.efficiency * case_.step_hours}},
          0);
      milp_.add_at_most({{room_left, 1}, {mode, -capacity}}, 0);
      milp_.add_at_most({{stock_left, 1},
                         {stock, -kept},
                         {counts[step + 1].stops, -budget},
                         {counts[step].stops, budget},
                         {model_.column_of(step, features_.discharge_mw(b)), case_.step_hours}},
                        0);
      milp_.add_at_most({{stock_left, 1}, {mode, capacity}}, capacity);
      room = room_left;
      stock = stock_left;
    }
  }

  /// Mixed-integer rounding of eq. 18, with the need itself and the units' sizes as divisors.
  void add_rounded_reserve(int32_t step, const Terms& capacity, double needed_mw) {
    constexpr size_t most_divisors = 4;
    std::vector<double> divisors{needed_mw};
    for (const Term& unit : capacity) {
      if (unit.coefficient > 0 && unit.coefficient < needed_mw) {
        divisors.push_back(unit.coefficient);
      }
    }
    std::sort(divisors.rbegin(), divisors.rend());
    divisors.erase(std::unique(divisors.begin(), divisors.end()), divisors.end());
    divisors.resize(std::min(divisors.size(), most_divisors));
    for (const double divisor : divisors) {
      const double units = std::ceil(needed_mw / divisor);
      const double remainder_mw = needed_mw - (units - 1) * divisor;
      if (remainder_mw < 0.01 * divisor) {
        continue;
      }
      Terms rounded;
      for (const auto& [on, size_mw] : capacity) {
        const double whole = std::floor(size_mw / divisor);
        const double worth_mw =
            whole * remainder_mw + std::min(size_mw - whole * divisor, remainder_mw);
        rounded.push_back({on, std::min(worth_mw, units * remainder_mw)});
      }
      for (size_t b = 0; b < layout_.storages; ++b) {
        if (!case_.storages[b].grid_forming) {  // else it has lowered the need
          rounded.push_back({model_.column_of(step, features_.discharge_mw(b)), 1});
        }
      }
      milp_.add_at_least(rounded, units * remainder_mw);
    }
  }

  SchedulingModel& model_;
  Model& milp_;
  const Features& features_;
  const Layout& layout_;
  const Case& case_;
  bool tight_;
};

}  // namespace

void formulate(SchedulingModel& model, Formulation formulation) {
  Builder builder(model, formulation);
  const Case& grid_case = model.features->grid_case();
  for (size_t g = 0; g < grid_case.generators.size(); ++g) {
    builder.add_generator(g);
  }
  for (size_t b = 0; b < grid_case.storages.size(); ++b) {
    builder.add_storage(b);
  }
  model.features->layout().each_curtailment(grid_case, [&](const Renewable& unit, size_t column) {
    builder.add_curtailment(unit, column);
  });
  for (int32_t step = 0; step < grid_case.steps; ++step) {
    builder.add_balance(step);
    builder.add_reserve(step);
  }
}

}  // namespace gridbrace
