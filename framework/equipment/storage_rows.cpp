#include "equipment/storages.hpp"
#include "model/row_writer.hpp"

namespace gridbrace {
namespace {

class StorageRows : public RowWriter {
 public:
  using RowWriter::RowWriter;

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
    const int32_t initial =
        unit.cyclic ? model_.add_column({key, "initial_mwh"}, {.upper = unit.capacity_mwh})
                    : constant(unit.initial_mwh);
    int32_t level = initial;
    for (int32_t step = 0; step < case_.steps; ++step) {
      const bool waste_pays = unit.efficiency < 1 && case_.grid.sell_price[step] <= 0;
      const int32_t charging = model_.add_column(
          {key, "charging"}, {0, 1, 0, limits_starts(unit) || waste_pays || is_exact_, step});
      const int32_t charge =
          model_.add_column({key, "charge_mw"}, {.upper = charge_mw, .step = step});
      const int32_t discharge = model_.add_column(
          {key, "discharge_mw"}, {0, discharge_mw, unit.wear_cost_per_mwh * hours, false, step});
      const int32_t before = level;
      level = model_.add_column({key, "mwh"}, {.upper = unit.capacity_mwh, .step = step});
      // Eq. 4 to 6.
      model_.add_at_most({key, "max_charge_mw"}, step, {{charge, 1}, {charging, -charge_mw}}, 0);
      model_.add_at_most({key, "max_discharge_mw"}, step,
                         {{discharge, 1}, {charging, discharge_mw}}, discharge_mw);
      model_.add_equal(
          {key, "energy_balance"}, step,
          {{level, 1}, {before, -kept}, {charge, -unit.efficiency * hours}, {discharge, hours}}, 0);
      if (is_exact_ && waste_pays) {
        // A step that only charges or only discharges finds the room, or the energy, at its start.
        model_.add_at_most({key, "room_to_charge"}, step,
                           {{before, kept}, {charge, unit.efficiency * hours}}, unit.capacity_mwh);
        model_.add_at_least({key, "energy_to_discharge"}, step,
                            {{before, kept}, {discharge, -hours}}, 0);
      }
      if (!is_available(unit, step)) {
        require(key + ".available", step, -infinity, {{charge, 1}, {discharge, 1}}, 0);
      }
      expression(step, layout_.storage_mw(b)).terms = {{discharge, 1}, {charge, -1}};
      expression(step, layout_.storage_mwh(b)).terms = {{level, 1}};
      expression(step, features_.charge_mw(b)).terms = {{charge, 1}};
      expression(step, features_.discharge_mw(b)).terms = {{discharge, 1}};
      modes.push_back(charging);
    }
    if (unit.cyclic) {
      require(key + ".final_mwh", case_.steps - 1, 0, {{level, 1}, {initial, -1}}, 0);
    } else if (!unit.has_free_end) {
      require(key + ".final_mwh", case_.steps - 1, unit.final_mwh, {{level, 1}},
              highest_final_mwh(unit));
    }
    if (limits_starts(unit)) {
      const auto counts = add_start_counts(key, unit, unit.initially_charging, modes);
      if (is_tight_ && unit.max_starts != unlimited_starts) {
        add_energy_per_start(key, b, counts);
      }
    }
  }

 private:
  /// Valid inequalities for a limit on starts: one spell of charging stores at most the capacity,
  /// and the spell up to the next one gives at most that. Without them a mode of one half lets the
  /// relaxation cycle at will. `room` and `stock` are what the present spell may still store and
  /// give. Self-discharge adds to the room, and takes from the stock.
  void add_energy_per_start(const std::string& key, size_t b,
                            const std::vector<StartStop>& counts) {
    const Storage& unit = case_.storages[b];
    const double capacity = unit.capacity_mwh;
    const double kept = retention(unit, case_.step_hours);
    const double budget = kept * capacity;
    const bool charging = unit.initially_charging;
    int32_t room = constant(charging ? capacity - (unit.cyclic ? 0 : unit.initial_mwh) : 0);
    int32_t stock = constant(charging ? 0 : unit.cyclic ? capacity : unit.initial_mwh);
    for (int32_t step = 0; step < case_.steps; ++step) {
      const int32_t mode = model_.charging_columns[b][step];
      const int32_t room_left =
          model_.add_column({key, "spell_room_mwh"}, {.upper = capacity, .step = step});
      const int32_t stock_left =
          model_.add_column({key, "spell_stock_mwh"}, {.upper = capacity, .step = step});
      model_.add_at_most(
          {key, "spell_room"}, step,
          {{room_left, 1},
           {room, -kept},
           {mode, budget - capacity},
           {counts[step + 1].starts, -budget},
           {counts[step].starts, budget},
           {model_.column_of(step, features_.charge_mw(b)), unit.efficiency * case_.step_hours}},
          0);
      model_.add_at_most({key, "spell_room_if_charging"}, step, {{room_left, 1}, {mode, -capacity}},
                         0);
      model_.add_at_most({key, "spell_stock"}, step,
                         {{stock_left, 1},
                          {stock, -kept},
                          {counts[step + 1].stops, -budget},
                          {counts[step].stops, budget},
                          {model_.column_of(step, features_.discharge_mw(b)), case_.step_hours}},
                         0);
      model_.add_at_most({key, "spell_stock_unless_charging"}, step,
                         {{stock_left, 1}, {mode, capacity}}, capacity);
      room = room_left;
      stock = stock_left;
    }
  }
};

}  // namespace

void add_storage_rows(SchedulingModel& model, Formulation formulation, size_t storage) {
  StorageRows(model, formulation).add_storage(storage);
}

}  // namespace gridbrace
