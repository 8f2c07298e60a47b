/// The figure of each unit's output in islands, against its limits.
#include <fmt/core.h>

#include <utility>

#include "report/markup.hpp"
#include "report/run_page.hpp"

namespace gridbrace::report {
namespace {

/// Units of very different size share one axis, so each is drawn against its own rating.
Values percent_of_rating(const IslandOutput& unit, Values powers_mw) {
  for (double& power : powers_mw) {
    power = unit.rating_mva > 0 ? 100 * power / unit.rating_mva : unknown;
  }
  return powers_mw;
}

void draw_island_outputs(Svg& svg, const RunData& data, const std::vector<IslandOutput>& units) {
  constexpr Pen highest_pen{colour::grey, 1.2};
  constexpr Pen lowest_pen{colour::blue, 1.7};
  Range range{0, 0};
  std::vector<std::string> titles;
  for (const IslandOutput& unit : units) {
    titles.push_back(svg.is_narrow()
                         ? unit.name
                         : fmt::format("{}, {} MVA", unit.name, significant(unit.rating_mva)));
    range.add(percent_of_rating(unit, {unit.min_mw, unit.max_mw}))
        .add(percent_of_rating(unit, unit.low_mw))
        .add(percent_of_rating(unit, unit.high_mw));
  }
  svg.legend({{"Highest", {}, highest_pen}, {"Lowest", {}, lowest_pen}, {"Limit", {}, limit_pen}},
             axis_width);
  std::vector<Plot> plots =
      plot_panels(svg, titles, titles.size() > 1 ? horizon_axis(data, 4) : horizon_axis(data, svg),
                  linear_axis("Output (%)", range, 5));
  const double interval = data.scenario_stride * data.step_hours;
  for (size_t i = 0; i < plots.size(); ++i) {
    const IslandOutput& unit = units[i];
    const Values low = percent_of_rating(unit, unit.low_mw);
    const Values high = percent_of_rating(unit, unit.high_mw);
    plots[i].band(low, high, interval, {colour::sky, Hatch::none, 0.35}, {});
    for (const double limit : percent_of_rating(unit, {unit.min_mw, unit.max_mw})) {
      plots[i].level(limit, limit_pen);
    }
    plots[i].stairs(high, interval, highest_pen, unit.name + ": Highest");
    plots[i].stairs(low, interval, lowest_pen, unit.name + ": Lowest");
  }
}

}  // namespace

void add_island_outputs(Page& page, const RunData& data) {
  if (data.island_outputs.empty()) {
    return;
  }
  std::vector<IslandOutput> drawn = data.island_outputs;
  std::erase_if(drawn, [](const IslandOutput& unit) { return unit.keeps_setpoint; });
  if (!drawn.empty()) {
    page.figure(
        "islands", "Output of units in islands",
        fmt::format(
            "Active power as a share of each unit's rating, over all scenarios that "
            "leave it running in an island. Charging is negative.{}",
            std::cmp_less(drawn.size(), data.island_unit_count)
                ? fmt::format(
                      " Of {} such units, the figure has the {} that matter most to the island.",
                      data.island_unit_count, drawn.size())
                : ""),
        [&](Svg& svg) { draw_island_outputs(svg, data, drawn); });
  }
  TextTable table{{"Unit", "Lower limit (MW)", "Lowest (MW)", "Highest (MW)", "Upper limit (MW)"}};
  for (const IslandOutput& unit : data.island_outputs) {
    table.rows.push_back({unit.name, fixed(unit.min_mw, 4), fixed(Range().add(unit.low_mw).low, 4),
                          fixed(Range().add(unit.high_mw).high, 4), fixed(unit.max_mw, 4)});
  }
  page.folded(fmt::format("The island output of {}", counted(table.rows.size(), "unit")),
              [&] { page.table(table); });
}

}  // namespace gridbrace::report
