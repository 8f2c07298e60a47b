/// The module of storages. Its rows and its audit have files of their own.
#include "equipment/storages.hpp"

#include "equipment/modules.hpp"
#include "equipment/start_limits.hpp"
#include "equipment/unit_keys.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

const Section& storage_section() {
  using enum Key::Type;
  // clang-format off
  static const Section section{"storages", "storage", "A storage.", {
    bus_key,
    {"max_charge_mw", number, "", "MW", "Limit on charging"},
    {"max_discharge_mw", number, "", "MW", "Limit on discharging"},
    {"rating_mva", positive, "", "MVA", "The inverter's rating"},
    {"capacity_mwh", number, "", "MWh", "Usable energy"},
    {"efficiency", positive, "", "", "Above 0 and up to 1; applies on charging", {0, 1}},
    {"initial_mwh", number, "required unless cyclic", "MWh", "Level (state of charge) before the first step"},
    {"final_mwh", other, "`initial_mwh`", "MWh",
     "[Level after the last step](model.md#final-levels): a number, a range `[least, most]`, or "
     "`cyclic` for whichever level the schedule starts it at",
     non_negative, "", R"("$ref": "#/definitions/final_level")"},
    {"voltage_droop", curve, "`[[0.92, 1], [0.96, 0], [1.05, 0], [1.08, -1]]`", "",
     "Points of [voltage in pu, share of `rating_mva`]. A grid-forming storage has the "
     "generators' default, without a dead band."},
    {"q_mvar", series, "none", "Mvar",
     "A series of fixed reactive power, fed in if positive, in place of `voltage_droop`. A "
     "grid-forming storage holds it on the main grid, and follows its curve in an island.",
     any_amount},
    {"power_factor", number, "none", "",
     "In place of `q_mvar`: Q follows P. At 0.95 it feeds reactive power in while discharging, and "
     "absorbs it while charging.", power_factors},
    {"initially_charging", flag, "false", "", "Whether it charges before the first step"},
    {"min_starts", count, "0", "", "Fewest starts of charging over the horizon", step_counts},
    {"max_starts", count, "no limit", "", "Most starts of charging", step_counts},
    {"wear_cost_per_mwh", number, "0", "per MWh", "Cost of wear, on the energy discharged"},
    {"self_discharge_per_hour", number, "0", "1/h",
     "The share of its level that an hour loses: 0.01 is 1%. The losses must be recharged to "
     "meet `final_mwh`.", non_negative, "", R"("exclusiveMaximum": 1)"},
    {"grid_forming", flag, "false", "",
     "It takes part in frequency droop and can hold an island alone"},
    {"droop_mw_per_hz", number, "(`max_charge_mw` + `max_discharge_mw`) / 2", "MW/Hz",
     "If grid-forming: extra output per Hz that an island's frequency falls",
     non_negative, "grid_forming"},
    {"backup_minutes", number, "15", "min",
     "If grid-forming: for how long its level must sustain its power in an island. With 0 its "
     "level is not checked.", non_negative, "grid_forming"},
    {"absorb_minutes", number, "none", "min",
     "If grid-forming: for how long it must have room for the power that an island gives it",
     non_negative, "grid_forming"},
    {"frequency_droop", curve, "none", "",
     "Unless grid-forming: points of [an island's frequency deviation in Hz, share of output], as "
     "for [renewables](#renewables)"},
    {"available", series, "1", "",
     "A series of 1, or 0 for maintenance. It then gives and takes no power and is no reserve; "
     "self-discharge goes on."},
  }};
  // clang-format on
  return section;
}

void read_losses(const Entry& entry, Storage& unit) {
  unit.wear_cost_per_mwh = entry.number("wear_cost_per_mwh");
  unit.self_discharge_per_hour = entry.number("self_discharge_per_hour");
  if (unit.self_discharge_per_hour >= 1) {
    throw InputError(entry.node.at("self_discharge_per_hour").where,
                     fmt::format("{} would lose all its energy within an hour.", unit.name),
                     "Give \"self_discharge_per_hour\" as a share below 1: 0.01 for 1%.");
  }
}

void make_cyclic(const Entry& entry, Storage& unit) {
  // A schedule tells the initial level through what is left of it after one step.
  constexpr double min_retention = 1e-3;
  const auto step_s = static_cast<double>(entry.context.series.horizon().step_s);
  if (retention(unit, step_s / seconds_per_hour) < min_retention) {
    throw InputError(
        entry.node.at("final_mwh").where,
        fmt::format("{} loses nearly all its energy in a step, so it cannot be cyclic.",
                    entry.owner()),
        R"(Give "initial_mwh" and "final_mwh" as numbers.)");
  }
  if (const Node* unused = entry.node.find("initial_mwh")) {
    log(LogLevel::warning,
        fmt::format("{}: {} is cyclic, so the schedule chooses its first level. Set "
                    "\"initial_mwh\" to null.",
                    unused->where.text(), entry.owner()));
  }
  unit.cyclic = true;
  unit.initial_mwh = unit.final_mwh = unit.capacity_mwh / 2;  // for code that needs some level
}

void read_levels(const Entry& entry, Storage& unit) {
  const Node& node = entry.node;
  const Node* last = node.find("final_mwh");
  if (last != nullptr && last->scalar == "cyclic") {
    make_cyclic(entry, unit);
    return;
  }
  unit.initial_mwh = unit.final_mwh = node.at("initial_mwh").as_number(non_negative);
  if (last != nullptr && last->is_list() && last->children.size() == 2) {
    unit.final_mwh = last->children[0].as_number(non_negative);
    unit.max_final_mwh = last->children[1].as_number(non_negative);
  } else if (last != nullptr && (!last->is_scalar() || is_letter(last->scalar[0]))) {
    throw InputError(last->where, "\"final_mwh\" must be a number, a range or the word cyclic.",
                     "Write it like 0.5, [0.4, 0.8] or cyclic.");
  } else if (last != nullptr) {
    unit.final_mwh = last->as_number(non_negative);
  }
  if (last != nullptr && unit.final_mwh > highest_final_mwh(unit)) {
    throw InputError(last->where, "the range of \"final_mwh\" falls.",
                     "Give the least level first.");
  }
  check_order(node, "initial_mwh", unit.initial_mwh, "capacity_mwh", unit.capacity_mwh);
  check_order(node, "final_mwh", highest_final_mwh(unit), "capacity_mwh", unit.capacity_mwh);
}

void read_grid_forming(const Entry& entry, Storage& unit) {
  const Node& node = entry.node;
  unit.grid_forming = entry.flag("grid_forming");
  // As for a generator: 2 Hz span its whole range.
  unit.droop_mw_per_hz =
      entry.number("droop_mw_per_hz", (unit.max_charge_mw + unit.max_discharge_mw) / 2);
  unit.backup_minutes = entry.number("backup_minutes");
  const double absorb_minutes = entry.number("absorb_minutes");
  unit.absorb_minutes = unit.grid_forming ? absorb_minutes : not_given;
  if (const Node* curve = node.find("frequency_droop"); curve != nullptr && unit.grid_forming) {
    throw InputError(
        curve->where,
        fmt::format("{} is grid-forming, so it cannot also have a \"frequency_droop\".", node.key),
        "Remove it: \"droop_mw_per_hz\" sets how a grid-forming storage follows the frequency.");
  }
  if (unit.grid_forming && unit.droop_mw_per_hz == 0) {
    throw InputError(node.at("grid_forming").where,
                     fmt::format("{} is grid-forming, but its \"droop_mw_per_hz\" is 0.", node.key),
                     "Give it a droop above 0, with which it can hold an island's frequency.");
  }
}

Storage read_storage(const Entry& entry) {
  // Alone in an island, an inverter's dead band would let the voltage sag to its edge.
  auto unit = placed_unit<Storage>(
      entry, entry.flag("grid_forming") ? generator_droop() : inverter_droop());
  unit.max_charge_mw = entry.number("max_charge_mw");
  unit.max_discharge_mw = entry.number("max_discharge_mw");
  unit.rating_mva = entry.number("rating_mva");
  unit.capacity_mwh = entry.number("capacity_mwh");
  unit.efficiency = entry.number("efficiency");
  unit.initially_charging = entry.flag("initially_charging");
  read_start_limits(entry, unit);
  read_losses(entry, unit);
  read_levels(entry, unit);
  read_grid_forming(entry, unit);
  read_inverter_controls(entry, unit.grid_forming, unit);
  unit.available = read_availability(entry);
  return unit;
}

struct LevelBand {
  double min_mwh;
  double max_mwh;
};

/// The levels from which a storage's own power can reach final_mwh in the steps from `step` on.
LevelBand reachable_band(const Case& whole, const Storage& unit, int step) {
  const double kept = std::max(retention(unit, whole.step_hours), 1e-12);
  const auto level_before = [&](double after_mwh, double power_mw) {
    return std::clamp((after_mwh + drawn_mwh(unit, power_mw, whole.step_hours)) / kept, 0.0,
                      unit.capacity_mwh);
  };
  LevelBand band{unit.final_mwh, highest_final_mwh(unit)};
  for (int later = whole.steps - 1; later >= step; --later) {
    const bool works = is_available(unit, later);
    band = {level_before(band.min_mwh, works ? -unit.max_charge_mw : 0),
            level_before(band.max_mwh, works ? unit.max_discharge_mw : 0)};
  }
  return band;
}

/// Counts the starts of charging in the past, and sets the mode in which the window begins. An idle
/// storage is taken to stay in its mode, which takes the fewest starts.
StartCount follow_modes(const Handover& handover, size_t b, Storage& unit) {
  constexpr int impossible = -(1 << 30);
  int min = 0;
  int max_if_charging = unit.initially_charging ? 0 : impossible;
  int max_if_not = unit.initially_charging ? impossible : 0;
  for (int step = 0; step < handover.range.first; ++step) {
    const double power_mw = handover.value(step, handover.layout.storage_mw(b));
    const bool charges = power_mw < -GB_TOLERANCE;
    const bool discharges = power_mw > GB_TOLERANCE;
    min += charges && !unit.initially_charging ? 1 : 0;
    unit.initially_charging = charges || (unit.initially_charging && !discharges);
    const int to_charging = std::max(max_if_charging, max_if_not + 1);
    max_if_not = charges ? impossible : std::max(max_if_charging, max_if_not);
    max_if_charging = discharges ? impossible : to_charging;
  }
  return {min, unit.initially_charging ? max_if_charging : max_if_not};
}

/// Once the first window has chosen the level of a cyclic storage, that is its final one.
Storage with_cycle_fixed(const Handover& handover, size_t b) {
  Storage unit = handover.whole.storages[b];
  if (unit.cyclic && handover.range.first > 0) {
    unit.cyclic = false;
    unit.initial_mwh = unit.final_mwh =
        std::clamp(initial_level_mwh(handover.whole, b, handover.past), 0.0, unit.capacity_mwh);
  }
  return unit;
}

/// The window's final level lies on the straight line from the initial to the nearest final level,
/// or as near to that line as keeps the horizon's final level within reach. A cyclic storage stays
/// cyclic in the first window.
void inherit_storage(const Handover& handover, size_t b, Storage& unit) {
  const Storage original = with_cycle_fixed(handover, b);
  const StartCount made = follow_modes(handover, b, unit);
  unit.cyclic = original.cyclic;
  unit.final_mwh = original.final_mwh;
  if (handover.range.first > 0) {
    unit.initial_mwh =
        std::clamp(handover.value(handover.range.first - 1, handover.layout.storage_mwh(b)), 0.0,
                   unit.capacity_mwh);
  }
  if (handover.is_last() || unit.cyclic) {
    share_starts(handover, unit, made, 0);
    return;
  }
  const LevelBand band = reachable_band(handover.whole, original, handover.range.end);
  const double share = static_cast<double>(handover.range.end) / handover.whole.steps;
  const double target_mwh =
      std::clamp(original.initial_mwh, original.final_mwh, highest_final_mwh(original));
  unit.max_final_mwh = not_given;
  unit.final_mwh = std::clamp(original.initial_mwh + share * (target_mwh - original.initial_mwh),
                              band.min_mwh, band.max_mwh);
  const double left_if_idle_mwh =
      unit.final_mwh * std::pow(retention(unit, handover.whole.step_hours),
                                handover.whole.steps - handover.range.end);
  share_starts(handover, unit, made, left_if_idle_mwh < original.final_mwh - GB_TOLERANCE ? 1 : 0);
}

class StorageModule : public Module {
 public:
  [[nodiscard]] const Section* section() const override { return &storage_section(); }

  void read(const Node& root, CaseContext& context, Case& grid_case) const override {
    for (const Node& node : named_entries(root, section()->name)) {
      grid_case.storages.push_back(read_storage({node, *section(), context}));
    }
  }

  void list_columns(const Case& grid_case, std::vector<ScheduleColumn>& columns) const override {
    const Layout layout(grid_case);
    for (size_t b = 0; b < layout.storages; ++b) {
      const std::string& name = grid_case.storages[b].name;
      columns.push_back({name + ".mw", layout.storage_mw(b), ScheduleColumn::Use::power});
      columns.push_back({name + ".mwh", layout.storage_mwh(b),
                         grid_case.storages[b].cyclic ? ScheduleColumn::Use::power
                                                      : ScheduleColumn::Use::derived});
    }
  }

  void list_features(const Features& space, size_t step,
                     std::vector<StepFeature>& features) const override {
    const Layout& layout = space.layout();
    for (size_t b = 0; b < layout.storages; ++b) {
      const Storage& unit = space.grid_case().storages[b];
      const auto add = [&](size_t column, const char* name, int32_t role, double lower,
                           double upper) {
        features.push_back({column, unit.name + name, role, b, lower, upper});
      };
      const double max_charge_mw = is_available(unit, step) ? unit.max_charge_mw : 0;
      const double max_discharge_mw = is_available(unit, step) ? unit.max_discharge_mw : 0;
      add(layout.storage_mw(b), ".mw", GB_STORAGE_MW, -max_charge_mw, max_discharge_mw);
      add(layout.storage_mwh(b), ".mwh", GB_STORAGE_MWH, 0, unit.capacity_mwh);
      add(space.charge_mw(b), ".charge_mw", GB_CHARGE_MW, 0, max_charge_mw);
      add(space.discharge_mw(b), ".discharge_mw", GB_DISCHARGE_MW, 0, max_discharge_mw);
    }
  }

  /// A grid-forming storage has lowered the need for reserve instead, whatever its power.
  void list_feeds(const Features& space, size_t /*step*/, std::vector<Feed>& feeds) const override {
    for (size_t b = 0; b < space.layout().storages; ++b) {
      const Storage& unit = space.grid_case().storages[b];
      feeds.push_back({.bus = unit.bus,
                       .column = space.layout().storage_mw(b),
                       .mw_per_unit = 1,
                       .min_mw = -unit.max_charge_mw,
                       .max_mw = unit.max_discharge_mw,
                       .is_reserve = !unit.grid_forming,
                       .output_column = space.discharge_mw(b)});
    }
  }

  void complete(const Case& grid_case, std::span<double> schedule) const override {
    const Layout layout(grid_case);
    for (size_t b = 0; b < layout.storages; ++b) {
      const Storage& unit = grid_case.storages[b];
      const double kept = retention(unit, grid_case.step_hours);
      // The first level of a cyclic storage is a decision.
      double level_mwh = unit.cyclic ? schedule[layout.storage_mwh(b)] : unit.initial_mwh;
      for (size_t step = unit.cyclic ? 1 : 0; step < layout.steps; ++step) {
        const auto point = layout.step(schedule, step);
        level_mwh =
            level_mwh * kept - drawn_mwh(unit, point[layout.storage_mw(b)], grid_case.step_hours);
        point[layout.storage_mwh(b)] = level_mwh;
      }
    }
  }

  /// An oracle has no need of the final level, but may read the initial one.
  [[nodiscard]] std::vector<Addition> additions(const Case& grid_case) const override {
    std::vector<Addition> found;
    const std::vector<Storage>& units = grid_case.storages;
    if (const auto unit = std::ranges::find(units, true, &Storage::cyclic); unit != units.end()) {
      found.push_back({GB_ADDITION_CYCLIC_LEVELS, "cyclic storage " + unit->name});
    }
    const auto has_range = [](const Storage& unit) { return unit.max_final_mwh != not_given; };
    if (const auto unit = std::ranges::find_if(units, has_range); unit != units.end()) {
      found.push_back({GB_ADDITION_FINAL_RANGES, "final range of storage " + unit->name, false});
    }
    return found;
  }

  void add_rows(SchedulingModel& model, Formulation formulation) const override {
    for (size_t b = 0; b < model.features->layout().storages; ++b) {
      add_storage_rows(model, formulation, b);
    }
  }

  void audit(LinearAudit& audit) const override {
    for (size_t b = 0; b < audit.layout.storages; ++b) {
      audit_storage(audit, b);
    }
  }

  [[nodiscard]] std::string explain(const Case& grid_case,
                                    const LinearViolation& violation) const override {
    const auto unit = std::ranges::find(grid_case.storages, violation.element, &Storage::name);
    const std::string state =
        unit != grid_case.storages.end() ? explain_storage(*unit, violation) : "";
    return state.empty() ? "" : fmt::format("storage {} {}", unit->name, state);
  }

  void slice(const Case& /*whole*/, StepRange range, Case& part) const override {
    for (Storage& unit : part.storages) {
      range.cut({&unit.available, &unit.q_mvar});
    }
  }

  void inherit(const Handover& handover, Case& window) const override {
    for (size_t b = 0; b < window.storages.size(); ++b) {
      inherit_storage(handover, b, window.storages[b]);
    }
  }

  [[nodiscard]] std::vector<EndCondition> end_conditions(const Handover& handover) const override {
    std::vector<EndCondition> conditions;
    for (size_t b = 0; b < handover.layout.storages; ++b) {
      const Storage unit = with_cycle_fixed(handover, b);
      if (unit.cyclic) {
        continue;
      }
      const LevelBand band = reachable_band(handover.whole, unit, handover.range.end);
      const auto move_to = [b](Case& window, double level_mwh) {
        Storage& moved = window.storages[b];
        moved.final_mwh = std::clamp(level_mwh, 0.0, moved.capacity_mwh);
      };
      conditions.push_back(
          {"storages." + unit.name + ".final_mwh", band.min_mwh, band.max_mwh, move_to});
    }
    return conditions;
  }
};

}  // namespace

const Module& storage_module() {
  static const StorageModule module;
  return module;
}

}  // namespace gridbrace
