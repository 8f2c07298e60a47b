#include "equipment/quantities.hpp"

#include <gridbrace/balance.hpp>

namespace gridbrace {
namespace {

using QuantityKind = Quantity::Kind;

/// The point's column for what is curtailed of a plant, if it has one.
std::optional<size_t> curtailment_column(const Case& grid_case, size_t plant) {
  std::optional<size_t> found;
  Layout(grid_case).each_curtailment(grid_case, [&](const Renewable& unit, size_t column) {
    found = &unit == &grid_case.renewables[plant] ? column : found;
  });
  return found;
}

/// Calls visit(owner, word, quantity, groups) for the quantity OWNER.WORD, which counts towards
/// GROUP.WORD for each of the groups. Those of the whole microgrid have no owner.
void each_quantity(const Case& grid_case, auto&& visit) {
  using enum Quantity::Kind;
  using Groups = std::initializer_list<std::string_view>;
  const Layout layout(grid_case);
  for (size_t g = 0; const Generator& unit : grid_case.generators) {
    const std::string_view own_fuel =
        unit.fuel >= 0 ? std::string_view(grid_case.fuels[unit.fuel].name) : "";
    const Groups groups{"generators", own_fuel};
    visit(unit.name, "on", {entry, Layout::generator_on(g)}, groups);
    visit(unit.name, "mw", {entry, layout.generator_mw(g)}, groups);
    visit(unit.name, "start", {start, g}, groups);
    if (unit.fuel >= 0) {
      visit(unit.name, "fuel", {fuel, g}, Groups{own_fuel});
    }
    ++g;
  }
  for (size_t b = 0; const Storage& unit : grid_case.storages) {
    const Groups groups{"storages"};
    visit(unit.name, "mw", {entry, layout.storage_mw(b)}, groups);
    visit(unit.name, "mwh", {entry, layout.storage_mwh(b)}, groups);
    visit(unit.name, "charge_mw", {charge, b}, groups);
    visit(unit.name, "discharge_mw", {discharge, b++}, groups);
  }
  for (size_t r = 0; const Renewable& unit : grid_case.renewables) {
    visit(unit.name, "mw", {renewable, r}, Groups{"renewables"});
    visit(unit.name, "curtailed_mw", {curtailed, r++}, Groups{"renewables"});
  }
  for (size_t i = 0; const Injection& unit : grid_case.injections) {
    visit(unit.name, unit.quantity, {entry, layout.injection(i++)}, Groups{});
  }
  visit("grid", "mw", {entry, layout.grid_mw()}, Groups{});
  visit("grid", "buy_mw", {buy}, Groups{});
  visit("grid", "sell_mw", {sell}, Groups{});
  visit("", "load_mw", {load}, Groups{});
  visit("", "capacity_mw", {capacity}, Groups{});
  visit("", "reserve_mw", {reserve}, Groups{});
}

/// The sum of the parts' imports, or with a sign of -1 of their exports.
double traded_mw(const Case& grid_case, size_t step, std::span<const double> point, double sign) {
  double sum_mw = 0;
  for (size_t part = 0; part < std::max<size_t>(1, grid_case.parts.size()); ++part) {
    sum_mw += std::max(0.0, sign * part_import_mw(grid_case, part, step, point));
  }
  return sum_mw;
}

std::pair<double, double> range_of_entry(const Case& grid_case, size_t column, size_t step) {
  const Layout layout(grid_case);
  if (column < layout.generators) {
    return {0, 1};
  }
  if (column < layout.storage_mw(0)) {
    return {0, grid_case.generators[column - layout.generators].max_mw};
  }
  if (column < layout.storage_mwh(0)) {
    const Storage& unit = grid_case.storages[column - layout.storage_mw(0)];
    return {-unit.max_charge_mw, unit.max_discharge_mw};
  }
  if (column < layout.grid_mw()) {
    return {0, grid_case.storages[column - layout.storage_mwh(0)].capacity_mwh};
  }
  if (column == layout.grid_mw()) {
    return {-grid_case.grid.max_sell_mw, grid_case.grid.max_buy_mw};
  }
  return {0, grid_case.injections[column - layout.injection(0)].upper[step]};
}

/// The reserve is linear in a point, so each entry is taken at the end that suits.
std::pair<double, double> range_of_reserve(const Case& grid_case, size_t step) {
  double min_mw = -reserve_need_mw(grid_case, step);
  double max_mw = min_mw;
  for (const Generator& unit : grid_case.generators) {
    max_mw += unit.max_mw;
  }
  for (const Storage& unit : grid_case.storages) {
    min_mw -= unit.grid_forming ? 0 : unit.max_charge_mw;
    max_mw += unit.grid_forming ? 0 : unit.max_discharge_mw;
  }
  for (const Renewable& unit : grid_case.renewables) {
    min_mw -= unit.curtailable ? curtailable_mw(unit, step) : 0;
  }
  for (const Injection& unit : grid_case.injections) {
    (unit.mw_per_unit < 0 ? min_mw : max_mw) += unit.mw_per_unit * unit.upper[step];
  }
  return {min_mw, max_mw};
}

}  // namespace

std::optional<Quantity> find_quantity(const Case& grid_case, std::string_view name) {
  const size_t dot = name.rfind('.');
  const std::string_view wanted_owner = dot != std::string_view::npos ? name.substr(0, dot) : "";
  const std::string_view wanted_word = name.substr(dot + 1);
  std::optional<Quantity> found;
  each_quantity(grid_case, [&](std::string_view owner, std::string_view word, Quantity quantity,
                               const auto& /*groups*/) {
    found = owner == wanted_owner && word == wanted_word ? quantity : found;
  });
  return found;
}

Vocabulary vocabulary_of(const Case& grid_case) {
  Vocabulary singles;
  Vocabulary sums;
  each_quantity(grid_case, [&](std::string_view owner, std::string_view word, Quantity /*unused*/,
                               const auto& groups) {
    const auto name_in = [&](std::string_view first) {
      return std::string(first) + (first.empty() ? "" : ".") + std::string(word);
    };
    singles[name_in(owner)] = {name_in(owner)};
    for (const std::string_view group : groups) {
      if (!group.empty()) {
        sums[name_in(group)].push_back(name_in(owner));
      }
    }
  });
  singles.merge(sums);  // a unit keeps its name, even if a group has it too
  return singles;
}

double value_of(const Case& grid_case, Quantity quantity, size_t step,
                std::span<const double> schedule) {
  const Layout layout(grid_case);
  const auto point = layout.step(schedule, step);
  const size_t index = quantity.index;
  const auto runs = [&](size_t at) {
    return layout.step(schedule, at)[Layout::generator_on(index)] > 0.5;
  };
  const auto starts = [&] {
    return runs(step) && !(step > 0 ? runs(step - 1) : grid_case.generators[index].initially_on);
  };
  const auto curtailed_mw = [&] {
    const std::optional<size_t> column = curtailment_column(grid_case, index);
    return column ? point[*column] : 0;
  };
  switch (quantity.kind) {
    case QuantityKind::entry:
      return point[index];
    case QuantityKind::start:
      return starts() ? 1 : 0;
    case QuantityKind::fuel: {
      const Generator& unit = grid_case.generators[index];
      return (runs(step) ? fuel_per_hour(unit, point[layout.generator_mw(index)]) : 0) +
             (starts() ? unit.start_fuel / grid_case.step_hours : 0);
    }
    case QuantityKind::charge:
      return std::max(0.0, -point[layout.storage_mw(index)]);
    case QuantityKind::discharge:
      return std::max(0.0, point[layout.storage_mw(index)]);
    case QuantityKind::renewable:
      return grid_case.renewables[index].output_mw[step] - curtailed_mw();
    case QuantityKind::curtailed:
      return curtailed_mw();
    case QuantityKind::buy:
      return traded_mw(grid_case, step, point, 1);
    case QuantityKind::sell:
      return traded_mw(grid_case, step, point, -1);
    case QuantityKind::load:
      return grid_case.load_mw[step];
    case QuantityKind::capacity:
      return running_capacity_mw(grid_case, point);
    case QuantityKind::reserve:
      break;
  }
  return spinning_reserve_mw(grid_case, step, point);
}

std::pair<double, double> range_of(const Case& grid_case, Quantity quantity, size_t step) {
  const size_t index = quantity.index;
  switch (quantity.kind) {
    case QuantityKind::entry:
      return range_of_entry(grid_case, index, step);
    case QuantityKind::start:
      return {0, 1};
    case QuantityKind::fuel: {
      const Generator& unit = grid_case.generators[index];
      return {0, fuel_per_hour(unit, unit.max_mw) + unit.start_fuel / grid_case.step_hours};
    }
    case QuantityKind::charge:
      return {0, grid_case.storages[index].max_charge_mw};
    case QuantityKind::discharge:
      return {0, grid_case.storages[index].max_discharge_mw};
    case QuantityKind::renewable:
    case QuantityKind::curtailed: {
      const Renewable& unit = grid_case.renewables[index];
      const double max_mw = unit.curtailable ? curtailable_mw(unit, step) : 0;
      return quantity.kind == QuantityKind::curtailed
                 ? std::pair(0.0, max_mw)
                 : std::pair(unit.output_mw[step] - max_mw, unit.output_mw[step]);
    }
    case QuantityKind::buy:
      return {0, grid_case.grid.max_buy_mw};
    case QuantityKind::sell:
      return {0, grid_case.grid.max_sell_mw};
    case QuantityKind::load:
      return {grid_case.load_mw[step], grid_case.load_mw[step]};
    case QuantityKind::capacity:
      return {0, running_capacity_mw(grid_case, Series(grid_case.generators.size(), 1))};
    case QuantityKind::reserve:
      break;
  }
  return range_of_reserve(grid_case, step);
}

bool spans_steps(const Case& grid_case, Quantity quantity) {
  const Layout layout(grid_case);
  return quantity.kind == QuantityKind::start ||
         (quantity.kind == QuantityKind::fuel &&
          grid_case.generators[quantity.index].start_fuel > 0) ||
         (quantity.kind == QuantityKind::entry && quantity.index >= layout.storage_mwh(0) &&
          quantity.index < layout.grid_mw());
}

}  // namespace gridbrace
