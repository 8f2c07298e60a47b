/// What all injections share: a column of a point with its bounds, its power in the balance, and
/// its place in schedule.csv. The module of each kind makes the injections and adds its own rules.
#include <fmt/core.h>

#include "equipment/modules.hpp"
#include "model/limit_words.hpp"
#include "model/row_writer.hpp"

namespace gridbrace {
namespace {

std::string column_name(const Injection& unit) { return unit.name + "." + unit.quantity; }

class InjectionRows : public RowWriter {
 public:
  using RowWriter::RowWriter;

  void add_all() {
    for (size_t i = 0; i < layout_.injections; ++i) {
      const Injection& unit = case_.injections[i];
      const std::string key = "injections." + unit.name;
      for (int32_t step = 0; step < case_.steps; ++step) {
        expression(step, layout_.injection(i)).terms = {
            {model_.add_column({key, unit.quantity}, {.upper = unit.upper[step], .step = step}),
             1}};
      }
    }
  }
};

class InjectionModule : public Module {
 public:
  void list_columns(const Case& grid_case, std::vector<ScheduleColumn>& columns) const override {
    const Layout layout(grid_case);
    for (size_t i = 0; i < layout.injections; ++i) {
      columns.push_back(
          {column_name(grid_case.injections[i]), layout.injection(i), ScheduleColumn::Use::power});
    }
  }

  void list_features(const Features& space, size_t step,
                     std::vector<StepFeature>& features) const override {
    for (size_t i = 0; i < space.layout().injections; ++i) {
      const Injection& unit = space.grid_case().injections[i];
      features.push_back(
          {space.layout().injection(i), column_name(unit), GB_INJECTION, i, 0, unit.upper[step]});
    }
  }

  void list_feeds(const Features& space, size_t step, std::vector<Feed>& feeds) const override {
    for (size_t i = 0; i < space.layout().injections; ++i) {
      const Injection& unit = space.grid_case().injections[i];
      const size_t column = space.layout().injection(i);
      const double full_mw = unit.mw_per_unit * unit.upper[step];
      feeds.push_back({.bus = unit.bus,
                       .column = column,
                       .mw_per_unit = unit.mw_per_unit,
                       .min_mw = std::min(0.0, full_mw),
                       .max_mw = std::max(0.0, full_mw),
                       .is_reserve = unit.counts_in_reserve,
                       .output_column = full_mw > 0 ? std::optional(column) : std::nullopt});
    }
  }

  void round_point(const Case& grid_case, size_t step, double /*on_threshold*/,
                   std::span<double> point) const override {
    const Layout layout(grid_case);
    for (size_t i = 0; i < layout.injections; ++i) {
      double& value = point[layout.injection(i)];
      value = std::clamp(value, 0.0, grid_case.injections[i].upper[step]);
    }
  }

  [[nodiscard]] std::vector<Addition> additions(const Case& grid_case) const override {
    if (grid_case.injections.empty()) {
      return {};
    }
    const Injection& first = grid_case.injections.front();
    return {{GB_ADDITION_INJECTIONS, first.kind + " " + first.name}};
  }

  void add_rows(SchedulingModel& model, Formulation formulation) const override {
    InjectionRows(model, formulation).add_all();
  }

  void audit(LinearAudit& audit) const override {
    for (size_t i = 0; i < audit.layout.injections; ++i) {
      const Injection& unit = audit.grid_case.injections[i];
      for (int step = 0; step < audit.grid_case.steps; ++step) {
        const double value = audit.value(step, audit.layout.injection(i));
        audit.check("below zero", unit.name, step, -value);
        audit.check("above its limit", unit.name, step, value - unit.upper[step]);
      }
    }
  }

  [[nodiscard]] std::string explain(const Case& grid_case,
                                    const LinearViolation& violation) const override {
    const auto& [kind, element, step, excess] = violation;
    const auto unit = std::ranges::find(grid_case.injections, element, &Injection::name);
    if (unit == grid_case.injections.end() || (kind != "below zero" && kind != "above its limit")) {
      return {};
    }
    const double mw_per_unit = std::abs(unit->mw_per_unit);
    const double limit_mw = mw_per_unit * unit->upper[step];
    return fmt::format(
        "{} {} at {}", unit->kind, unit->name,
        kind == "below zero"
            ? value_with_limit("its minimum", 0, -mw_per_unit * excess, "MW")
            : value_with_limit("its limit in this step", limit_mw, mw_per_unit * excess, "MW"));
  }

  void slice(const Case& /*whole*/, StepRange range, Case& part) const override {
    for (Injection& unit : part.injections) {
      range.cut({&unit.upper});
    }
  }
};

}  // namespace

const Module& injection_module() {
  static const InjectionModule module;
  return module;
}

}  // namespace gridbrace
