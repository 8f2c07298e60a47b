#include "report/experiment_page.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include "report/experiment_costs.hpp"
#include "report/experiment_figures.hpp"
#include "report/experiment_reliability.hpp"
#include "report/experiment_statistics.hpp"
#include "report/experiment_tables.hpp"
#include "report/markup.hpp"
#include "support/split.hpp"

namespace gridbrace::report::study {
namespace {

namespace fs = std::filesystem;

constexpr size_t max_cases = 24;
constexpr size_t max_listed = 2000;

double success_percent(const Cell& cell) {
  return 100.0 * static_cast<double>(cell.sorted(&Run::cost).size()) /
         static_cast<double>(cell.runs.size());
}

TextTable statistics_of(const CaseGroup& group) {
  TextTable table{
      {"Pipeline", "Runs", "Success", "Mean", "Std. dev.", "Minimum", "Maximum", "Mean time (s)"}};
  for (const Cell& cell : group.cells) {
    const Values costs = cell.sorted(&Run::cost);
    table.rows.push_back({cell.label, std::to_string(cell.runs.size()),
                          significant(success_percent(cell)) + "%", fixed(mean_of(costs), 2),
                          fixed(standard_deviation_of(costs), 2), fixed(quantile(costs, 0), 2),
                          fixed(quantile(costs, 1), 2),
                          significant(mean_of(cell.sorted(&Run::seconds)))});
  }
  return table;
}

TextTable runs_of(const fs::path& directory, const CaseGroup& group) {
  TextTable table{{"Run", "Status", "Cost", "Time (s)"}, 2};
  for (const Cell& cell : group.cells) {
    for (size_t i = 0; i < cell.runs.size() && table.rows.size() < max_listed; ++i) {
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

std::string as_percent(double share) {
  return std::isfinite(share) ? fixed(100 * share, 3) + "%" : fixed(share, 0);
}

void add_gaps(Page& page, const CaseGroup& group) {
  TextTable table{{"Pipeline", "Best known", "Reached by", "Mean excess", "Mean gap", "Median gap",
                   "Largest gap"}};
  TextTable known{{"Pipeline", "Best schedule", "Lower bound", "Mean gap to the bound",
                   "Largest gap to the bound"}};
  for (const Cell& cell : group.cells) {
    const Gaps gaps = gaps_of(cell);
    table.rows.push_back({cell.label, fixed(cell.best_known_cost, 2),
                          fmt::format("{} of {}", gaps.runs_at_best, cell.runs.size()),
                          fixed(gaps.mean_excess, 2), as_percent(gaps.mean),
                          as_percent(gaps.median), as_percent(gaps.largest)});
    if (!std::isnan(cell.best_schedule_cost) || !std::isnan(cell.lower_bound)) {
      known.rows.push_back({cell.label, fixed(cell.best_schedule_cost, 2),
                            fixed(cell.lower_bound, 2), as_percent(gaps.mean_to_bound),
                            as_percent(gaps.largest_to_bound)});
    }
  }
  page.subheading("Gap to the best");
  page.paragraph(fmt::format(
      "The best known cost is the least of any run with the same case and oracles, after all "
      "settings. A feasible run's excess is what it costs more ({}), and its gap is that as a "
      "share of the best cost. A best cost of about 0 gives no gaps.",
      group.currency));
  page.table(table);
  if (!known.rows.empty()) {
    page.paragraph(
        "The experiment's file adds what was known before. A best schedule is shown only if it "
        "passed an audit with the pipeline's oracles, and then counts towards the best known cost. "
        "A lower bound is shown as stated, unless a feasible schedule undercut it. The gap to that "
        "bound is a share of the run's cost.");
    page.table(known);
  }
}

std::string finding_in_words(const PairedTest& test) {
  switch (test.finding) {
    case Conclusion::first_is_better:
      return test.first + " is better";
    case Conclusion::second_is_better:
      return test.second + " is better";
    case Conclusion::no_difference_shown:
      return "No difference shown";
    case Conclusion::all_tied:
      return "All pairs tie";
    case Conclusion::too_few_pairs:
      break;
  }
  return "Too few pairs";
}

void add_paired_tests(Page& page, const std::vector<PairedTest>& tests) {
  TextTable table{{"Pipelines", "Finding", "Wins, ties, losses", "Median difference", "Effect size",
                   "Corrected p"},
                  2};
  std::vector<std::string> remarks;
  for (const PairedTest& test : tests) {
    const std::string names = fmt::format("{} against {}", test.first, test.second);
    table.rows.push_back({names, finding_in_words(test),
                          fmt::format("{}, {}, {}", test.wins, test.ties, test.losses),
                          as_percent(test.median_difference), fixed(test.ranks.effect, 2),
                          significant(test.corrected_p_value, 2)});
    if (const std::string remark = remark_on(test); !remark.empty()) {
      remarks.push_back(fmt::format("{}. {}", names, remark));
    }
  }
  page.table(table);
  if (!remarks.empty()) {
    page.list(remarks, max_listed);
  }
}

void add_overall_tests(Page& page, const Comparison& comparison) {
  page.section("Paired tests");
  page.paragraph(
      "Wilcoxon's signed-rank test pairs the runs of two pipelines by case, swept values and seed. "
      "The first pipeline wins a pair if it is cheaper, or alone feasible. A negative difference "
      "or effect size, which runs from −1 to 1, is in its favour. The p-values of each table are "
      "corrected by Holm's method, and a finding needs one below 0.05.");
  if (comparison.left_out > 0) {
    page.paragraph(fmt::format("Only the first {} of {} pipelines are compared.", max_contenders,
                               max_contenders + comparison.left_out));
  }
  if (comparison.by_case.size() > 1) {
    page.paragraph("This table pools the pairs of all cases. Each case has its own below.");
  }
  add_paired_tests(page, comparison.overall);
}

/// The title, the counts, and what the reader must know of the runs.
Page open_page(const Study& study) {
  const auto& [outline, cases] = study;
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
  page.facts({{"Feasible", count(name_of(Status::feasible)), "passed a fresh, full audit"},
              {"Not found", count(name_of(Status::not_found)), "no schedule that was tried holds"},
              {"Infeasible", count(name_of(Status::infeasible)), "proved to have no schedule"},
              {"Failed", count(failed_status), "ended by a crash or an error"}});
  if (outline.runs_finished < outline.runs_planned) {
    page.paragraph(fmt::format("Only {} of the {} planned runs are finished.",
                               outline.runs_finished, outline.runs_planned));
  }
  if (const std::vector<std::string> mixed = mixed_versions(cases); !mixed.empty()) {
    page.paragraph("These runs mix versions; runs.csv has those of each run.");
    page.list(mixed, max_listed);
  }
  return page;
}

Page page_of(const fs::path& directory, const Study& study, const Comparison& comparison) {
  Page page = open_page(study);
  if (!comparison.overall.empty()) {
    add_overall_tests(page, comparison);
  }
  for (size_t index = 0; index < study.cases.size(); ++index) {
    const CaseGroup& group = study.cases[index];
    page.section(group.label);
    if (index >= max_cases) {
      page.table(statistics_of(group));
      continue;
    }
    page.paragraph(
        fmt::format("Success is the share of runs that found a feasible schedule. The "
                    "statistics are of their costs ({}).",
                    group.currency));
    page.table(statistics_of(group));
    add_reliability(page, group, study.outline.swept, index + 1);
    add_figures(page, group, index + 1);
    if (std::ranges::any_of(group.cells,
                            [](const Cell& one) { return success_percent(one) > 0; })) {
      add_gaps(page, group);
    }
    if (study.cases.size() > 1 && !comparison.by_case[index].empty()) {
      page.subheading("Paired tests on this case");
      add_paired_tests(page, comparison.by_case[index]);
    }
    const TextTable table = runs_of(directory, group);
    page.folded(table.rows.size() < max_listed ? "The runs and their reports" : "The first runs",
                [&] { page.table(table); });
  }
  return page;
}

}  // namespace

std::vector<Page::File> experiment_report(const std::string& directory) {
  const Study study = read_study(directory);
  const Comparison comparison = compare_pipelines(study);
  std::vector<Page::File> files = comparison_tables(study, comparison);
  std::ranges::move(page_of(directory, study, comparison).finish(), std::back_inserter(files));
  return files;
}

}  // namespace gridbrace::report::study
