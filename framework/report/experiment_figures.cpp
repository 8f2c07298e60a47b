#include "report/experiment_figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/experiment_costs.hpp"
#include "report/experiment_statistics.hpp"
#include "report/markup.hpp"

namespace gridbrace::report::study {
namespace {

constexpr size_t max_drawn_cells = 24;  // of one case
constexpr size_t max_dots = 200;

void draw_costs(Svg& svg, std::span<const Cell> cells, const std::string& currency) {
  constexpr double height = 44;
  Range range;
  for (const Cell& cell : cells) {
    range.add(cell.sorted(&Run::cost));
  }
  const double pad = 0.02 * (range.high - range.low);
  const double all = height * static_cast<double>(cells.size());
  const double top = svg.take(all + 4 + axis_height);
  const Plot plot(svg, {22, top, svg.width() - 22, top + all + 4},
                  linear_axis(fmt::format("Cost ({})", currency),
                              {range.low - pad, range.high + pad}, svg.is_narrow() ? 4 : 8),
                  {});
  for (double y = top + 31; const Cell& cell : cells) {
    const Values costs = cell.sorted(&Run::cost);
    const std::string share = fmt::format("{} of {}{}", costs.size(), cell.runs.size(),
                                          svg.is_narrow() ? "" : " feasible");
    svg.stroke(Path().move(plot.box().left, y - 30).line(plot.box().right, y - 30),
               {colour::silver, 0.6});
    svg.text(28, y - 20, cell.label, {.room = plot.box().width() - text_width(share, 11) - 16});
    svg.text(plot.box().right, y - 20, share,
             {.anchor = Anchor::end, .size = 11, .colour = colour::grey});
    if (!costs.empty()) {
      const auto at = [&](double part) { return plot.x(quantile(costs, part)); };
      svg.stroke(Path().move(at(0), y).line(at(1), y), {colour::grey, 1}, cell.label);
      svg.fill(Path().box({at(0.25), y - 9, at(0.75), y + 9}), {colour::sky, Hatch::none, 0.45});
      Path dots;
      for (size_t i = 0; i < costs.size(); i += costs.size() / max_dots + 1) {
        const double aside = static_cast<double>((i * 3 + 2) % 5) * 3 - 6;
        dots.marker(Marker::circle, plot.x(costs[i]), y + aside, 2.2);
      }
      svg.fill(dots, {colour::blue, Hatch::none, 0.85});
      svg.stroke(Path().move(at(0.5), y - 10).line(at(0.5), y + 10), {colour::ink, 2},
                 fmt::format("Median: {}", fixed(quantile(costs, 0.5), 2)));
    }
    y += height;
  }
}

/// The part of a cell's curve that has a median.
struct Band {
  std::string label;
  std::vector<CostQuartiles> points;
};

/// What the curves of a figure run over.
struct Abscissa {
  Effort effort;
  const char* file_name;
  const char* title;
  const char* axis_label;
};
constexpr std::array abscissas{
    Abscissa{&Progress::samples, "bands", "Convergence", "Samples (schedules)"},
    Abscissa{&Progress::seconds, "time", "Cost over time", "Wall time (s)"}};

/// It starts at the power of ten below the first point, if that is less than 1.
Axis effort_axis(const char* label, Range efforts) {
  Axis axis{label, std::min(1.0, std::pow(10, std::floor(std::log10(efforts.low))))};
  axis.logarithmic = true;
  axis.ticks = {axis.high = axis.low};
  while (axis.high < std::min(efforts.high, 1e18) || axis.high == axis.low) {
    axis.ticks.push_back(axis.high *= 10);
  }
  return axis;
}

void draw_band(Svg& svg, const Plot& plot, const Band& band, const Key& key) {
  const std::vector<CostQuartiles>& points = band.points;
  Path area;
  Path median;
  // A value holds until the next point. An infinite one is drawn at the plot's top.
  const auto step = [&](Path& path, size_t at, double CostQuartiles::*which, bool backwards) {
    const double from = plot.x(points[at].effort);
    const double to = plot.x(points[std::min(at + 1, points.size() - 1)].effort);
    const double y = plot.y(points[at].*which);
    path.line(backwards ? to : from, y).line(backwards ? from : to, y);
  };
  for (size_t at = 0; at < points.size(); ++at) {
    step(area, at, &CostQuartiles::lower, false);
    step(median, at, &CostQuartiles::median, false);
  }
  for (size_t at = points.size(); at > 0; --at) {
    step(area, at - 1, &CostQuartiles::upper, true);
  }
  svg.fill(area.close(), {key.pen.colour, Hatch::none, 0.18});
  svg.stroke(median, key.pen, band.label);
  if (!points.empty()) {
    svg.mark(key.marker, plot.x(points.back().effort), plot.y(points.back().median), key.pen.colour,
             4.2);
  }
}

/// For at most distinct_styles cells, of which the first is the group's `first`.
void add_bands(Page& page, const CaseGroup& group, size_t first, const Abscissa& abscissa,
               const std::string& file_name) {
  constexpr std::array markers{Marker::circle,  Marker::square, Marker::triangle,
                               Marker::diamond, Marker::ring,   Marker::cross};
  std::vector<Band> bands;
  std::vector<Key> keys;
  Range efforts;
  Range costs;
  size_t unread = 0;
  for (size_t i = first; i < std::min(first + distinct_styles, group.cells.size()); ++i) {
    const Cell& cell = group.cells[i];
    Band& band = bands.emplace_back(Band{cell.label, cost_curve(cell, abscissa.effort)});
    std::erase_if(band.points, [](const CostQuartiles& at) { return !std::isfinite(at.median); });
    for (const CostQuartiles& point : band.points) {
      efforts.add(point.effort);
      costs.add(point.lower).add(point.median).add(point.upper);
    }
    keys.push_back({cell.label + (band.points.empty() ? " (no line)" : ""),
                    {},
                    nth_pen(i),
                    markers.at(i - first),
                    nth_pen(i).colour});
    unread += cell.unread_results;
  }
  if (costs.empty() || efforts.empty()) {
    return;
  }
  page.figure(
      file_name, fmt::format("{} on {}", abscissa.title, group.label),
      fmt::format("The cheapest feasible cost so far: the median over the seeds, and a band "
                  "between the quartiles, which reaches the top while too few runs are feasible. "
                  "A line starts once more than half of its runs have a "
                  "feasible schedule, and ends with its longest run.{}",
                  unread > 0 ? fmt::format(" The result.json of {} could not be read.",
                                           counted(unread, "run"))
                             : ""),
      [&](Svg& svg) {
        svg.legend(keys, axis_width);
        const Plot plot =
            Plot::below(svg, 250, effort_axis(abscissa.axis_label, efforts),
                        linear_axis(fmt::format("Best cost ({})", group.currency), costs, 6));
        for (size_t i = 0; i < bands.size(); ++i) {
          draw_band(svg, plot, bands[i], keys[i]);
        }
      });
}

}  // namespace

void add_figures(Page& page, const CaseGroup& group, size_t number) {
  const auto cells = std::span(group.cells).first(std::min(group.cells.size(), max_drawn_cells));
  if (std::ranges::any_of(cells,
                          [](const Cell& cell) { return !cell.sorted(&Run::cost).empty(); })) {
    page.figure(fmt::format("costs-{}", number), fmt::format("Costs on {}", group.label),
                fmt::format("A dot for each feasible run. The box spans the quartiles, with the "
                            "median in it, and the line spans all runs.{}",
                            cells.size() < group.cells.size()
                                ? fmt::format(" The first {} of {} cells.", cells.size(),
                                              group.cells.size())
                                : ""),
                [&](Svg& svg) { draw_costs(svg, cells, group.currency); });
  }
  for (const Abscissa& abscissa : abscissas) {
    for (size_t first = 0; first < cells.size(); first += distinct_styles) {
      add_bands(page, group, first, abscissa,
                fmt::format("{}-{}{}", abscissa.file_name, number,
                            first == 0 ? "" : fmt::format("-{}", first / distinct_styles + 1)));
    }
  }
}

}  // namespace gridbrace::report::study
