#include "report/experiment_tables.hpp"

#include <fmt/core.h>

#include <cmath>

#include "report/experiment_costs.hpp"
#include "support/output_files.hpp"
#include "support/text.hpp"

namespace gridbrace::report::study {
namespace {

/// Each with a comma in front. What is unknown or infinite is left empty.
std::string number_cells(std::initializer_list<double> numbers) {
  std::string cells;
  for (const double number : numbers) {
    cells += std::isfinite(number) ? fmt::format(",{}", number + 0.0) : ",";
  }
  return cells;
}

/// The columns that name a cell, as in summary.csv, then the rows that `rows_of(names, cell)`
/// gives.
std::string table_of_cells(const Study& study, std::string_view columns, auto&& rows_of) {
  const auto joined = [](std::string names, const std::vector<std::string>& swept) {
    for (const std::string& text : swept) {
      names.append(",").append(parse_number(text) ? text : csv_text(text));
    }
    return names;
  };
  std::string csv = fmt::format("{},{}\n", joined("pipeline,case", study.outline.swept), columns);
  for (const CaseGroup& group : study.cases) {
    for (const Cell& cell : group.cells) {
      const std::string names =
          fmt::format("{},{}", csv_text(cell.pipeline), csv_text(group.label));
      csv += rows_of(joined(names, cell.values), cell);
    }
  }
  return csv;
}

std::string gaps_csv(const Study& study) {
  return table_of_cells(
      study,
      "runs,feasible,runs_at_best,best_known_cost,excess_mean,gap_mean,gap_min,gap_median,gap_max,"
      "best_schedule_cost,lower_bound,bound_gap_mean,bound_gap_max",
      [](const std::string& names, const Cell& cell) {
        const Gaps gaps = gaps_of(cell);
        return fmt::format(
            "{},{},{},{}{}\n", names, cell.runs.size(), cell.sorted(&Run::cost).size(),
            gaps.runs_at_best,
            number_cells({cell.best_known_cost, gaps.mean_excess, gaps.mean, gaps.min, gaps.median,
                          gaps.largest, cell.best_schedule_cost, cell.lower_bound,
                          gaps.mean_to_bound, gaps.largest_to_bound}));
      });
}

std::string cost_over_time_csv(const Study& study) {
  return table_of_cells(study, "seconds,runs,feasible,cost_q1,cost_median,cost_q3",
                        [](const std::string& names, const Cell& cell) {
                          std::string rows;
                          for (const CostQuartiles& point : cost_curve(cell, &Progress::seconds)) {
                            rows +=
                                fmt::format("{},{},{},{}{}\n", names, point.effort,
                                            cell.trajectories.size(), point.feasible_runs,
                                            number_cells({point.lower, point.median, point.upper}));
                          }
                          return rows;
                        });
}

std::string paired_tests_csv(const Study& study, const Comparison& comparison) {
  // In the order of Conclusion.
  constexpr std::array findings{"a_better", "b_better", "no_difference_shown", "too_few_pairs",
                                "all_tied"};
  std::string csv =
      "case,pipeline_a,pipeline_b,finding,pairs,a_wins,ties,b_wins,only_a_feasible,only_b_feasible,"
      "neither_feasible,repeated_pairs,oracles_differ,median_difference,effect_size,"
      "positive_rank_sum,p_value,p_holm\n";
  const auto add = [&](const std::string& case_name, const std::vector<PairedTest>& tests) {
    for (const PairedTest& test : tests) {
      csv += fmt::format(
          "{},{},{},{},{},{},{},{},{},{},{},{},{:d}{}\n", csv_text(case_name), csv_text(test.first),
          csv_text(test.second), findings.at(static_cast<size_t>(test.finding)),
          test.wins + test.ties + test.losses, test.wins, test.ties, test.losses,
          test.only_first_feasible, test.only_second_feasible, test.neither_feasible,
          test.repeated_pairs, test.oracles_differ,
          number_cells({test.median_difference, test.ranks.effect, test.ranks.positive_rank_sum,
                        test.ranks.p_value, test.corrected_p_value}));
    }
  };
  for (size_t index = 0; index < study.cases.size(); ++index) {
    add(study.cases[index].label, comparison.by_case[index]);
  }
  if (study.cases.size() > 1) {
    add("", comparison.overall);
  }
  return csv;
}

}  // namespace

std::vector<Page::File> comparison_tables(const Study& study, const Comparison& comparison) {
  const auto& [gaps, cost_over_time, paired_tests] = comparison_table_names;
  return {{gaps, gaps_csv(study)},
          {cost_over_time, cost_over_time_csv(study)},
          {paired_tests, paired_tests_csv(study, comparison)}};
}

}  // namespace gridbrace::report::study
