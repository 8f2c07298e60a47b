#include "report/experiment_runs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <tuple>

#include "series/csv_table.hpp"
#include "support/input_files.hpp"
#include "support/text.hpp"

namespace gridbrace::report::study {
namespace {

namespace fs = std::filesystem;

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
    std::vector<std::string> values;
    for (const std::string& name : swept) {
      label += fmt::format(", {} = {}", name, values.emplace_back(text(name)));
    }
    Run run{text("seed"), text("status"), fs::path(text("folder")).lexically_normal()};
    if (run.folder.starts_with('/') || run.folder.starts_with("..")) {
      run.folder.clear();
    }
    if (status_named(run.status) == Status::feasible) {
      run.cost = parse_number(text("cost")).value_or(unknown);
      if (std::isnan(run.cost)) {
        throw InputError(
            table.where(row), fmt::format("the cost {} is not a number.", in_quotes(text("cost"))),
            "Run the experiment again with the same --out: that writes the file anew.");
      }
    }
    for (const auto& [name, number] : {std::pair{"total_seconds", &run.seconds},
                                       {"survival_target", &run.target},
                                       {"survival_share", &run.share},
                                       {"survival_lower", &run.share_lower},
                                       {"survival_upper", &run.share_upper}}) {
      *number = table.find(name) ? parse_number(text(name)).value_or(unknown) : unknown;
    }
    run.versions = table.find("versions") ? text("versions") : "";
    run.step_evaluations = table.find("step_evaluations") ? text("step_evaluations") : "";
    Cell& cell = item_for(item_for(cases, text("case")).cells, label);
    cell.pipeline = text("pipeline");
    cell.values = std::move(values);
    cell.runs.push_back(run);
  }
  return cases;
}

void read_results(const fs::path& directory, CaseGroup& group, Cell& cell) {
  for (const Run& run : std::span(cell.runs).first(std::min(cell.runs.size(), max_curves))) {
    std::optional<StoredResult> result =
        run.folder.empty() ? std::nullopt
                           : read_stored_result(directory / run.folder / "result.json");
    if (result) {
      group.currency = result->currency;
      cell.case_identity = result->case_identity;
      cell.oracle_identity = result->oracle_identity;
    } else if (run.status != failed_status) {
      ++cell.unread_results;
      continue;
    }
    Trajectory& trajectory = cell.trajectories.emplace_back();
    trajectory.end = {.samples = result ? result->samples : unknown, .seconds = run.seconds};
    // What passed during the search counts only if the run ended well, and its audit agreed.
    if (result && status_named(run.status) == Status::feasible) {
      trajectory.improvements = std::move(result->improvements);
    }
  }
}

/// A cell that left no result is taken to have the problem of one with the same swept values, or
/// else the one that its swept values make of the case.
void complete_identities(CaseGroup& group, const std::vector<std::string>& swept) {
  std::map<std::vector<std::string>, const Cell*> identified;
  for (const Cell& cell : group.cells) {
    if (!cell.case_identity.empty()) {
      identified.emplace(cell.values, &cell);
    }
  }
  for (Cell& cell : group.cells) {
    if (!cell.case_identity.empty()) {
      continue;
    }
    if (const auto found = identified.find(cell.values); found != identified.end()) {
      cell.case_identity = found->second->case_identity;
      cell.oracle_identity = found->second->oracle_identity;
      continue;
    }
    for (size_t i = 0; i < swept.size(); ++i) {
      cell.case_identity += changes_case(swept[i]) ? cell.values[i] + "\n" : "";
    }
  }
}

void take_known_costs(Study& study) {
  using Key = std::tuple<std::string, std::string, std::vector<std::string>>;
  std::map<Key, const ExperimentOutline::Cell*> planned;
  for (const ExperimentOutline::Cell& cell : study.outline.cells) {
    planned[{cell.case_name, cell.pipeline, cell.values}] = &cell;
  }
  for (CaseGroup& group : study.cases) {
    for (Cell& cell : group.cells) {
      if (const auto found = planned.find({group.label, cell.pipeline, cell.values});
          found != planned.end()) {
        cell.best_schedule_cost = found->second->best_schedule_cost;
        cell.lower_bound = found->second->lower_bound;
      }
    }
  }
}

void find_best_known_costs(CaseGroup& group) {
  std::map<std::pair<std::string, std::string>, Range> costs;
  for (const Cell& cell : group.cells) {
    costs[{cell.case_identity, cell.oracle_identity}]
        .add(cell.sorted(&Run::cost))
        .add(cell.best_schedule_cost);
  }
  for (Cell& cell : group.cells) {
    cell.best_known_cost = costs[{cell.case_identity, cell.oracle_identity}].low;
  }
}

}  // namespace

Values Cell::sorted(double Run::*quantity) const {
  Values known;
  for (const Run& run : runs) {
    if (std::isfinite(run.*quantity)) {
      known.push_back(run.*quantity);
    }
  }
  std::ranges::sort(known);
  return known;
}

Study read_study(const std::string& directory) {
  Study study{.outline = read_experiment_outline(fs::path(directory) / "experiment.json")};
  study.cases = read_runs(directory, study.outline.swept);
  take_known_costs(study);
  for (CaseGroup& group : study.cases) {
    for (Cell& cell : group.cells) {
      read_results(directory, group, cell);
    }
    complete_identities(group, study.outline.swept);
    find_best_known_costs(group);
  }
  return study;
}

}  // namespace gridbrace::report::study
