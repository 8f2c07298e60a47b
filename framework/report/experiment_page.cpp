#include "report/experiment_page.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numeric>
#include <set>

#include "report/markup.hpp"
#include "report/stored.hpp"
#include "series/csv_table.hpp"
#include "support/input_files.hpp"
#include "support/split.hpp"
#include "support/text.hpp"

namespace gridbrace::report {
namespace {

namespace fs = std::filesystem;

constexpr size_t most_cases = 24;
constexpr size_t most_drawn_cells = 24;  // of one case
constexpr size_t most_listed = 2000;
constexpr size_t most_dots = 200;
constexpr size_t most_curves = 200;  // of one cell
constexpr int band_points = 160;

struct Run {
  std::string seed;
  std::string status;
  std::string folder;  ///< empty unless it lies within the experiment's
  double cost = unknown;
  double seconds = unknown;
  std::string versions = {};  ///< "NAME=VERSION", with spaces between
};

/// The runs of one pipeline with one set of swept values.
struct Cell {
  std::string label;
  std::vector<Run> runs = {};

  [[nodiscard]] Values sorted(double Run::*quantity) const {
    Values values;
    for (const Run& run : runs) {
      if (std::isfinite(run.*quantity)) {
        values.push_back(run.*quantity);
      }
    }
    std::ranges::sort(values);
    return values;
  }
};

struct CaseGroup {
  std::string label;
  std::vector<Cell> cells = {};
};

/// Finds the item with this label, or appends it.
template <class Item>
Item& item_for(std::vector<Item>& items, const std::string& label) {
  const auto found = std::find_if(items.rbegin(), items.rend(),
                                  [&](const Item& item) { return item.label == label; });
  return found != items.rend() ? *found : items.emplace_back(Item{label});
}

std::vector<CaseGroup> read_runs(const fs::path& directory, const std::vector<std::string>& swept) {
  const std::string path = directory / "runs.csv";
  const CsvTable table(InputFiles().read(path), display_path(path), "pipeline");
  const auto column = [&](std::string_view name) { return table.column(name, table.header()); };
  const std::optional<size_t> seconds = table.find("total_seconds");
  std::vector<CaseGroup> cases;
  for (size_t row = 0; row < table.rows(); ++row) {
    table.check_width(row);
    const auto text = [&](std::string_view name) {
      std::string_view cell = table.cell(row, column(name));
      // Without the mark that keeps a spreadsheet from running it.
      cell.remove_prefix(cell.starts_with('\'') && cell.find_first_of("=+-@", 1) == 1 ? 1 : 0);
      return std::string(cell);
    };
    std::string label = text("pipeline");
    for (const std::string& name : swept) {
      label += fmt::format(", {} = {}", name, text(name));
    }
    Run run{text("seed"), text("status"), fs::path(text("folder")).lexically_normal()};
    if (run.folder.starts_with('/') || run.folder.starts_with("..")) {
      run.folder.clear();
    }
    if (run.status == "feasible") {
      run.cost = parse_number(text("cost")).value_or(unknown);
      if (std::isnan(run.cost)) {
        throw InputError(
            table.where(row), fmt::format("the cost {} is not a number.", in_quotes(text("cost"))),
            "Run the experiment again with the same --out: that writes the file anew.");
      }
    }
    run.seconds = seconds ? parse_number(table.cell(row, *seconds)).value_or(unknown) : unknown;
    run.versions = table.find("versions") ? text("versions") : "";
    item_for(item_for(cases, text("case")).cells, label).runs.push_back(run);
  }
  return cases;
}

double mean_of(const Values& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// Of a sample, so with n - 1.
double deviation_of(const Values& values) {
  const double mean = mean_of(values);
  double squares = 0;
  for (const double value : values) {
    squares += (value - mean) * (value - mean);
  }
  return values.size() > 1 ? std::sqrt(squares / static_cast<double>(values.size() - 1)) : unknown;
}

double quantile(const Values& sorted, double share) {
  if (sorted.empty()) {
    return unknown;
  }
  const double place = share * static_cast<double>(sorted.size() - 1);
  const double low = sorted[static_cast<size_t>(place)];
  const double high = sorted[static_cast<size_t>(std::ceil(place))];
  return low == high ? low : low + (high - low) * (place - std::floor(place));
}

double success_percent(const Cell& cell) {
  return 100.0 * static_cast<double>(cell.sorted(&Run::cost).size()) /
         static_cast<double>(cell.runs.size());
}

/// How a cell's cheapest feasible cost fell in each of its runs.
struct Descents {
  std::vector<std::vector<RunSummary::Progress>> runs;  ///< the feasible improvements
  double samples = 1;                                   ///< of the longest run

  /// Over the runs, with infinity for those that have no feasible schedule yet.
  [[nodiscard]] Values costs_at(double sample) const {
    Values costs;
    for (const auto& improvements : runs) {
      costs.push_back(std::numeric_limits<double>::infinity());
      for (const RunSummary::Progress& step : improvements) {
        costs.back() = step.samples <= sample ? step.cost : costs.back();
      }
    }
    std::ranges::sort(costs);
    return costs;
  }
};

class CaseSection {
 public:
  CaseSection(const fs::path& directory, const CaseGroup& group)
      : group_(group),
        cells_(std::span(group.cells).first(std::min(group.cells.size(), most_drawn_cells))) {
    for (const Cell& cell : cells_) {
      Descents& descents = descents_.emplace_back();
      for (const Run& run : std::span(cell.runs).first(std::min(cell.runs.size(), most_curves))) {
        if (run.status != "failed" && !run.folder.empty()) {
          read_descent(directory / run.folder / "result.json", descents);
        }
      }
    }
  }

  [[nodiscard]] std::string in_currency(std::string_view label) const {
    return fmt::format("{} ({})", label, currency_);
  }

  void add_figures(Page& page, size_t number) const {
    const std::string left_out =
        cells_.size() < group_.cells.size()
            ? fmt::format(" The first {} of {} cells.", cells_.size(), group_.cells.size())
            : "";
    if (std::ranges::any_of(cells_, [](const Cell& one) { return success_percent(one) > 0; })) {
      page.figure(fmt::format("costs-{}", number), fmt::format("Costs on {}", group_.label),
                  "A dot for each feasible run. The box spans the quartiles, with the median in "
                  "it, and the line spans all runs." +
                      left_out,
                  [&](Svg& svg) { draw_costs(svg); });
    }
    for (size_t first = 0; first < cells_.size(); first += distinct_styles) {
      const size_t end = std::min(first + distinct_styles, cells_.size());
      if (!cost_range(first, end).empty()) {
        page.figure(
            first == 0 ? fmt::format("bands-{}", number)
                       : fmt::format("bands-{}-{}", number, first / distinct_styles + 1),
            fmt::format("Convergence on {}", group_.label),
            fmt::format("The cheapest feasible cost so far: the median over the seeds, and a band "
                        "between the quartiles. A line starts once half of its runs have a "
                        "feasible schedule, and ends with its longest run.{}",
                        unread_ > 0 ? fmt::format(" The result.json of {} could not be read.",
                                                  counted(unread_, "run"))
                                    : ""),
            [&](Svg& svg) { draw_bands(svg, first, end); });
      }
    }
  }

 private:
  void read_descent(const std::string& path, Descents& descents) {
    try {
      const RunSummary run = read_run_summary(path);
      currency_ = run.currency;
      auto& feasible = descents.runs.emplace_back();
      for (const RunSummary::Progress& step : run.improvements) {
        if (step.violation == 0 && std::isfinite(step.cost) && run.windows.empty()) {
          feasible.push_back(step);
        }
      }
      for (const RunSummary::Progress& round : run.iterations) {
        descents.samples = Range{1, descents.samples}.add(round.samples).high;
      }
    } catch (const InputError&) {
      ++unread_;
    }
  }

  void draw_costs(Svg& svg) const {
    constexpr double height = 44;
    Range range;
    for (const Cell& cell : cells_) {
      range.add(cell.sorted(&Run::cost));
    }
    const double pad = 0.02 * (range.high - range.low);
    const double all = height * static_cast<double>(cells_.size());
    const double top = svg.take(all + 4 + axis_height);
    const Plot plot(svg, {22, top, svg.width() - 22, top + all + 4},
                    linear_axis(in_currency("Cost"), {range.low - pad, range.high + pad},
                                svg.is_narrow() ? 4 : 8),
                    {});
    for (double y = top + 31; const Cell& cell : cells_) {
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
        for (size_t i = 0; i < costs.size(); i += costs.size() / most_dots + 1) {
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

  /// At points that are evenly spaced on a logarithmic axis, up to the cell's last sample.
  [[nodiscard]] static std::vector<std::array<double, 4>> band_of(const Descents& descents) {
    std::vector<std::array<double, 4>> points;
    for (int i = 0; i <= band_points; ++i) {
      const double sample = std::round(std::pow(descents.samples, 1.0 * i / band_points));
      const Values costs = descents.costs_at(sample);
      if (std::isfinite(quantile(costs, 0.5)) && (points.empty() || points.back()[0] < sample)) {
        points.push_back(
            {sample, quantile(costs, 0.25), quantile(costs, 0.5), quantile(costs, 0.75)});
      }
    }
    return points;
  }

  [[nodiscard]] Range cost_range(size_t first, size_t end) const {
    Range range;
    for (size_t i = first; i < end; ++i) {
      for (const auto& point : band_of(descents_[i])) {
        range.add(std::span(point).subspan(1));
      }
    }
    return range;
  }

  void draw_bands(Svg& svg, size_t first, size_t end) const {
    constexpr std::array markers{Marker::circle,  Marker::square, Marker::triangle,
                                 Marker::diamond, Marker::ring,   Marker::cross};
    std::vector<Key> keys;
    double samples = 1;
    for (size_t i = first; i < end; ++i) {
      keys.push_back({cells_[i].label + (band_of(descents_[i]).empty() ? " (no line)" : ""),
                      {},
                      nth_pen(i),
                      markers.at(i - first),
                      nth_pen(i).colour});
      samples = std::max(samples, descents_[i].samples);
    }
    svg.legend(keys, axis_width);
    const Plot plot = Plot::below(svg, 250, logarithmic_axis("Samples (schedules)", samples),
                                  linear_axis(in_currency("Best cost"), cost_range(first, end), 6));
    for (size_t i = first; i < end; ++i) {
      const auto points = band_of(descents_[i]);
      Path band;
      Path median;
      // A value holds until the next point. An infinite one is drawn at the plot's top.
      const auto step = [&](Path& path, size_t at, size_t which, bool backwards) {
        const double from = plot.x(points[at][0]);
        const double to = plot.x(points[std::min(at + 1, points.size() - 1)][0]);
        const double y = plot.y(points[at].at(which));
        path.line(backwards ? to : from, y).line(backwards ? from : to, y);
      };
      for (size_t at = 0; at < points.size(); ++at) {
        step(band, at, 1, false);
        step(median, at, 2, false);
      }
      for (size_t at = points.size(); at > 0; --at) {
        step(band, at - 1, 3, true);
      }
      const Pen pen = nth_pen(i);
      svg.fill(band.close(), {pen.colour, Hatch::none, 0.18});
      svg.stroke(median, pen, cells_[i].label);
      if (!points.empty()) {
        svg.mark(markers.at(i - first), plot.x(points.back()[0]), plot.y(points.back()[2]),
                 pen.colour, 4.2);
      }
    }
  }

  const CaseGroup& group_;
  std::span<const Cell> cells_;
  std::vector<Descents> descents_;
  std::string currency_ = "currency of the case";
  size_t unread_ = 0;
};

TextTable statistics_of(const CaseGroup& group) {
  TextTable table{
      {"Pipeline", "Runs", "Success", "Mean", "Deviation", "Minimum", "Maximum", "Mean time (s)"}};
  for (const Cell& cell : group.cells) {
    const Values costs = cell.sorted(&Run::cost);
    table.rows.push_back(
        {cell.label, std::to_string(cell.runs.size()), significant(success_percent(cell)) + "%",
         fixed(mean_of(costs), 2), fixed(deviation_of(costs), 2), fixed(quantile(costs, 0), 2),
         fixed(quantile(costs, 1), 2), significant(mean_of(cell.sorted(&Run::seconds)))});
  }
  return table;
}

TextTable runs_of(const fs::path& directory, const CaseGroup& group) {
  TextTable table{{"Run", "Status", "Cost", "Time (s)"}, 2};
  for (const Cell& cell : group.cells) {
    for (size_t i = 0; i < cell.runs.size() && table.rows.size() < most_listed; ++i) {
      const Run& run = cell.runs[i];
      const std::string report = run.folder + "/report.html";
      std::error_code ignored;
      const bool has_report = !run.folder.empty() && fs::exists(directory / report, ignored);
      table.rows.push_back(
          {{fmt::format("{}, seed {}", cell.label, run.seed), has_report ? report : ""},
           run.status,
           fixed(run.cost, 2),
           significant(run.seconds)});
    }
  }
  return table;
}

/// Such as "gridbrace 1.0.0 and 1.1.0", for all of which the runs used more than one version.
std::vector<std::string> mixed_versions(const std::vector<CaseGroup>& cases) {
  std::map<std::string, std::set<std::string>> by_name;
  for (const CaseGroup& group : cases) {
    for (const Cell& cell : group.cells) {
      for (const Run& run : cell.runs) {
        for (const std::string& word : split(run.versions, ' ')) {
          by_name[word.substr(0, word.find('='))].insert(word.substr(word.find('=') + 1));
        }
      }
    }
  }
  std::vector<std::string> mixed;
  for (const auto& [name, versions] : by_name) {
    if (versions.size() > 1) {
      std::string& text = mixed.emplace_back(name);
      for (size_t count = 0; const std::string& version : versions) {
        text += fmt::format("{}{}", count++ == 0 ? " " : " and ", version);
      }
    }
  }
  return mixed;
}

}  // namespace

Page experiment_page(const std::string& directory) {
  const ExperimentOutline outline =
      read_experiment_outline(fs::path(directory) / "experiment.json");
  const std::vector<CaseGroup> cases = read_runs(directory, outline.swept);
  std::map<std::string, size_t> by_status;
  size_t cells = 0;
  size_t runs = 0;
  for (const CaseGroup& group : cases) {
    cells += group.cells.size();
    for (const Cell& cell : group.cells) {
      runs += cell.runs.size();
      for (const Run& run : cell.runs) {
        ++by_status[run.status];
      }
    }
  }
  Page page("Experiment", fmt::format("{} in {}, on {}", counted(runs, "run"),
                                      counted(cells, "cell"), counted(cases.size(), "case")));
  const auto count = [&](const char* status) { return std::to_string(by_status[status]); };
  page.facts({{"Feasible", count("feasible"), "passed a fresh, full audit"},
              {"Not found", count("not_found"), "no schedule that was tried holds"},
              {"Infeasible", count("infeasible"), "proved to have no schedule"},
              {"Failed", count("failed"), "ended by a crash or an error"}});
  if (outline.runs_finished < outline.runs_planned) {
    page.paragraph(fmt::format("Only {} of the {} planned runs are finished.",
                               outline.runs_finished, outline.runs_planned));
  }
  if (const std::vector<std::string> mixed = mixed_versions(cases); !mixed.empty()) {
    page.paragraph("These runs mix versions; runs.csv has those of each run.");
    page.list(mixed, most_listed);
  }
  for (size_t index = 0; index < cases.size(); ++index) {
    const CaseGroup& group = cases[index];
    page.section(group.label);
    if (index >= most_cases) {
      page.table(statistics_of(group));
      continue;
    }
    const CaseSection section(directory, group);
    page.paragraph(section.in_currency("Success is the share of runs that found a feasible "
                                       "schedule. The statistics are of their costs") +
                   ".");
    page.table(statistics_of(group));
    section.add_figures(page, index + 1);
    const TextTable table = runs_of(directory, group);
    page.folded(table.rows.size() < most_listed ? "The runs and their reports" : "The first runs",
                [&] { page.table(table); });
  }
  return page;
}

}  // namespace gridbrace::report
