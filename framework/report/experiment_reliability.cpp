#include "report/experiment_reliability.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/experiment_statistics.hpp"
#include "report/markup.hpp"

namespace gridbrace::report::study {
namespace {

constexpr double max_nines = 5;
constexpr size_t max_runs_drawn = 32;  // of one cell

/// The cells that differ only in their target, the lowest first.
struct Frontier {
  std::string label;
  std::vector<const Cell*> cells = {};
};

double target_of(const Cell& cell) { return quantile(cell.sorted(&Run::target), 0); }

/// 2 for 99%, so that each tenfold fall of the risk takes the same room.
double nines(double share) { return std::min(max_nines, -std::log10(1 - std::min(share, 1.0))); }

std::string share_text(double share) {
  return fixed(100 * share, 2) + (std::isnan(share) ? "" : "%");
}

/// The mean over the feasible runs.
double mean_share(const Cell& cell) {
  Values shares;
  for (const Run& run : cell.runs) {
    if (std::isfinite(run.cost) && std::isfinite(run.share)) {
      shares.push_back(run.share);
    }
  }
  return mean_of(shares);
}

std::vector<Frontier> frontiers_of(const CaseGroup& group, const std::vector<std::string>& swept) {
  std::vector<Frontier> frontiers;
  for (const Cell& cell : group.cells) {
    if (std::isnan(target_of(cell))) {
      continue;
    }
    std::string label = cell.pipeline;
    for (size_t i = 0; i < swept.size(); ++i) {
      if (swept[i] != "case.scenarios.survival.target" && swept[i] != "case.scenarios.survival") {
        label += fmt::format(", {} = {}", swept[i], cell.values[i]);
      }
    }
    const auto found = std::ranges::find(frontiers, label, &Frontier::label);
    (found != frontiers.end() ? *found : frontiers.emplace_back(Frontier{label}))
        .cells.push_back(&cell);
  }
  for (Frontier& frontier : frontiers) {
    std::ranges::stable_sort(frontier.cells, {}, [](const Cell* cell) { return target_of(*cell); });
  }
  return frontiers;
}

Axis share_axis(Range range, bool is_narrow) {
  Axis axis{"Forecast errors survived", std::max(0.0, range.low - 0.05), range.high + 0.05};
  const bool has_room = axis.high - axis.low < (is_narrow ? 1.2 : 3);
  for (const double percent :
       {10.0, 50.0, 70.0, 80.0, 90.0, 95.0, 98.0, 99.0, 99.5, 99.8, 99.9, 99.95, 99.99}) {
    const double at = nines(percent / 100);
    const bool is_main = percent == 50 || std::abs(at - std::round(at)) < 1e-6;
    if (at >= axis.low && at <= axis.high && (is_main || has_room)) {
      axis.ticks.push_back(at);
      axis.tick_texts.push_back(fmt::format("{:g}%", percent));
    }
  }
  return axis;
}

void draw_frontier(Svg& svg, const Plot& plot, const Frontier& frontier, const Pen& pen) {
  Path line;
  for (const Cell* cell : frontier.cells) {
    for (const Run& run :
         std::span(cell->runs).first(std::min(cell->runs.size(), max_runs_drawn))) {
      if (std::isfinite(run.cost + run.share + run.share_lower + run.share_upper)) {
        const double y = plot.y(run.cost);
        svg.stroke(
            Path().move(plot.x(nines(run.share_lower)), y).line(plot.x(nines(run.share_upper)), y),
            {pen.colour, 0.7});
        svg.mark(Marker::circle, plot.x(nines(run.share)), y, pen.colour, 2.8,
                 fmt::format("Target {}: {} at {}", share_text(run.target), share_text(run.share),
                             fixed(run.cost, 2)));
      }
    }
    if (const double share = mean_share(*cell); std::isfinite(share)) {
      line.line(plot.x(nines(share)), plot.y(mean_of(cell->sorted(&Run::cost))));
    }
  }
  svg.stroke(line, pen, frontier.label);
}

void add_frontier_figure(Page& page, const CaseGroup& group, std::span<const Frontier> frontiers,
                         size_t number) {
  const auto drawn = frontiers.first(std::min(frontiers.size(), distinct_styles));
  Range shares;
  Range costs;
  std::vector<Key> keys;
  for (const Frontier& frontier : drawn) {
    keys.push_back({frontier.label, {}, nth_pen(keys.size())});
    for (const Cell* cell : frontier.cells) {
      for (const Run& run : cell->runs) {
        if (std::isfinite(run.cost + run.share + run.share_lower + run.share_upper)) {
          shares.add(nines(run.share_lower)).add(nines(run.share_upper));
          costs.add(run.cost);
        }
      }
    }
  }
  if (costs.empty()) {
    return;
  }
  page.figure(
      fmt::format("reliability-{}", number),
      fmt::format("Cost against reliability on {}", group.label),
      fmt::format("A dot for each feasible run, at the share that it survived of draws that its "
                  "search never saw, with the 95% interval. The line joins the means of the "
                  "targets.{}",
                  drawn.size() < frontiers.size()
                      ? fmt::format(" The first {} of {} lines.", drawn.size(), frontiers.size())
                      : ""),
      [&](Svg& svg) {
        svg.legend(keys, axis_width);
        const Plot plot =
            Plot::below(svg, 250, share_axis(shares, svg.is_narrow()),
                        linear_axis(fmt::format("Cost ({})", group.currency), costs, 6));
        for (size_t i = 0; i < drawn.size(); ++i) {
          draw_frontier(svg, plot, drawn[i], keys[i].pen);
        }
      });
}

}  // namespace

void add_reliability(Page& page, const CaseGroup& group, const std::vector<std::string>& swept,
                     size_t number) {
  const std::vector<Frontier> frontiers = frontiers_of(group, swept);
  if (frontiers.empty()) {
    return;
  }
  TextTable table{{"Pipeline", "Target", "Met by", "Mean share survived", "Mean cost"}};
  for (const Frontier& frontier : frontiers) {
    for (const Cell* cell : frontier.cells) {
      const Values costs = cell->sorted(&Run::cost);
      table.rows.push_back({frontier.label, share_text(target_of(*cell)),
                            fmt::format("{} of {}", costs.size(), cell->runs.size()),
                            share_text(mean_of(cell->sorted(&Run::share))),
                            fixed(mean_of(costs), 2)});
    }
  }
  page.subheading("The cost of reliability");
  page.paragraph("The shares count the runs that missed their target too, and the costs do not.");
  page.table(table);
  add_frontier_figure(page, group, frontiers, number);
}

}  // namespace gridbrace::report::study
