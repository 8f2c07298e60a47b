#include "experiment/experiment.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <functional>
#include <numeric>
#include <set>

#include "experiment/inputs.hpp"
#include "experiment/known_costs.hpp"
#include "experiment/study_folder.hpp"
#include "experiment/worker_pool.hpp"
#include "report/markup.hpp"
#include "report/report.hpp"
#include "support/log.hpp"
#include "support/output_files.hpp"
#include "support/signals.hpp"
#include "support/split.hpp"
#include "support/stopwatch.hpp"

namespace gridbrace::experiment {
namespace {

using Kind = Reply::Kind;

/// While runs end, the tables are rewritten at most this often. Large ones take long to write, so
/// they also get no more than this share of the time.
constexpr double min_table_interval_seconds = 1;
constexpr double max_table_time_share = 0.02;

std::string duration_text(double seconds) {
  const auto whole = std::llround(seconds);
  return whole < 100    ? fmt::format("{} s", whole)
         : whole < 6000 ? fmt::format("{} min", (whole + 30) / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

/// A bar on a terminal; elsewhere a line for each percent, and at most a minute apart.
class Progress {
 public:
  Progress(const Plan& plan, size_t slots)
      : plan_(plan), slots_(slots), cells_(plan.cells.size()) {}

  void count(size_t run, const Row& row) {
    ++ended_;
    failed_ += row.failed() ? 1 : 0;
    for (Tally* tally : {&all_, &cells_[plan_.cell_of(run)]}) {
      ++tally->ended;
      if (const std::optional<double>& seconds = row.numbers[quantity("wall_seconds")]) {
        ++tally->timed;
        tally->seconds += *seconds;
      }
    }
  }

  void show() {
    const size_t total = plan_.run_count();
    if (shows_status()) {
      constexpr size_t width = 24;
      show_status(
          fmt::format("[{:<{}}] {}", std::string(width * ended_ / total, '#'), width, text()));
    } else if (ended_ != logged_ &&
               (100 * ended_ / total != 100 * logged_ / total || since_line_.seconds() > 60)) {
      log(LogLevel::info, text());
      logged_ = ended_;
      since_line_ = {};
    }
  }

 private:
  struct Tally {
    size_t ended = 0;
    double timed = 0;
    double seconds = 0;
  };

  [[nodiscard]] std::string text() const {
    std::string line = fmt::format("{} of {} runs", ended_, plan_.run_count());
    line += failed_ > 0 ? fmt::format(", {} failed", failed_) : "";
    const size_t runs_left = plan_.run_count() - ended_;
    if (all_.timed == 0 || runs_left == 0) {
      return line;
    }
    // Cells differ widely, so each one's time is estimated from its own runs once it has some.
    double seconds = 0;
    for (const Tally& cell : cells_) {
      const Tally& basis = cell.timed > 0 ? cell : all_;
      seconds += static_cast<double>(plan_.repeats - cell.ended) * basis.seconds / basis.timed;
    }
    return fmt::format("{}, about {} left", line,
                       duration_text(seconds / static_cast<double>(std::min(slots_, runs_left))));
  }

  const Plan& plan_;
  size_t slots_;
  std::vector<Tally> cells_;
  Tally all_;
  size_t ended_ = 0;
  size_t failed_ = 0;
  size_t logged_ = 0;
  Stopwatch since_line_;
};

/// Runs the jobs with these numbers. After a reply that is not `done` no further job starts, and of
/// such replies the one with the lowest number is returned.
std::optional<Reply> run_jobs(WorkerPool& workers, const std::vector<size_t>& numbers,
                              const std::function<Job(size_t)>& job_of,
                              const std::function<void(const Reply&)>& on_done,
                              const std::function<void()>& on_tick) {
  std::optional<Reply> failure;
  for (auto next = numbers.begin();;) {
    if (interrupted() && !failure) {
      failure = Reply{.kind = Kind::interrupted};
    }
    if (interrupted() || (failure && failure->kind == Kind::interrupted)) {
      workers.interrupt();
    }
    while (!failure && next != numbers.end() && workers.running() < workers.slots()) {
      workers.start(job_of(*next++));
    }
    if (workers.running() == 0) {
      return failure;
    }
    on_tick();
    for (Reply& reply : workers.collect()) {
      if (reply.kind == Kind::done) {
        on_done(reply);
      } else if (!failure || reply.number < failure->number) {
        failure = std::move(reply);
      }
    }
  }
}

[[noreturn]] void throw_failure(const Reply& reply, const std::string& addition) {
  if (reply.kind == Kind::bad_input) {
    throw InputError({}, reply.message, addition);
  }
  throw PluginError({}, reply.message, addition);
}

/// Reads every cell's files and creates its plugins, and notes what it depends on. Returns false if
/// it was interrupted.
bool check_cells(WorkerPool& workers, Plan& plan) {
  std::vector<size_t> numbers(plan.cells.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  std::set<std::string> warnings;
  size_t checked = 0;
  const auto on_done = [&](const Reply& reply) {
    Cell& cell = plan.cells[reply.number];
    if (reply.inputs.empty()) {
      throw_failure({.kind = Kind::broken, .message = reply.message}, "No run was started.");
    }
    ++checked;
    cell.recipe.inputs = reply.inputs;
    cell.currency = reply.currency;
    cell.best_schedule_cost = reply.best_schedule_cost;
    if (cell.case_name.empty()) {
      cell.case_name = std::filesystem::path(reply.case_path).stem();
    }
    constexpr std::string_view mark = "warning: ";
    for (const std::string& line : split(reply.warnings, '\n')) {
      if (line.starts_with(mark) && warnings.insert(line).second) {
        log(LogLevel::warning, line.substr(mark.size()));
      }
    }
    if (!reply.message.empty()) {
      log(LogLevel::warning,
          fmt::format("the runs of {} will probably fail: {}", plan.title_of(cell), reply.message));
    }
  };
  const std::optional<Reply> failure = run_jobs(
      workers, numbers,
      [&](size_t cell) {
        return Job{cell, "", 1, plan.cells[cell].recipe};
      },
      on_done,
      [&] { show_status(fmt::format("checked {} of {} combinations", checked, numbers.size())); });
  show_status("");
  if (failure && failure->kind != Kind::interrupted) {
    throw_failure(*failure, fmt::format("This concerns {}. No run was started.",
                                        plan.title_of(plan.cells[failure->number])));
  }
  return !failure;
}

/// Fills in the missing rows, and keeps the folder's tables up to date.
std::optional<Reply> make_runs(WorkerPool& workers, const Plan& plan, const StudyFolder& folder,
                               Rows& rows) {
  Progress progress(plan, workers.slots());
  std::vector<size_t> due;
  for (size_t run = 0; run < rows.size(); ++run) {
    if (rows[run]) {
      progress.count(run, *rows[run]);
    } else {
      due.push_back(run);
    }
  }
  log(LogLevel::info, fmt::format("{}: {} finished before, {} to do, {} at a time",
                                  report::counted(rows.size(), "run"), rows.size() - due.size(),
                                  due.size(), workers.slots()));
  if (!due.empty()) {
    remove_report(folder.path());  // it would show other rows than the tables
  }
  const auto path_of = [&](size_t run) -> std::string {
    return std::filesystem::path(folder.path()) / plan.folder_of_run(run);
  };
  const auto job_of = [&](size_t run) {
    return Job{run, path_of(run), plan.seed_of(run), plan.cells[plan.cell_of(run)].recipe};
  };
  bool has_new_rows = false;
  const auto on_done = [&](const Reply& reply) {
    const size_t run = reply.number;
    rows[run] = reply.row;
    progress.count(run, reply.row);
    has_new_rows = true;
    if (reply.row.failed()) {
      log(LogLevel::warning,
          fmt::format("{}, seed {}, failed: {} See {}/log.txt",
                      plan.title_of(plan.cells[plan.cell_of(run)]), plan.seed_of(run),
                      reply.row.failure, display_path(path_of(run))));
    }
  };
  const Stopwatch watch;
  double next_write_seconds = 0;
  const auto on_tick = [&] {
    progress.show();
    if (const double began = watch.seconds(); has_new_rows && began >= next_write_seconds) {
      folder.write_tables(plan, rows);
      has_new_rows = false;
      next_write_seconds = began + std::max(min_table_interval_seconds,
                                            (watch.seconds() - began) / max_table_time_share);
    }
  };
  folder.write_tables(plan, rows);
  std::optional<Reply> failure = run_jobs(workers, due, job_of, on_done, on_tick);
  progress.show();
  show_status("");
  folder.write_tables(plan, rows);
  return failure;
}

/// A file may have changed after the last run that reads it.
void demand_unchanged_inputs(const Plan& plan) {
  std::set<std::string> seen;
  for (const Cell& cell : plan.cells) {
    std::vector<Input> inputs = cell.recipe.inputs;
    std::erase_if(inputs, [&](const Input& input) { return !seen.insert(input.path).second; });
    if (const std::string change = difference(inputs, hashed_again(inputs)); !change.empty()) {
      throw InputError({}, changed_meanwhile(change), "");
    }
  }
}

}  // namespace

Outcome run_experiment(const Options& options) {
  std::optional<StudyFolder> folder;  // outlives the pool, whose processes write there
  WorkerPool workers(options.jobs);
  catch_interrupts();
  if (!workers.is_leader()) {
    workers.serve();
    return Outcome::finished;
  }
  Plan plan = read_plan(options.file);
  demand_writable_directory(options.out);
  if (!check_cells(workers, plan)) {
    return Outcome::interrupted;
  }
  folder.emplace(options.out);
  workers.share_lock(folder->lock_descriptor());
  Rows rows = folder->resume(plan, options.archive);
  const auto has_failed = [](const std::optional<Row>& row) { return row && row->failed(); };
  if (options.retry_failed) {
    std::replace_if(rows.begin(), rows.end(), has_failed, std::nullopt);
  }
  if (const std::optional<Reply> failure = make_runs(workers, plan, *folder, rows)) {
    if (failure->kind != Kind::interrupted) {
      throw_failure(*failure, "");
    }
    log(LogLevel::info, "Interrupted. The finished runs are kept; the same command goes on.");
    return Outcome::interrupted;
  }
  demand_unchanged_inputs(plan);
  if (drop_refuted_bounds(plan, rows, folder->path())) {
    folder->write_tables(plan, rows);
  }
  try {
    write_report(folder->path());
  } catch (const std::exception& failure) {
    log(LogLevel::warning, fmt::format("no report was drawn: {}", failure.what()));
  }
  fmt::print("{}\nResults: {}\n", summary_text(plan, rows), options.out);
  if (const auto failed = std::count_if(rows.begin(), rows.end(), has_failed); failed > 0) {
    log(LogLevel::warning,
        fmt::format("{} of {} runs failed. runs.csv says why, and --retry-failed repeats them.",
                    failed, rows.size()));
    return Outcome::some_runs_failed;
  }
  return Outcome::finished;
}

}  // namespace gridbrace::experiment
