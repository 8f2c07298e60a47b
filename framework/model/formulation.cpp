#include "model/formulation.hpp"

#include <cmath>

namespace gridbrace {
namespace {

/// The columns that count a unit's starts and stops up to a step.
struct Counts {
  int32_t starts;
  int32_t stops;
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
      const int32_t on = milp_.add_binary(step);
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
    if (limits_starts(unit)) {
      add_starts(key, unit, unit.initially_on, on_columns);
    }
  }

  void add_storage(size_t b) {
    const Storage& unit = case_.storages[b];
    const std::string key = "storages." + unit.name;
    const double hours = case_.step_hours;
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
      const int32_t discharge = milp_.add_column({.upper = discharge_mw, .step = step});
      const int32_t before = level;
      level = milp_.add_column({.upper = unit.capacity_mwh, .step = step});
      milp_.add_at_most({{charge, 1}, {charging, -charge_mw}}, 0);                  // eq. 4
      milp_.add_at_most({{discharge, 1}, {charging, discharge_mw}}, discharge_mw);  // eq. 5
      milp_.add_equal(
          {{level, 1}, {before, -1}, {charge, -unit.efficiency * hours}, {discharge, hours}},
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
    append_storage_power(step, supply);
    milp_.add_equal(supply, load_mw);  // eq. 9

    // What the units can take or give at most: far smaller big-Ms than a generous connection.
    const gb_feature& reserve = features_.all()[features_.index(step, features_.reserve_mw())];
    const double buy_mw = std::clamp(-reserve.lower, 0.0, tight_ ? grid.max_buy_mw : infinity);
    const double sell_mw = std::clamp(reserve.upper, 0.0, tight_ ? grid.max_sell_mw : infinity);
    milp_.column_upper[buy] = buy_mw;
    milp_.column_upper[sell] = sell_mw;
    if (!tight_) {
      require("grid.max_buy_mw", step, -infinity, {{buy, 1}}, grid.max_buy_mw);
      require("grid.max_sell_mw", step, -infinity, {{sell, 1}}, grid.max_sell_mw);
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
    append_storage_power(step, available);
    const double load_mw = net_load_mw(case_, step);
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

  void append_storage_power(int32_t step, Terms& terms) {
    for (size_t b = 0; b < layout_.storages; ++b) {
      const Terms& power = expression(step, layout_.storage_mw(b)).terms;
      terms.insert(terms.end(), power.begin(), power.end());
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
  /// that. Without these rows a mode of one half lets the relaxation cycle at will.
  void add_energy_per_start(size_t b, const std::vector<Counts>& counts) {
    const Storage& unit = case_.storages[b];
    const double capacity = unit.capacity_mwh;
    const bool charging = unit.initially_charging;
    int32_t room = constant(charging ? capacity - unit.initial_mwh : 0);
    int32_t stock = constant(charging ? 0 : unit.initial_mwh);
    for (int32_t step = 0; step < case_.steps; ++step) {
      const int32_t mode = model_.charging_columns[b][step];
      const int32_t room_left = milp_.add_column({.upper = capacity, .step = step});
      const int32_t stock_left = milp_.add_column({.upper = capacity, .step = step});
      milp_.add_at_most(
          {{room_left, 1},
           {room, -1},
           {counts[step + 1].starts, -capacity},
           {counts[step].starts, capacity},
           {model_.column_of(step, features_.charge_mw(b)), unit.efficiency * case_.step_hours}},
          0);
      milp_.add_at_most({{room_left, 1}, {mode, -capacity}}, 0);
      milp_.add_at_most({{stock_left, 1},
                         {stock, -1},
                         {counts[step + 1].stops, -capacity},
                         {counts[step].stops, capacity},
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
        rounded.push_back({model_.column_of(step, features_.discharge_mw(b)), 1});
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
  for (int32_t step = 0; step < grid_case.steps; ++step) {
    builder.add_balance(step);
    builder.add_reserve(step);
  }
}

}  // namespace gridbrace
