#include "experiment/study_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <map>

#include "experiment/inputs.hpp"
#include "report/experiment_tables.hpp"
#include "report/report.hpp"
#include "support/log.hpp"
#include "support/output_files.hpp"
#include "support/stopwatch.hpp"

namespace gridbrace::experiment {
namespace {

namespace fs = std::filesystem;

/// The processes of a killed experiment need a moment to end.
constexpr double lock_timeout_seconds = 2;

void refuse_other_results(const fs::path& folder) {
  std::error_code ignored;
  if (is_experiment_json(folder / "experiment.json")) {
    return;
  }
  for (const char* name :
       {"experiment.json", "runs.csv", "summary.csv", "runs", "result.json", "report.html"}) {
    if (fs::exists(folder / name, ignored)) {
      throw InputError(
          {display_path(folder)},
          fmt::format("this folder holds {}, but no experiment that this gridbrace can resume.",
                      name),
          "Choose another folder with --out.");
    }
  }
}

/// The row of a run that has ended. A kill may have come between its result and its row.
std::optional<Row> finished_row(const std::string& folder) {
  if (std::optional<Row> row = read_row(folder)) {
    const bool is_final = row->failed() ? !row->is_due_again : fs::exists(folder + "/result.json");
    return is_final ? row : std::nullopt;
  }
  return row_of_result(folder);
}

Comparison compare_with_cell(const std::string& folder, const Plan& plan, const Cell& cell) {
  const std::optional<Start> start = read_start(folder);
  if (!start) {
    return {"what they were made from is not recorded"};
  }
  if (start->settings != cell.recipe.settings_text()) {
    return {fmt::format("the settings of {} have changed", plan.title_of(cell))};
  }
  return compare_with_finished(start->inputs, cell.recipe.inputs);
}

[[noreturn]] void refuse_outdated(const std::string& folder,
                                  const std::map<std::string, size_t>& runs_by_reason) {
  constexpr size_t max_reasons = 5;
  std::string cause = "finished runs in this folder do not match the inputs as they are now.";
  for (size_t shown = 0; const auto& [reason, runs] : runs_by_reason) {
    cause += shown++ < max_reasons ? fmt::format("\n  {} of them: {}.", runs, reason) : "";
  }
  throw InputError({display_path(folder)}, cause,
                   "Undo the change, choose another folder with --out, or add --archive to set "
                   "these runs aside and keep the others.");
}

}  // namespace

StudyFolder::StudyFolder(const std::string& directory) : path_(absolute_path(directory)) {
  demand_writable_directory(path_);
  const std::string lock_path = fs::path(path_) / ".lock";
  if (!fs::exists(lock_path)) {
    refuse_other_results(path_);  // before anything is added to such a folder
  }
  fs::create_directories(path_);
  lock_.reset(open(lock_path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  if (lock_.get() < 0) {
    throw InputError({lock_path}, fmt::format("cannot be written: {}.", std::strerror(errno)),
                     "Choose another folder with --out.");
  }
  for (const Stopwatch waiting; flock(lock_.get(), LOCK_EX | LOCK_NB) != 0; usleep(20'000)) {
    if (errno != EWOULDBLOCK) {
      log(LogLevel::warning,
          fmt::format("{} cannot be locked: {}. Start no second experiment there.",
                      display_path(path_), std::strerror(errno)));
      break;
    }
    if (waiting.seconds() > lock_timeout_seconds) {
      throw InputError({display_path(path_)}, "another experiment is running in this folder.",
                       "Wait for it to end, or choose another folder with --out.");
    }
  }
  refuse_other_results(path_);
}

Rows StudyFolder::resume(const Plan& plan, bool may_archive) const {
  std::map<std::string, size_t> planned;
  for (size_t run = 0; run < plan.run_count(); ++run) {
    planned[fs::path(path_) / plan.folder_of_run(run)] = run;
  }
  Rows rows(plan.run_count());
  std::vector<std::string> outdated;
  std::map<std::string, size_t> reasons;
  size_t with_other_software = 0;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(fs::path(path_) / "runs", ignored)) {
    std::optional<Row> row = finished_row(entry.path());
    if (!row) {
      continue;
    }
    const auto found = planned.find(entry.path());
    const Comparison comparison =
        found != planned.end()
            ? compare_with_cell(entry.path(), plan, plan.cells[plan.cell_of(found->second)])
            : Comparison{"the experiment has changed and no longer has them"};
    if (comparison.conflict.empty()) {
      rows[found->second] = std::move(row);
      with_other_software += comparison.has_other_software ? 1 : 0;
    } else {
      outdated.push_back(entry.path());
      ++reasons[comparison.conflict];
    }
  }
  if (!outdated.empty()) {
    if (!may_archive) {
      refuse_outdated(path_, reasons);
    }
    archive(outdated);
  }
  if (with_other_software > 0) {
    log(LogLevel::warning,
        fmt::format("{} finished runs are kept, but were made by another version or build of "
                    "gridbrace or of a plugin. runs.csv has the versions of each. To make "
                    "all runs alike, choose another folder with --out.",
                    with_other_software));
  }
  return rows;
}

void StudyFolder::archive(const std::vector<std::string>& run_folders) const {
  fs::path target;
  for (int number = 1; target.empty() || fs::exists(target); ++number) {
    target = fs::path(path_) / "archive" / std::to_string(number);
  }
  fs::create_directories(target / "runs");
  std::vector<std::string> names{"experiment.json", "runs.csv", "summary.csv", "report.html"};
  const auto& comparisons = report::study::comparison_table_names;
  names.insert(names.end(), comparisons.begin(), comparisons.end());
  for (const std::string& name : names) {
    if (const std::optional<std::string> bytes = bytes_of(fs::path(path_) / name)) {
      write_file(target / name, *bytes);
    }
  }
  for (const std::string& folder : run_folders) {
    fs::rename(folder, target / "runs" / fs::path(folder).filename());
  }
  remove_report(path_);
  log(LogLevel::warning, fmt::format("{} runs that no longer match were moved to {}.",
                                     run_folders.size(), display_path(target)));
}

void StudyFolder::write_tables(const Plan& plan, const Rows& rows) const {
  const auto finished = std::count_if(rows.begin(), rows.end(), [](const std::optional<Row>& row) {
    return row && !row->is_due_again;
  });
  FileSet files(path_);
  // First, since it marks the folder as an experiment's.
  files.add("experiment.json", experiment_json(plan, static_cast<size_t>(finished)));
  files.add("runs.csv", runs_csv(plan, rows));
  files.add("summary.csv", summary_csv(plan, rows));
  files.commit();
}

}  // namespace gridbrace::experiment
