#include "model/formulation.hpp"

#include <cmath>

#include "model/generator_rows.hpp"
#include "model/row_writer.hpp"

namespace gridbrace {
namespace {

class Builder : public RowWriter {
 public:
  using RowWriter::RowWriter;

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
};

}  // namespace

void formulate(SchedulingModel& model, Formulation formulation) {
  Builder builder(model, formulation);
  const Case& grid_case = model.features->grid_case();
  for (size_t g = 0; g < grid_case.generators.size(); ++g) {
    add_generator_rows(model, formulation, g);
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
