#include "experiment/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "loop/outcomes.hpp"
#include "report/experiment_costs.hpp"
#include "support/output_files.hpp"
#include "support/text.hpp"

namespace gridbrace::experiment {
namespace {

using Line = std::vector<std::string>;

/// Later ones come last in runs.csv, so that the columns of release 1.0 keep their places.
constexpr size_t quantities_before_texts = quantity("cpu_seconds") + 1;

/// By Welford's method, which gives equal values a deviation of exactly 0.
struct Statistic {
  double count = 0;
  double mean = 0;
  double squares = 0;
  double min = std::numeric_limits<double>::infinity();
  double max = -std::numeric_limits<double>::infinity();

  void add(double value) {
    const double step = value - mean;
    mean += step / ++count;
    squares += step * (value - mean);
    min = std::min(min, value);
    max = std::max(max, value);
  }

  /// Mean, sample deviation, minimum and maximum.
  [[nodiscard]] std::array<std::optional<double>, 4> figures() const {
    if (count == 0) {
      return {};
    }
    return {mean, count > 1 ? std::optional(std::sqrt(squares / (count - 1))) : std::nullopt, min,
            max};
  }
};

struct Summary {
  size_t runs = 0;
  size_t feasible = 0;
  size_t failed = 0;
  std::array<Statistic, quantities.size()> of;
};

Summary summarise(const Plan& plan, const Rows& rows, size_t cell) {
  Summary summary;
  for (size_t seed = 1; seed <= plan.repeats; ++seed) {
    const std::optional<Row>& row = rows[plan.run_of(cell, seed)];
    if (!row) {
      continue;
    }
    ++summary.runs;
    summary.feasible += row->status == "feasible" ? 1 : 0;
    summary.failed += row->failed() ? 1 : 0;
    for (size_t i = 0; i < quantities.size() && !row->failed(); ++i) {
      if (row->numbers[i]) {
        summary.of[i].add(*row->numbers[i]);
      }
    }
  }
  return summary;
}

/// Each with a comma in front. A number stays one, even with a sign.
std::string csv_cells(const std::vector<std::string>& texts) {
  std::string cells;
  for (const std::string& text : texts) {
    cells += fmt::format(",{}", parse_number(text) ? text : csv_text(text));
  }
  return cells;
}

std::string csv_number(const std::optional<double>& number, const Quantity& of) {
  const bool is_time = std::string_view(of.column).ends_with("_seconds");
  return !number ? "," : is_time ? fmt::format(",{:.6f}", *number) : fmt::format(",{}", *number);
}

std::string csv_names(const Cell& cell) {
  return fmt::format("{},{}", csv_text(cell.pipeline), csv_text(cell.case_name));
}

/// The first `names` columns are set to the left, the others to the right.
std::string aligned(const std::vector<Line>& lines, size_t names) {
  std::vector<size_t> widths(lines.front().size());
  for (const Line& line : lines) {
    for (size_t i = 0; i < line.size(); ++i) {
      const auto letters = std::count_if(line[i].begin(), line[i].end(),
                                         [](char byte) { return (byte & 0xC0) != 0x80; });
      widths[i] = std::max(widths[i], static_cast<size_t>(letters));
    }
  }
  std::string text;
  for (const Line& line : lines) {
    for (size_t i = 0; i < line.size(); ++i) {
      text += i < names ? fmt::format("{:<{}}", line[i], widths[i])
                        : fmt::format("{:>{}}", line[i], widths[i]);
      text += i + 1 < line.size() ? "  " : "\n";
    }
  }
  return text;
}

Line names_of(const std::string& grid_case, const std::string& pipeline, const Line& values) {
  Line line{grid_case, pipeline};
  line.insert(line.end(), values.begin(), values.end());
  for (std::string& name : line) {
    name = printable(fmt::format("{:.60}", name));
  }
  return line;
}

void add_figures(Line& line, const Statistic& statistic, std::initializer_list<int> decimals) {
  const auto figures = statistic.figures();
  const auto* figure = figures.data();
  for (const int places : decimals) {
    line.push_back(*figure ? fmt::format("{:.{}f}", **figure, places) : "-");
    ++figure;
  }
}

/// The mean cost over that of the best schedule, and its gap to the lower bound.
void add_comparisons(Line& line, const Cell& cell, const Statistic& cost) {
  const double mean = cost.figures()[0].value_or(report::unknown);
  const double best = cell.best_schedule_cost.value_or(report::unknown);
  const double bound = cell.lower_bound.value_or(report::unknown);
  for (const double share :
       {report::study::share_of(best, mean - best), report::study::share_of(mean, mean - bound)}) {
    line.push_back(std::isnan(share) ? "-" : fmt::format("{:.2f}%", 100 * share));
  }
}

/// A line for each reason that ended runs before their search had, so that their costs are not
/// taken for a method's best.
std::string cut_short_lines(const Rows& rows) {
  std::string lines;
  for (const StopReason reason :
       {StopReason::max_seconds, StopReason::milp_limit, StopReason::plugin_failure}) {
    const auto count = std::ranges::count_if(rows, [&](const std::optional<Row>& row) {
      return row && !row->failed() && row->stop_reason == name_of(reason);
    });
    if (count > 0) {
      lines += fmt::format("{} cut short {} of {} runs. See stop_reason in runs.csv.\n",
                           name_of(reason), count, rows.size());
    }
  }
  return lines;
}

}  // namespace

std::string runs_csv(const Plan& plan, const Rows& rows) {
  std::string csv = fmt::format("pipeline,case,seed{},status", csv_cells(plan.swept));
  for (size_t i = 0; i < quantities.size(); ++i) {
    csv += i == quantities_before_texts ? ",stop_reason,failure,versions,folder" : "";
    csv += fmt::format(",{}", quantities[i].column);
  }
  csv += '\n';
  for (size_t cell = 0; cell < plan.cells.size(); ++cell) {
    for (size_t seed = 1; seed <= plan.repeats; ++seed) {
      const size_t run = plan.run_of(cell, seed);
      const std::optional<Row>& row = rows[run];
      if (!row) {
        continue;
      }
      csv += fmt::format("{},{}{},{}", csv_names(plan.cells[cell]), seed,
                         csv_cells(plan.cells[cell].values), csv_text(row->status));
      for (size_t i = 0; i < quantities.size(); ++i) {
        if (i == quantities_before_texts) {
          csv += fmt::format(",{},{},{},{}", csv_text(row->stop_reason), csv_text(row->failure),
                             csv_text(row->versions), plan.folder_of_run(run));
        }
        csv += csv_number(row->numbers[i], quantities[i]);
      }
      csv += '\n';
    }
  }
  return csv;
}

std::string summary_csv(const Plan& plan, const Rows& rows) {
  std::string csv =
      fmt::format("pipeline,case{},runs,feasible,failed,success_rate", csv_cells(plan.swept));
  for (const Quantity& each : quantities) {
    csv += fmt::format(",{0}_mean,{0}_std,{0}_min,{0}_max", each.column);
  }
  csv += '\n';
  for (size_t cell = 0; cell < plan.cells.size(); ++cell) {
    const Summary summary = summarise(plan, rows, cell);
    csv += fmt::format("{}{},{},{},{},", csv_names(plan.cells[cell]),
                       csv_cells(plan.cells[cell].values), summary.runs, summary.feasible,
                       summary.failed);
    if (summary.runs > 0) {
      csv += fmt::format("{}",
                         static_cast<double>(summary.feasible) / static_cast<double>(summary.runs));
    }
    for (size_t i = 0; i < quantities.size(); ++i) {
      for (const std::optional<double>& figure : summary.of[i].figures()) {
        csv += csv_number(figure, quantities[i]);
      }
    }
    csv += '\n';
  }
  return csv;
}

std::string summary_text(const Plan& plan, const Rows& rows) {
  const Line head = names_of("Case", "Pipeline", plan.swept);
  std::vector<Line> results{head};
  std::vector<Line> times{head};
  results[0].insert(results[0].end(),
                    {"Feasible", "Cost", "std", "min", "max", "First", "std", "min", "max"});
  constexpr size_t share = quantity("survival_share");
  const bool has_shares =
      std::ranges::any_of(rows, [](const auto& row) { return row && row->numbers[share]; });
  if (has_shares) {
    results[0].emplace_back("Survives");
  }
  const bool has_known_costs = std::ranges::any_of(
      plan.cells, [](const Cell& cell) { return cell.best_schedule_cost || cell.lower_bound; });
  if (has_known_costs) {
    results[0].insert(results[0].end(), {"Over best", "Gap to bound"});
  }
  for (const char* title : {"Setup", "Oracle", "MILP", "Learner", "Sampler", "Wall", "CPU"}) {
    times[0].insert(times[0].end(), {title, "std"});
  }
  for (size_t i = 0; i < plan.cells.size(); ++i) {
    const Cell& cell = plan.cells[i];
    const Summary summary = summarise(plan, rows, i);
    Line& result = results.emplace_back(names_of(cell.case_name, cell.pipeline, cell.values));
    Line& time = times.emplace_back(result);
    result.push_back(fmt::format("{} of {}", summary.feasible, summary.runs));
    add_figures(result, summary.of[quantity("cost")], {2, 2, 2, 2});
    add_figures(result, summary.of[quantity("samples_to_first_feasible")], {1, 1, 0, 0});
    if (has_shares) {
      add_figures(result, summary.of[share], {4});
    }
    if (has_known_costs) {
      add_comparisons(result, cell, summary.of[quantity("cost")]);
    }
    for (const size_t part :
         {quantity("setup_seconds"), quantity("oracle_seconds"), quantity("milp_seconds"),
          quantity("learner_seconds"), quantity("sampler_seconds"), quantity("wall_seconds"),
          quantity("cpu_seconds")}) {
      add_figures(time, summary.of[part], {2, 2});
    }
  }
  return fmt::format(
      "Mean cost, and mean samples to the first feasible schedule\n{}{}{}\nMean seconds per "
      "run\n{}",
      aligned(results, head.size()),
      has_known_costs
          ? "Over best = (cost - best) / |best|. Gap to bound = (cost - bound) / |cost|.\n"
          : "",
      cut_short_lines(rows), aligned(times, head.size()));
}

}  // namespace gridbrace::experiment
