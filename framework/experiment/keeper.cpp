#include "experiment/keeper.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "experiment/inputs.hpp"
#include "experiment/records.hpp"
#include "report/report.hpp"
#include "results/run_folder.hpp"
#include "support/exit_status.hpp"
#include "support/log.hpp"
#include "support/split.hpp"
#include "support/threads.hpp"

namespace gridbrace::experiment {
namespace {

namespace fs = std::filesystem;
using Kind = Reply::Kind;

int require(int result, const char* call) {
  if (result < 0) {
    throw std::system_error(errno, std::generic_category(), call);
  }
  return result;
}

/// The numbers among the names in a folder of /proc.
std::vector<int> numbers_in(const char* folder) {
  std::vector<int> numbers;
  std::error_code failure;
  for (fs::directory_iterator entry(folder, failure), end; !failure && entry != end;
       entry.increment(failure)) {
    if (const int number = std::atoi(entry->path().filename().c_str()); number > 0) {
      numbers.push_back(number);
    }
  }
  return numbers;
}

std::string contents_of(int descriptor) {
  return bytes_of(fmt::format("/proc/self/fd/{}", descriptor)).value_or("");
}

/// The child's word to its keeper, in place of any earlier one.
void leave_note(int notes, const Reply& reply) {
  const std::string bytes = encode(reply);
  require(ftruncate(notes, 0), "ftruncate");
  require(static_cast<int>(pwrite(notes, bytes.data(), bytes.size(), 0)), "pwrite");
}

RunInputs read_inputs(const Job& job) {
  std::vector<Override> overrides = job.recipe.settings;
  overrides.push_back(parse_override(fmt::format("seed={}", job.seed)));
  RunInputs inputs = read_run_inputs(job.recipe.pipeline_path, job.recipe.case_path, overrides);
  // A sweep counts its infeasible cells, and would wait long for their remedies.
  inputs.pipeline.remedies = inputs.pipeline.remedies.value_or(false);
  return inputs;
}

int check_cell(const Job& job, int notes) {
  const RunInputs inputs = read_inputs(job);
  leave_note(notes, {.inputs = inputs_of(inputs, job.recipe),
                     .case_path = inputs.pipeline.case_path,
                     .currency = inputs.loaded.data.currency});
  try_plugins(inputs.pipeline, inputs.loaded.data);
  return 0;
}

int make_run(const Job& job, int notes, const RunCommand& run) {
  const RunInputs inputs = read_inputs(job);
  if (const std::string change = difference(job.recipe.inputs, inputs_of(inputs, job.recipe));
      !change.empty()) {
    leave_note(notes, {.kind = Kind::bad_input, .message = changed_meanwhile(change)});
    return exit_bad_input;
  }
  return run(inputs, job.folder);
}

[[noreturn]] void be_child(const Job& job, int log_file, int notes, const RunCommand& run) {
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(log_file, STDOUT_FILENO);
  dup2(log_file, STDERR_FILENO);
  close(keeper_lock_descriptor);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  report_crashes();
  set_thread_count(1);
  set_log_level(job.folder.empty() ? LogLevel::warning : LogLevel::info);
  int status = exit_failure;
  try {
    status = job.folder.empty() ? check_cell(job, notes) : make_run(job, notes, run);
  } catch (const std::exception& failure) {
    std::fprintf(stderr, "error: %s\n", failure.what());  // fmt would throw on a full disk
    status = dynamic_cast<const InputError*>(&failure) != nullptr ? exit_bad_input : exit_failure;
  }
  std::fflush(nullptr);
  _exit(status);
}

/// As a subreaper, this process inherits whatever the child has started and left.
void end_descendants() {
  while (waitpid(-1, nullptr, WNOHANG) >= 0) {
    for (const int process : numbers_in("/proc")) {
      // "PID (NAME) STATE PARENT ..."
      const std::string stat = bytes_of(fmt::format("/proc/{}/stat", process)).value_or("");
      const auto fields = split(std::string_view(stat).substr(stat.rfind(')') + 1), ' ');
      if (fields.size() > 1 && fields[1] == std::to_string(getpid())) {
        kill(process, SIGKILL);
      }
    }
    usleep(1000);
  }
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
  int status = 0;
  while (require(waitpid(child, &status, WNOHANG), "waitpid") == 0) {
    if (const int signal = sigwaitinfo(&signals, nullptr); signal > 0 && signal != SIGCHLD) {
      ending.was_told_to_stop = true;
      kill(child, SIGKILL);
    }
  }
  ending.wall_seconds = watch.seconds();
  end_descendants();
  // A signal to the whole group may have ended the child before it was noticed here.
  const timespec at_once{};
  for (int signal = 0; (signal = sigtimedwait(&signals, nullptr, &at_once)) > 0;) {
    ending.was_told_to_stop |= signal != SIGCHLD;
  }
  ending.exit_status = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  ending.signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  ending.cpu_seconds = static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                       static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
  return ending;
}

Reply settle_check(const Ending& ending) {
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

Reply settle_run(const Job& job, const Ending& ending) {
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
  row->failure = printable(row->failure.substr(0, std::min<size_t>(row->failure.find('\n'), 500)));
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
  // First, so that what a kill leaves of the folder cannot pass for a finished run.
  fs::remove(job.folder + "/result.json");
  fs::remove_all(job.folder);
  write_start(job);
  const std::string path = job.folder + "/log.txt";
  return require(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666), path.c_str());
}

Reply keep(const Job& job, const sigset_t& signals, const RunCommand& run) {
  const bool is_check = job.folder.empty();
  const int log_file =
      is_check ? require(memfd_create("log", MFD_CLOEXEC), "memfd_create") : open_folder(job);
  const int notes = require(memfd_create("notes", MFD_CLOEXEC), "memfd_create");
  const pid_t keeper = getpid();
  const pid_t child = require(fork(), "fork");
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != keeper) {
      _exit(exit_interrupted);
    }
    be_child(job, log_file, notes, run);
  }
  Ending ending = await(child, signals);
  ending.log = contents_of(log_file);
  if (const std::string note = contents_of(notes); !note.empty()) {
    ending.note = decode_reply(note);
  }
  return is_check ? settle_check(ending) : settle_run(job, ending);
}

}  // namespace

void keep_job(int experiment_process, const RunCommand& run) {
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
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  if (getppid() != experiment_process) {
    return;
  }
  for (const int descriptor : numbers_in("/proc/self/fd")) {
    if (descriptor > keeper_lock_descriptor) {
      close(descriptor);  // such as MPI's
    }
  }
  const Job job = decode_job(contents_of(STDIN_FILENO));
  Reply reply;
  try {
    reply = keep(job, signals, run);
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
