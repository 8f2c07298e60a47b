#include "experiment/job_supervisor.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <gridbrace/internal/child_process.hpp>

#include "experiment/inputs.hpp"
#include "experiment/known_costs.hpp"
#include "experiment/records.hpp"
#include "report/report.hpp"
#include "results/run_folder.hpp"
#include "support/exit_status.hpp"
#include "support/log.hpp"
#include "support/threads.hpp"

namespace gridbrace::experiment {
namespace {

namespace fs = std::filesystem;
using Kind = Reply::Kind;

/// Of the first line of an error, as runs.csv shows it.
constexpr size_t max_failure_bytes = 500;

int require(int result, const char* call) {
  if (result < 0) {
    throw std::system_error(errno, std::generic_category(), call);
  }
  return result;
}

std::string contents_of(int descriptor) {
  return bytes_of(fmt::format("/proc/self/fd/{}", descriptor)).value_or("");
}

/// Replaces the child's note to its supervisor, which reads it once the child has ended.
void report_to_supervisor(const Reply& reply) {
  const std::string bytes = encode(reply);
  require(ftruncate(internal::channel_descriptor, 0), "ftruncate");
  require(static_cast<int>(pwrite(internal::channel_descriptor, bytes.data(), bytes.size(), 0)),
          "pwrite");
}

RunInputs read_inputs(const Job& job) {
  std::vector<Override> overrides = job.recipe.settings;
  overrides.push_back(parse_override(fmt::format("seed={}", job.seed)));
  RunInputs inputs = read_run_inputs(job.recipe.pipeline_path, job.recipe.case_path, overrides);
  // Remedies are off by default, since a sweep only counts its infeasible cells.
  inputs.pipeline.remedies = inputs.pipeline.remedies.value_or(false);
  return inputs;
}

int check_cell(const Job& job) {
  const RunInputs inputs = read_inputs(job);
  Reply reply{.inputs = inputs_of(inputs, job.recipe),
              .case_path = inputs.pipeline.case_path,
              .currency = inputs.loaded.data.currency};
  report_to_supervisor(reply);  // first, since a plugin may crash
  try_plugins(inputs.pipeline, inputs.loaded.data);
  if (!job.recipe.best_schedule_path.empty()) {
    reply.best_schedule_cost = audit_best_schedule(inputs, job.recipe.best_schedule_path);
    report_to_supervisor(reply);
  }
  return 0;
}

int make_run(const Job& job, const RunCommand& run) {
  const RunInputs inputs = read_inputs(job);
  if (const std::string change = difference(job.recipe.inputs, inputs_of(inputs, job.recipe));
      !change.empty()) {
    report_to_supervisor({.kind = Kind::bad_input, .message = changed_meanwhile(change)});
    return exit_bad_input;
  }
  return run(inputs, job.folder);
}

/// The main function of the child. Returns its exit status.
int run_job(const Job& job, const RunCommand& run) {
  report_crashes();
  set_thread_count(1);
  set_log_level(job.folder.empty() ? LogLevel::warning : LogLevel::info);
  int status = exit_failure;
  try {
    status = job.folder.empty() ? check_cell(job) : make_run(job, run);
  } catch (const std::exception& failure) {
    std::fprintf(stderr, "error: %s\n", failure.what());  // fmt would throw on a full disk
    status = dynamic_cast<const InputError*>(&failure) != nullptr ? exit_bad_input : exit_failure;
  }
  std::fflush(nullptr);
  return status;
}

struct Ending {
  int exit_status = -1;
  int signal = 0;
  bool was_told_to_stop = false;
  double wall_seconds = 0;
  double cpu_seconds = 0;
  std::string log;
  std::optional<Reply> note;

  /// The last error that the child printed, or else how it ended.
  [[nodiscard]] std::string cause() const {
    constexpr std::string_view mark = "\nerror: ";
    const size_t found = fmt::format("\n{}", log).rfind(mark);
    if (signal == 0 && found != std::string::npos) {
      return log.substr(found + mark.size() - 1,
                        log.find_last_not_of('\n') + 2 - found - mark.size());
    }
    return describe_ending(signal, exit_status);
  }
};

Ending await(pid_t child, const sigset_t& signals) {
  Ending ending;
  const Stopwatch watch;
  while (!internal::has_ended(child)) {
    if (const int signal = sigwaitinfo(&signals, nullptr); signal > 0 && signal != SIGCHLD) {
      ending.was_told_to_stop = true;
      kill(child, SIGKILL);
    }
  }
  const internal::Termination termination = internal::wait_for(child);
  ending.exit_status = termination.exit_status;
  ending.signal = termination.signal;
  ending.wall_seconds = watch.seconds();
  internal::kill_descendants();
  // A signal to the whole group may have ended the child before it was noticed here.
  const timespec at_once{};
  for (int signal = 0; (signal = sigtimedwait(&signals, nullptr, &at_once)) > 0;) {
    ending.was_told_to_stop |= signal != SIGCHLD;
  }
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  ending.cpu_seconds = static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                       static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
  return ending;
}

Reply reply_for_check(const Ending& ending) {
  if (ending.was_told_to_stop) {
    return {.kind = Kind::interrupted};
  }
  if (ending.exit_status == exit_bad_input || !ending.note) {
    return {.kind = ending.exit_status == exit_bad_input ? Kind::bad_input : Kind::broken,
            .message = ending.cause()};
  }
  Reply reply = *ending.note;
  reply.warnings = ending.log;
  // A plugin that fails once it is loaded fails its own rows, not the experiment.
  reply.message = ending.exit_status == 0 ? "" : ending.cause();
  return reply;
}

Reply reply_for_run(const Job& job, const Ending& ending) {
  if (ending.note) {
    return *ending.note;
  }
  // Plugins may read their files at any time, so the check at the start is not enough.
  if (const std::string change = difference(job.recipe.inputs, hashed_again(job.recipe.inputs));
      !change.empty()) {
    fs::remove_all(job.folder);
    return {.kind = Kind::bad_input, .message = changed_meanwhile(change)};
  }
  std::optional<Row> row = row_of_result(job.folder);
  if (ending.was_told_to_stop && (!row || row->failed())) {
    fs::remove(job.folder + "/result.json");
    return {.kind = Kind::interrupted};
  }
  if (!row) {
    const bool was_interrupted = ending.exit_status == exit_interrupted;
    row = Row{.failure = was_interrupted ? "the run was interrupted." : ending.cause()};
    row->is_due_again = was_interrupted || ending.exit_status == exit_bad_input ||
                        ending.signal == SIGKILL || ending.signal == SIGTERM ||
                        ending.signal == SIGINT || ending.signal == SIGHUP;
  }
  row->failure = printable(
      row->failure.substr(0, std::min<size_t>(row->failure.find('\n'), max_failure_bytes)));
  row->numbers[quantity("wall_seconds")] = ending.wall_seconds;
  row->numbers[quantity("cpu_seconds")] = ending.cpu_seconds;
  write_row(job.folder, *row);
  return {.row = *row};
}

/// Makes the run's folder afresh, and returns its log.
int open_folder(const Job& job) {
  const fs::path study = fs::path(job.folder).parent_path().parent_path();
  if (!holds_experiment(study)) {
    throw InputError({study}, "the experiment's folder is gone, or not every machine sees it.",
                     "Choose a folder on a file system that all machines share.");
  }
  // The result goes first, so that a half-removed folder cannot pass for a finished run.
  fs::remove(job.folder + "/result.json");
  fs::remove_all(job.folder);
  write_start(job);
  const std::string path = job.folder + "/log.txt";
  return require(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666), path.c_str());
}

Reply supervise(const Job& job, const sigset_t& signals, const RunCommand& run) {
  const bool is_check = job.folder.empty();
  const int log_file =
      is_check ? require(memfd_create("log", MFD_CLOEXEC), "memfd_create") : open_folder(job);
  const int notes = require(memfd_create("notes", MFD_CLOEXEC), "memfd_create");
  const int no_input = open("/dev/null", O_RDONLY | O_CLOEXEC);
  // The channel displaces the folder's lock, which the child must not hold.
  const internal::ForkOptions options{
      .files = {.input = no_input, .output = log_file, .errors = log_file, .channel = notes},
      .signals = internal::ChildSignals::unblocked,
      .dies_with_parent = true};
  const pid_t child =
      require(internal::fork_child(options, [&] { return run_job(job, run); }), "fork");
  Ending ending = await(child, signals);
  ending.log = contents_of(log_file);
  if (const std::string note = contents_of(notes); !note.empty()) {
    ending.note = decode_reply(note);
  }
  return is_check ? reply_for_check(ending) : reply_for_run(job, ending);
}

}  // namespace

void supervise_job(int experiment_process, const RunCommand& run) {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGCHLD, SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    if (signal != SIGHUP || action.sa_handler != SIG_IGN) {  // as under nohup
      sigaddset(&signals, signal);
    }
  }
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  prctl(PR_SET_NAME, "gridbrace");
  internal::adopt_orphans();
  if (!internal::signal_on_death_of(experiment_process, SIGTERM)) {
    return;
  }
  closefrom(internal::channel_descriptor + 1);  // such as the sockets of MPI
  const Job job = decode_job(contents_of(STDIN_FILENO));
  Reply reply;
  try {
    reply = supervise(job, signals, run);
  } catch (const InputError& failure) {
    reply = {.kind = Kind::bad_input, .message = failure.what()};
  } catch (const std::exception& failure) {
    reply = {.kind = Kind::broken, .message = failure.what()};
  }
  reply.number = job.number;
  const std::string bytes = encode(reply);
  std::fwrite(bytes.data(), 1, bytes.size(), stdout);
}

}  // namespace gridbrace::experiment
