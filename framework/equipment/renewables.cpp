/// The module of renewable plants. A curtailable one has a column for the curtailed power.
#include <fmt/core.h>

#include "equipment/modules.hpp"
#include "equipment/unit_keys.hpp"
#include "model/row_writer.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

const Section& renewable_section() {
  using enum Key::Type;
  // clang-format off
  static const Section section{"renewables", "renewable",
                               "A plant that follows its forecast, unless it is curtailed.", {
    bus_key,
    {"peak_mw", number, "", "MW", "Output at a profile of 1"},
    {"profile", series, "", "", "A series of factors on `peak_mw`", any_amount},
    {"rating_mva", positive, "", "MVA",
     "The inverter's rating. An output above ten times this gives a warning, since the units are "
     "probably wrong."},
    {"voltage_droop", curve, "as for storages", "",
     "Points of [voltage in pu, share of `rating_mva`]"},
    {"q_mvar", series, "none", "Mvar",
     "A series of fixed reactive power, fed in if positive, in place of the curve. The rating "
     "then limits the apparent power.", any_amount},
    {"power_factor", number, "none", "",
     "In place of `q_mvar`: Q follows the actual output. 0.95 feeds reactive power in, and −0.95 "
     "absorbs it.", power_factors},
    {"curtailable", flag, "false", "",
     "The schedule may take anything from nothing to the full output"},
    {"curtailment_cost_per_mwh", number, "0", "per MWh",
     "If curtailable: the cost of energy not taken", any_amount, "curtailable"},
    {"frequency_droop", curve, "none", "",
     "Points of [an island's frequency deviation in Hz, share of output], such as "
     "`[[0.2, 1], [2.7, 0]]`; linear between them and flat outside. The share is 1 at 0 Hz and "
     "never rises."},
    {"available", series, "1", "",
     "A series of 1, or 0 for maintenance. It then gives no active or reactive power."},
  }};
  // clang-format on
  return section;
}

Renewable read_renewable(const Entry& entry) {
  auto unit = placed_unit<Renewable>(entry, inverter_droop());
  unit.rating_mva = entry.number("rating_mva");
  const double peak_mw = entry.number("peak_mw");
  const Series* embedded = embedded_profile(entry, "profile");
  unit.output_mw = embedded != nullptr ? *embedded : entry.series("profile");
  for (double& output_mw : unit.output_mw) {
    output_mw *= peak_mw;
  }
  unit.available = read_availability(entry);
  zero_where_unavailable(unit.available, unit.output_mw);
  read_inverter_controls(entry, false, unit);
  constexpr double max_oversizing = 10;
  if (const double max_mw = std::ranges::max(unit.output_mw);
      max_mw > max_oversizing * unit.rating_mva) {
    log(LogLevel::warning,
        fmt::format("{}: renewable {} gives up to {:g} MW through an inverter of {:g} MVA. Check "
                    "the units: the profile is a share of peak_mw, and \"scale\" converts one.",
                    entry.node.where.text(), unit.name, max_mw, unit.rating_mva));
  }
  unit.curtailable = entry.flag("curtailable");
  unit.curtailment_cost_per_mwh = entry.number("curtailment_cost_per_mwh");
  return unit;
}

class CurtailmentRows : public RowWriter {
 public:
  using RowWriter::RowWriter;

  void add_all() {
    layout_.each_curtailment(case_, [&](const Renewable& unit, size_t column) {
      const double cost = unit.curtailment_cost_per_mwh * case_.step_hours;
      const std::string key = "renewables." + unit.name;
      for (int32_t step = 0; step < case_.steps; ++step) {
        expression(step, column).terms = {
            {model_.add_column({key, "curtailed_mw"},
                               {0, curtailable_mw(unit, step), cost, false, step}),
             1}};
      }
    });
  }
};

class RenewableModule : public Module {
 public:
  [[nodiscard]] const Section* section() const override { return &renewable_section(); }

  void read(const Node& root, CaseContext& context, Case& grid_case) const override {
    for (const Node& node : named_entries(root, section()->name)) {
      grid_case.renewables.push_back(read_renewable({node, *section(), context}));
    }
  }

  void list_columns(const Case& grid_case, std::vector<ScheduleColumn>& columns) const override {
    Layout(grid_case).each_curtailment(grid_case, [&](const Renewable& unit, size_t column) {
      columns.push_back({unit.name + ".curtailed_mw", column, ScheduleColumn::Use::optional_power});
    });
  }

  void list_features(const Features& space, size_t step,
                     std::vector<StepFeature>& features) const override {
    const Case& grid_case = space.grid_case();
    space.layout().each_curtailment(grid_case, [&](const Renewable& unit, size_t column) {
      const auto index = static_cast<size_t>(&unit - grid_case.renewables.data());
      features.push_back({column, unit.name + ".curtailed_mw", GB_CURTAILED_MW, index, 0,
                          curtailable_mw(unit, step)});
    });
  }

  /// The forecast itself is part of the net load.
  void list_feeds(const Features& space, size_t step, std::vector<Feed>& feeds) const override {
    space.layout().each_curtailment(space.grid_case(), [&](const Renewable& unit, size_t column) {
      feeds.push_back({.bus = unit.bus,
                       .column = column,
                       .mw_per_unit = -1,
                       .min_mw = -curtailable_mw(unit, step),
                       .max_mw = 0,
                       .is_reserve = true});
    });
  }

  void round_point(const Case& grid_case, size_t step, double /*on_threshold*/,
                   std::span<double> point) const override {
    Layout(grid_case).each_curtailment(grid_case, [&](const Renewable& unit, size_t column) {
      point[column] = std::clamp(point[column], 0.0, curtailable_mw(unit, step));
    });
  }

  void add_rows(SchedulingModel& model, Formulation formulation) const override {
    CurtailmentRows(model, formulation).add_all();
  }

  void audit(LinearAudit& audit) const override {
    audit.layout.each_curtailment(audit.grid_case, [&](const Renewable& unit, size_t column) {
      for (int step = 0; step < audit.grid_case.steps; ++step) {
        const double power_mw = audit.value(step, column);
        audit.check("curtailed_mw", unit.name, step,
                    std::max(-power_mw, power_mw - curtailable_mw(unit, step)));
      }
    });
  }

  [[nodiscard]] std::string explain(const Case& /*grid_case*/,
                                    const LinearViolation& violation) const override {
    return violation.kind != "curtailed_mw"
               ? ""
               : fmt::format(
                     "plant {} curtailed {:.4g} MW outside the range from nothing to its output",
                     violation.element, violation.value);
  }

  void slice(const Case& /*whole*/, StepRange range, Case& part) const override {
    range.cut({&part.renewables_mw});
    for (Renewable& unit : part.renewables) {
      range.cut({&unit.output_mw, &unit.available, &unit.q_mvar});
    }
  }
};

}  // namespace

const Module& renewable_module() {
  static const RenewableModule module;
  return module;
}

}  // namespace gridbrace
