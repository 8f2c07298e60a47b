/// The figures of the oracles' answers: each scenario's extremes, and violations.
#include <fmt/core.h>
#include <gridbrace/plugin.h>

#include <algorithm>
#include <cmath>

#include "report/clock.hpp"
#include "report/markup.hpp"
#include "report/run_page.hpp"

namespace gridbrace::report {
namespace {

using TraceSeries = Values ScenarioTrace::*;

constexpr Fill violated_fill{colour::red, Hatch::rising, 0.22};

struct Curve {
  std::string label;
  TraceSeries values;
  Pen pen;
};

/// A figure with a panel for each scenario.
struct Panels {
  std::string name;
  std::string title;
  std::string caption;
  std::string axis_label;
  std::vector<Curve> curves;
  bool is_envelope = false;  ///< the room between the two curves is filled
  Values limits = {};
  double factor = 1;
  Range range = {};  ///< that the axis covers at least
};

Values scaled(Values values, double factor) {
  for (double& value : values) {
    value *= factor;
  }
  return values;
}

bool is_violated(const ScenarioTrace& scenario) {
  return Range().add(scenario.worst).high > GB_TOLERANCE;
}

void draw_panels(Svg& svg, const RunData& data, const Panels& panels,
                 const std::vector<const ScenarioTrace*>& scenarios) {
  Range range = Range(panels.range).add(panels.limits);
  std::vector<std::string> titles;
  std::vector<Key> keys;
  for (const Curve& curve : panels.curves) {
    Range own;
    for (const ScenarioTrace* scenario : scenarios) {
      own.add(scaled(scenario->*curve.values, panels.factor));
    }
    if (!own.empty()) {
      keys.push_back({curve.label, {}, curve.pen});
      range.add(own.low).add(own.high);
    }
  }
  if (!Range().add(panels.limits).empty()) {
    keys.push_back({"Limit", {}, limit_pen});
  }
  if (std::ranges::any_of(scenarios, [](const ScenarioTrace* one) { return is_violated(*one); })) {
    keys.push_back({"Some constraint is violated", violated_fill});
  }
  for (const ScenarioTrace* scenario : scenarios) {
    titles.push_back(scenario->name);
  }
  svg.legend(keys, axis_width);
  const Axis y = linear_axis(panels.axis_label, range, 5);
  std::vector<Plot> plots = plot_panels(
      svg, titles, titles.size() > 1 ? horizon_axis(data, 4) : horizon_axis(data, svg), y);
  const double interval = data.scenario_stride * data.step_hours;
  for (size_t i = 0; i < plots.size(); ++i) {
    const ScenarioTrace& scenario = *scenarios[i];
    Values shade;
    for (const double worst : scenario.worst) {
      shade.push_back(worst > GB_TOLERANCE ? y.high : y.low);
    }
    plots[i].band(Values(shade.size(), y.low), shade, interval, violated_fill, {});
    if (panels.is_envelope) {
      plots[i].band(scenario.*panels.curves.back().values, scenario.*panels.curves.front().values,
                    interval, {colour::sky, Hatch::none, 0.35}, {});
    }
    for (const double limit : panels.limits) {
      plots[i].level(limit, limit_pen);
    }
    for (const Curve& curve : panels.curves) {
      plots[i].stairs(scaled(scenario.*curve.values, panels.factor), interval, curve.pen,
                      fmt::format("{}: {}", scenario.name, curve.label));
    }
  }
}

/// Returns whether any scenario has values for it.
bool add_panels(Page& page, const RunData& data, const Panels& panels) {
  std::vector<const ScenarioTrace*> scenarios;
  for (const ScenarioTrace& scenario : data.scenarios) {
    Range range;
    for (const Curve& curve : panels.curves) {
      range.add(scenario.*curve.values);
    }
    const bool sheds_nothing =
        panels.curves.front().values == &ScenarioTrace::shed_mw && range.high <= GB_TOLERANCE;
    if (scenario.drawn && !range.empty() && !sheds_nothing) {
      scenarios.push_back(&scenario);
    }
  }
  if (!scenarios.empty()) {
    page.figure(panels.name, panels.title, panels.caption,
                [&](Svg& svg) { draw_panels(svg, data, panels, scenarios); });
  }
  return !scenarios.empty();
}

TextTable scenario_table(const RunData& data) {
  TextTable table{{"Scenario"}};
  for (const ScenarioTrace& scenario : data.scenarios) {
    table.rows.push_back({scenario.name});
  }
  const auto add_column = [&](const char* head, int decimals, auto value_of) {
    Values values;
    for (const ScenarioTrace& scenario : data.scenarios) {
      values.push_back(value_of(scenario));
    }
    if (const Range range = Range().add(values); range.low < 0 || range.high > 0) {
      table.heads.emplace_back(head);
      for (size_t row = 0; row < values.size(); ++row) {
        table.rows[row].emplace_back(fixed(values[row], decimals));
      }
    }
  };
  const auto max_of = [](TraceSeries quantity, double factor = 1) {
    return [=](const ScenarioTrace& one) { return factor * Range().add(one.*quantity).high; };
  };
  add_column("Lowest U (pu)", 4, [](const auto& one) { return Range().add(one.low_pu).low; });
  add_column("Highest U (pu)", 4, max_of(&ScenarioTrace::high_pu));
  add_column("Line loading (%)", 1, max_of(&ScenarioTrace::line_loading, 100));
  add_column("Generator loading (%)", 1, max_of(&ScenarioTrace::generator_loading, 100));
  add_column("Largest Δf (Hz)", 3, [](const auto& one) {
    const Range hz = Range().add(one.low_hz).add(one.high_hz);
    return -hz.low > hz.high ? hz.low : hz.high;
  });
  add_column("Shed (MW)", 3, max_of(&ScenarioTrace::shed_mw));
  table.heads.emplace_back("Verdict");
  for (size_t row = 0; row < table.rows.size(); ++row) {
    table.rows[row].emplace_back(is_violated(data.scenarios[row])   ? "violated"
                                 : data.examined_steps < data.steps ? "–"
                                                                    : "holds");
  }
  return table;
}

void add_shedding(Page& page, const RunData& data) {
  add_panels(
      page, data,
      {.name = "shedding",
       .title = "Load that would be shed",
       .caption = "If the outage struck at that time. Scenarios that shed nothing are left out.",
       .axis_label = "Shed load (MW)",
       .curves = {{"Shed load", &ScenarioTrace::shed_mw, {colour::blue}}},
       .range = {0, 0}});
  TextTable table{{"Outage", "Load group", "At buses", "Priority", "Most shed (MW)", "When"}, 3};
  const Clock clock(data);
  for (const OutageView& outage : data.outages) {
    for (Shedding shed : outage.shedding) {
      std::ranges::sort(shed.bus_ids);
      const std::string buses = runs_text(shed.bus_ids, [](int first, int last) {
        return last > first ? fmt::format("{}–{}", first, last) : std::to_string(first);
      });
      table.rows.push_back({outage.name, shed.group, buses, fixed(shed.priority, 0),
                            fixed(shed.mw, 3), clock.time(shed.step)});
    }
  }
  if (!table.rows.empty()) {
    page.table(table);
  }
}

std::string coverage(int examined_steps, const RunData& data) {
  return examined_steps >= data.steps
             ? ""
             : fmt::format(" Only {} of the {} steps were examined, to keep the report quick.",
                           examined_steps, data.steps);
}

void draw_violations(Svg& svg, const RunData& data, const Violations& violations,
                     std::string_view file, std::string_view tint) {
  const Fill fill{tint, Hatch::none, 0.75};
  for (const auto& [title, tallies] : {std::pair{"by kind", &violations.by_kind},
                                       {"by scenario", &violations.by_scenario},
                                       {"by element", &violations.by_element}}) {
    std::vector<Bar> bars;
    double shown = 0;
    for (const Tally& tally : *tallies) {
      shown += tally.count;
      bars.push_back({tally.label, tally.sum, fmt::format("n = {}", fixed(tally.count, 0))});
    }
    // Each heading names the file, since a figure may be seen without its caption.
    svg.heading(
        fmt::format("{} {}{}", file, title,
                    shown < violations.count ? fmt::format(", the {} worst", bars.size()) : ""));
    draw_bars(svg, bars, "Violation (sum of g)", fill, 140);
  }
  svg.heading(fmt::format("{} by step", file));
  Plot plot =
      Plot::below(svg, 110, horizon_axis(data, svg),
                  linear_axis("Violation (sum of g)", Range{0, 0}.add(violations.by_column), 3));
  plot.band(Values(violations.by_column.size()), violations.by_column, data.column_hours(),
            {tint, Hatch::none, 0.25}, {});
  plot.stairs(violations.by_column, data.column_hours(), {tint}, "By step");
}

void add_violations(Page& page, const RunData& data, const Violations& violations,
                    const std::string& name, std::string_view schedule, std::string_view tint) {
  const std::string file = fmt::format("{}.csv", schedule);
  page.figure(
      name, fmt::format("Violations of the {} schedule", schedule),
      fmt::format("{} misses {} constraints. A bar sums the values g of its n "
                  "violations: per unit for voltages, a share of the rating for "
                  "overloads, the lower voltage limit (or else 1) for a loss of supply.{}",
                  file, fixed(violations.count, 0), coverage(violations.examined_steps, data)),
      [&](Svg& svg) { draw_violations(svg, data, violations, file, tint); });
}

}  // namespace

void add_scenario_section(Page& page, const RunData& data) {
  page.section("Scenarios");
  if (data.scenarios.empty()) {
    page.paragraph(data.examined_steps > 0 ? "No oracle judges single steps."
                                           : "The oracles were not asked about the scenarios.");
    return;
  }
  const auto drawn = std::ranges::count(data.scenarios, true, &ScenarioTrace::drawn);
  page.paragraph(fmt::format(
      "A scenario is a forecast deviation with an outage. A curve has a gap where the outage does "
      "not threaten, nothing runs or the flow has no solution.{}{}{}",
      drawn < data.scenario_count
          ? fmt::format(" The figures show the {} most critical of {} scenarios.", drawn,
                        data.scenario_count)
          : "",
      data.scenario_stride > 1
          ? fmt::format(" Values are the extremes of {} steps.", data.scenario_stride)
          : "",
      coverage(data.examined_steps, data)));
  const Pen upper{colour::grey, 1.2};
  const Pen lower{colour::blue, 1.7};
  const bool has_usual_limits = !data.usual_voltage_limits_pu.empty();  // 1.0 stored none
  const bool has_state = add_panels(
      page, data,
      {"voltage",
       "Voltage envelope per scenario",
       fmt::format("The range of all buses that have supply.{}",
                   !data.voltage_limits_vary ? ""
                   : has_usual_limits ? " Limits differ by bus; those of most buses are drawn."
                                      : " Limits differ by bus; the widest are drawn."),
       "Voltage (pu)",
       {{"Highest", &ScenarioTrace::high_pu, upper}, {"Lowest", &ScenarioTrace::low_pu, lower}},
       true,
       has_usual_limits ? data.usual_voltage_limits_pu
                        : Values{data.min_voltage_pu, data.max_voltage_pu}});
  add_panels(page, data,
             {"loading",
              "Loading per scenario",
              "The most loaded generator by apparent power, and the most loaded rated line by "
              "current.",
              "Loading (%)",
              {{"Generators", &ScenarioTrace::generator_loading, lower},
               {"Lines", &ScenarioTrace::line_loading, {colour::ink, 1.3, "2 1.5"}}},
              false,
              {100},
              100,
              {0, 0}});
  std::vector<Curve> islands{{"Island", &ScenarioTrace::low_hz, lower}};
  if (std::ranges::any_of(data.scenarios, [](const ScenarioTrace& one) {
        return one.drawn &&
               std::ranges::mismatch(one.low_hz, one.high_hz, [](double low, double high) {
                 return !(low < high);
               }).in1 != one.low_hz.end();
      })) {
    islands = {{"Highest island", &ScenarioTrace::high_hz, upper},
               {"Lowest island", &ScenarioTrace::low_hz, lower}};
  }
  add_panels(page, data,
             {"frequency",
              "Frequency deviation in islands",
              "Where the droop of generators and grid-forming storages settles, in the scenarios "
              "that have an island.",
              "Δf (Hz)",
              islands,
              true,
              {-data.max_df_hz, data.max_df_hz},
              1,
              {0, 0}});
  add_island_outputs(page, data);
  add_shedding(page, data);
  if (!has_state) {
    add_panels(page, data,
               {"margin",
                "Tightest constraint per scenario",
                "No oracle tells voltages, so this shows the largest constraint value. A "
                "constraint holds up to 0.",
                "Largest value (g)",
                {{"Largest value", &ScenarioTrace::worst, lower}},
                false,
                {0}});
  }
  page.folded(fmt::format("The extremes of {}", counted(data.scenarios.size(), "scenario")),
              [&] { page.table(scenario_table(data)); });
}

void add_closest_violations(Page& page, const RunData& data) {
  if (data.closest.count > 0) {
    page.section("Violations");
    add_violations(page, data, data.closest, "violations-closest", "closest", colour::red);
  }
}

void add_economic_violations(Page& page, const RunSummary& run, const RunData& data) {
  page.section("If the network were ignored");
  const Violations& economic = data.economic;
  if (economic.examined_steps == 0) {
    page.paragraph("The economic schedule was not examined.");
  } else if (economic.count == 0) {
    page.paragraph("The economic schedule would violate nothing." +
                   coverage(economic.examined_steps, data));
  } else {
    const bool is_closest =
        data.closest.count == economic.count && data.closest.by_column == economic.by_column;
    page.notice(
        is_closest ? "The economic schedule is also the closest" : "Another schedule",
        fmt::format("economic.csv is the cheapest dispatch without regard to the network "
                    "and the outages. It serves only as a comparison.{}",
                    run.feasible()
                        ? " The schedule of this report, schedule.csv, has none of its violations."
                        : ""));
    page.folded("What economic.csv would violate", [&] {
      add_violations(page, data, economic, "violations", "economic", colour::grey);
    });
  }
}

}  // namespace gridbrace::report
