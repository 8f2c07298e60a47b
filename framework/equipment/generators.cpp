/// The module of generators. Its rows and its audit have files of their own.
#include "equipment/generators.hpp"

#include "equipment/fuels.hpp"
#include "equipment/modules.hpp"
#include "equipment/start_limits.hpp"
#include "equipment/unit_keys.hpp"

namespace gridbrace {
namespace {

const Section& generator_section() {
  using enum Key::Type;
  constexpr std::string_view curve_schema = R"("$ref": "#/definitions/curve")";
  // clang-format off
  static const Section section{"generators", "generator", "A dispatchable generator.", {
    bus_key,
    {"min_mw", number, "", "MW", "Lowest output while running"},
    {"max_mw", number, "", "MW", "Highest output"},
    {"cost_per_mwh", number, "0 with `fuel`, else required", "per MWh",
     "Cost of energy, on top of its fuel", any_amount},
    {"cost_curve", other, "none", "",
     "In place of `cost_per_mwh`: two or more points of [MW, cost per hour] on a "
     "[convex curve](model.md#curves)",
     non_negative, "", curve_schema},
    {"fuel", text, "none", "", "The name of its [fuel](#fuels)"},
    {"fuel_per_mwh", number, "none", "units per MWh", "Fuel consumption"},
    {"fuel_curve", other, "none", "",
     "In place of `fuel_per_mwh`: two or more points of [MW, fuel per hour] on a convex curve",
     non_negative, "", curve_schema},
    {"start_fuel", number, "0", "units", "What a start burns"},
    {"rating_mva", positive, "`max_mw`", "MVA", "Limit on apparent power"},
    {"max_mvar", number, "`rating_mva`", "Mvar", "Full reactive power"},
    {"droop_mw_per_hz", number, "(`max_mw` − `min_mw`) / 2", "MW/Hz",
     "Extra output per Hz that an island's frequency falls"},
    {"voltage_droop", curve, "`[[0.92, 1], [1.08, -1]]`", "",
     "Points of [voltage in pu, share of full reactive power]; linear between them and flat "
     "outside"},
    {"min_output_mw", series, "0", "MW", "A series; above 0 it forces the unit on"},
    {"max_output_mw", series, "`max_mw`", "MW", "A series; at 0 the unit is off"},
    {"available", series, "1", "",
     "A series of 1, or 0 for maintenance. The unit is then off, whatever `min_output_mw` says. "
     "Minimum times still hold, so it cannot start just before."},
    {"min_starts", count, "0", "", "Fewest starts over the horizon", step_counts},
    {"max_starts", count, "no limit", "", "Most starts over the horizon", step_counts},
    {"start_cost", number, "0", "per start", "Booked in the first running step"},
    {"no_load_cost_per_hour", number, "0", "per hour", "Paid while it runs, whatever its output"},
    {"min_up_minutes", number, "0", "min",
     "How long it stays on once started. Rounded up to whole steps; the time may run past the "
     "horizon's end."},
    {"min_down_minutes", number, "0", "min", "How long it stays off once stopped"},
    {"ramp_mw_per_hour", number, "no limit", "MW/h",
     "Limit on the change of output between two running steps, up and down"},
    {"start_ramp_mw_per_hour", number, "no limit", "MW/h",
     "Limit on the rise from 0 to its first running step. It may always start to `min_mw`."},
    {"stop_ramp_mw_per_hour", number, "no limit", "MW/h",
     "Limit on the fall from its last running step to 0"},
    {"initially_on", flag, "false", "", "Whether it runs before the first step"},
    {"initial_state_minutes", number, "long enough to switch", "min",
     "How long it has been on, or off, before the first step"},
    {"initial_mw", number, "none", "MW",
     "With `initially_on`: the output from which the first step ramps. Without it that step is "
     "free.", non_negative, "initially_on"},
  }};
  // clang-format on
  return section;
}

void read_operation(const Entry& entry, Generator& unit) {
  unit.start_cost = entry.number("start_cost");
  unit.start_ramp_mw_per_hour = entry.number("start_ramp_mw_per_hour");
  unit.stop_ramp_mw_per_hour = entry.number("stop_ramp_mw_per_hour");
  unit.no_load_cost_per_hour = entry.number("no_load_cost_per_hour");
  unit.min_up_minutes = entry.number("min_up_minutes");
  unit.min_down_minutes = entry.number("min_down_minutes");
  unit.ramp_mw_per_hour = entry.number("ramp_mw_per_hour");
  unit.initially_on = entry.flag("initially_on");
  unit.initial_state_minutes = entry.number("initial_state_minutes");
  const double initial_mw = entry.number("initial_mw");
  if (unit.initially_on && initial_mw != not_given) {
    check_order(entry.node, "min_mw", unit.min_mw, "initial_mw", initial_mw);
    check_order(entry.node, "initial_mw", initial_mw, "max_mw", unit.max_mw);
    unit.initial_mw = initial_mw;
  }
}

void read_output_limits(const Entry& entry, Generator& unit) {
  unit.min_output_mw = entry.series("min_output_mw");
  // A limit of 0 would keep a synchronous condenser off, though it runs to give reactive power.
  const double no_limit_mw = unit.max_mw > 0 ? unit.max_mw : unit.rating_mva;
  unit.max_output_mw = entry.series("max_output_mw", no_limit_mw);
  if (const Series* shares = embedded_profile(entry, "max_output_mw")) {
    std::ranges::transform(*shares, unit.max_output_mw.begin(),
                           [&](double share) { return std::clamp(share, 0.0, 1.0) * no_limit_mw; });
  }
  const Series available = read_availability(entry);
  zero_where_unavailable(available, unit.min_output_mw);
  zero_where_unavailable(available, unit.max_output_mw);
  check_order(entry.node, "min_output_mw", unit.min_output_mw, "max_mw",
              Series(unit.min_output_mw.size(), unit.max_mw));
  check_order(entry.node, "min_output_mw", unit.min_output_mw, "max_output_mw", unit.max_output_mw);
}

Generator read_generator(const Entry& entry) {
  auto unit = placed_unit<Generator>(entry, generator_droop());
  unit.min_mw = entry.number("min_mw");
  unit.max_mw = entry.number("max_mw");
  check_order(entry.node, "min_mw", unit.min_mw, "max_mw", unit.max_mw);
  unit.rating_mva = entry.number("rating_mva");
  if (unit.rating_mva == not_given) {
    unit.rating_mva = read_positive(entry.node.at("max_mw"));
  }
  unit.max_mvar = entry.number("max_mvar", unit.rating_mva);
  unit.droop_mw_per_hz = entry.number("droop_mw_per_hz", (unit.max_mw - unit.min_mw) / 2);
  read_operation(entry, unit);
  read_generator_cost(entry, unit);
  read_output_limits(entry, unit);
  read_start_limits(entry, unit);
  return unit;
}

void inherit_generator(const Handover& handover, size_t g, Generator& unit) {
  int made = 0;
  for (int step = 0; step < handover.range.first; ++step) {
    const bool on = handover.value(step, Layout::generator_on(g)) > 0.5;
    if (on != unit.initially_on) {
      made += on ? 1 : 0;
      unit.initially_on = on;
      unit.initial_state_minutes = 0;
    }
    if (unit.initial_state_minutes != not_given) {
      unit.initial_state_minutes += 60 * handover.whole.step_hours;
    }
    unit.initial_mw = on ? handover.value(step, handover.layout.generator_mw(g)) : not_given;
  }
  share_starts(handover, unit, {made, made}, 0);
}

class GeneratorModule : public Module {
 public:
  [[nodiscard]] const Section* section() const override { return &generator_section(); }

  void read(const Node& root, CaseContext& context, Case& grid_case) const override {
    for (const Node& node : named_entries(root, section()->name)) {
      grid_case.generators.push_back(read_generator({node, *section(), context}));
    }
  }

  void link(const Node& root, CaseContext& context, Case& grid_case) const override {
    for (size_t g = 0; const Node& node : named_entries(root, section()->name)) {
      read_generator_fuel({node, *section(), context}, grid_case.fuels, grid_case.generators[g++]);
    }
  }

  /// A plugin that prices points itself would see only the first piece of a curve.
  [[nodiscard]] std::vector<Addition> additions(const Case& grid_case) const override {
    for (const Generator& unit : grid_case.generators) {
      if (std::ranges::any_of(unit.bend_cost_per_mwh, [](double rise) { return rise > 0; })) {
        return {{GB_ADDITION_COST_CURVES, "cost curve of generator " + unit.name, false}};
      }
    }
    return {};
  }

  void list_columns(const Case& grid_case, std::vector<ScheduleColumn>& columns) const override {
    const Layout layout(grid_case);
    for (size_t g = 0; g < layout.generators; ++g) {
      const std::string& name = grid_case.generators[g].name;
      columns.push_back({name + ".on", Layout::generator_on(g), ScheduleColumn::Use::on_off});
      columns.push_back({name + ".mw", layout.generator_mw(g), ScheduleColumn::Use::power});
    }
  }

  void list_features(const Features& space, size_t step,
                     std::vector<StepFeature>& features) const override {
    for (size_t g = 0; g < space.layout().generators; ++g) {
      const Generator& unit = space.grid_case().generators[g];
      const double max_on = is_available(unit, step) ? 1 : 0;
      features.push_back(
          {Layout::generator_on(g), unit.name + ".on", GB_GENERATOR_ON, g, 0, max_on});
      features.push_back({space.layout().generator_mw(g), unit.name + ".mw", GB_GENERATOR_MW, g, 0,
                          max_on * unit.max_mw});
    }
  }

  void list_feeds(const Features& space, size_t /*step*/, std::vector<Feed>& feeds) const override {
    for (size_t g = 0; g < space.layout().generators; ++g) {
      const Generator& unit = space.grid_case().generators[g];
      feeds.push_back({.bus = unit.bus,
                       .column = space.layout().generator_mw(g),
                       .mw_per_unit = 1,
                       .min_mw = 0,
                       .max_mw = unit.max_mw,
                       .is_reserve = false,
                       .on_column = Layout::generator_on(g)});
    }
  }

  void round_point(const Case& grid_case, size_t /*step*/, double on_threshold,
                   std::span<double> point) const override {
    const Layout layout(grid_case);
    for (size_t g = 0; g < layout.generators; ++g) {
      const Generator& unit = grid_case.generators[g];
      const bool on = point[Layout::generator_on(g)] > on_threshold;
      double& power_mw = point[layout.generator_mw(g)];
      point[Layout::generator_on(g)] = on ? 1 : 0;
      power_mw = on ? std::clamp(power_mw, unit.min_mw, unit.max_mw) : 0;
    }
  }

  void add_rows(SchedulingModel& model, Formulation formulation) const override {
    for (size_t g = 0; g < model.features->layout().generators; ++g) {
      add_generator_rows(model, formulation, g);
    }
  }

  void each_cost(const Case& grid_case, std::span<const double> schedule,
                 const CostVisitor& visit) const override {
    const Layout layout(grid_case);
    const auto is_on = [&](size_t g, size_t step) {
      return layout.step(schedule, step)[Layout::generator_on(g)] > 0.5;
    };
    for (size_t step = 0; step < layout.steps; ++step) {
      double cost = 0;
      for (size_t g = 0; g < layout.generators; ++g) {
        const Generator& unit = grid_case.generators[g];
        if (is_on(g, step) && !(step > 0 ? is_on(g, step - 1) : unit.initially_on)) {
          cost += unit.start_cost;
        }
      }
      visit(step, &CostParts::starts, cost);
    }
  }

  void audit(LinearAudit& audit) const override {
    for (size_t g = 0; g < audit.layout.generators; ++g) {
      audit_generator(audit, g);
    }
  }

  [[nodiscard]] std::string explain(const Case& grid_case,
                                    const LinearViolation& violation) const override {
    const auto unit = std::ranges::find(grid_case.generators, violation.element, &Generator::name);
    const std::string state =
        unit != grid_case.generators.end() ? explain_generator(*unit, violation) : "";
    return state.empty() ? "" : fmt::format("generator {} {}", unit->name, state);
  }

  void slice(const Case& /*whole*/, StepRange range, Case& part) const override {
    for (Generator& unit : part.generators) {
      range.cut({&unit.min_output_mw, &unit.max_output_mw});
    }
  }

  void inherit(const Handover& handover, Case& window) const override {
    for (size_t g = 0; g < window.generators.size(); ++g) {
      inherit_generator(handover, g, window.generators[g]);
    }
  }
};

}  // namespace

const Module& generator_module() {
  static const GeneratorModule module;
  return module;
}

}  // namespace gridbrace
