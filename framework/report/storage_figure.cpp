/// The figure of storage levels: a panel for each of a few, or their sum and a row for each.
#include <fmt/core.h>

#include <cmath>

#include "report/markup.hpp"
#include "report/run_page.hpp"

namespace gridbrace::report {
namespace {

constexpr size_t max_storage_panels = 6;
/// Panels share one axis, on which a storage that is smaller than the largest by more is flat.
constexpr double max_size_ratio = 8;
constexpr double storage_row_height = 17;
constexpr Pen level_pen{colour::blue, 1.8};
constexpr Pen capacity_pen{colour::grey, 1, "5 3"};
constexpr Fill level_fill{colour::sky, Hatch::none, 0.3};

std::string title_of(const UnitTrace& storage) {
  return storage.name + (storage.grid_forming ? " (grid-forming)" : "");
}

void draw_level(Svg& svg, const Plot& plot, const RunData& data, const Values& levels_mwh,
                const Pen& pen, std::string_view name) {
  Path line;
  for (size_t column = 0; column < levels_mwh.size(); ++column) {
    line.line(plot.x(static_cast<double>(column) * data.column_hours()),
              plot.y(levels_mwh[column]));
  }
  svg.fill(Path(line).line(plot.box().right, plot.y(0)).line(plot.box().left, plot.y(0)),
           level_fill);
  svg.stroke(line, pen, name);
}

void draw_storage_panels(Svg& svg, const RunSummary& run, const RunData& data) {
  std::vector<std::string> titles;
  Range levels{0, 0};
  for (const UnitTrace& unit : data.storages) {
    titles.push_back(title_of(unit));
    levels.add(unit.size).add(unit.mwh);
  }
  std::vector<Plot> plots =
      plot_panels(svg, titles, titles.size() > 1 ? horizon_axis(data, 4) : horizon_axis(data, svg),
                  linear_axis("Energy (MWh)", levels, 4));
  for (size_t i = 0; i < plots.size(); ++i) {
    plots[i].level(data.storages[i].size, capacity_pen);
    draw_level(svg, plots[i], data, data.storages[i].mwh, level_pen, data.storages[i].name);
    mark_windows(plots[i], run, data);
  }
}

void draw_storage_rows(Svg& svg, const RunSummary& run, const RunData& data) {
  const Axis x = horizon_axis(data, svg);
  if (const Dispatch& sums = data.dispatch; !sums.stored_mwh.empty()) {
    svg.heading(fmt::format("The sum of {}", counted(data.storage_count, "storage")));
    Plot sum = Plot::below(
        svg, 110, x,
        linear_axis("Energy (MWh)", Range{0, 0}.add(sums.capacity_mwh).add(sums.stored_mwh), 4));
    sum.level(sums.capacity_mwh, capacity_pen);
    draw_level(svg, sum, data, sums.stored_mwh, level_pen, "All storages");
    mark_windows(sum, run, data);
  }
  svg.heading("Each from empty to full");
  std::vector<std::string> names;
  for (const UnitTrace& unit : data.storages) {
    names.push_back(svg.is_narrow() ? unit.name
                                    : fmt::format("{}, {}", unit.name, from_mega(unit.size, "Wh")));
  }
  Plot rows = plot_rows(svg, names, storage_row_height, x);
  for (double top = rows.box().top; const UnitTrace& unit : data.storages) {
    const Box row{rows.box().left, top + 2, rows.box().right, top + storage_row_height - 2};
    svg.fill(Path().box(row), {colour::mist, Hatch::none, 0.6});
    draw_level(svg, rows.inset(row, {"", 0, std::fmax(unit.size, min_power_mw)}), data, unit.mwh,
               {colour::blue, 1}, unit.name);
    top += storage_row_height;
  }
  mark_windows(rows, run, data);
}

}  // namespace

void add_storage_figure(Page& page, const RunSummary& run, const RunData& data) {
  Range sizes_mwh;
  for (const UnitTrace& unit : data.storages) {
    sizes_mwh.add(unit.size);
  }
  const bool has_panels = data.storages.size() <= max_storage_panels &&
                          sizes_mwh.high <= max_size_ratio * sizes_mwh.low;
  page.figure("storage", "Storage levels",
              fmt::format("The usable energy in each storage.{}",
                          shown_of(data.storages.size(), data.storage_count, "storages")),
              [&](Svg& svg) {
                svg.legend({{"Level", {}, level_pen}, {"Capacity", {}, capacity_pen}}, axis_width);
                (has_panels ? draw_storage_panels : draw_storage_rows)(svg, run, data);
              });
}

}  // namespace gridbrace::report
