/// The command `prove`.
#include <fmt/core.h>

#include <filesystem>

#include "case/schedule_reader.hpp"
#include "cli/case_support.hpp"
#include "cli/summaries.hpp"
#include "loop/proving.hpp"
#include "results/json.hpp"
#include "results/run_folder.hpp"
#include "results/tables.hpp"
#include "support/log.hpp"
#include "support/output_files.hpp"
#include "support/progress_log.hpp"

namespace gridbrace::cli {
namespace {

/// The file of the cheapest schedule that a proof has found.
class CheaperFile {
 public:
  /// An empty path stands for the first free one of cheaper.csv, cheaper-2.csv and so on.
  CheaperFile(std::string path, const Case& grid_case) : path_(std::move(path)), case_(grid_case) {
    if (path_.empty()) {
      return;
    }
    std::error_code ignored;
    if (std::filesystem::is_directory(path_, ignored)) {
      throw InputError({"--out"}, fmt::format("{} is a folder.", path_), "Name a file.");
    }
    const std::filesystem::path folder = std::filesystem::path(path_).parent_path();
    is_stream_ =
        std::filesystem::is_other(path_, ignored) || folder == "/dev" || folder == "/dev/fd";
    if (!is_stream_) {
      demand_writable_directory(folder);
    }
  }

  /// Saves it now, so that a kill or a crash does not lose it. A stream gets only the last
  /// schedule.
  void checkpoint(const Schedule& schedule) {
    try {
      if (!is_stream_) {
        write(schedule);
        set_crash_note(fmt::format("A cheaper schedule is in {}.", path_));
      }
    } catch (const InputError& failure) {
      log(LogLevel::debug, failure.what());  // the last write reports a lasting fault
    }
  }

  /// Throws InputError.
  void write(const Schedule& schedule) {
    for (int number = 1; path_.empty(); ++number) {
      const std::string name = number > 1 ? fmt::format("cheaper-{}.csv", number) : "cheaper.csv";
      if (std::error_code ignored;
          !std::filesystem::exists(std::filesystem::symlink_status(name, ignored))) {
        path_ = name;
      }
    }
    write_file(path_, schedule_csv(case_, schedule));
  }

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
  const Case& case_;
  bool is_stream_ = false;
};

int exit_status_of(const Audit& given, const ProofOutcome& outcome) {
  if (!outcome.failure.empty()) {
    std::fprintf(stderr, "error: %s\n", outcome.failure.c_str());
    return exit_failure;
  }
  if (outcome.record.ending == ProofRecord::Ending::interrupted) {
    return exit_interrupted;
  }
  return given.feasible() ? exit_success : exit_not_feasible;
}

}  // namespace

void warn_of_unproved_target(const RunInputs& inputs) {
  if (inputs.loaded.survival) {
    log(LogLevel::warning,
        fmt::format("{}: a proof ignores the survival target. Its bound holds all the same, but a "
                    "schedule that it calls feasible may miss the target. \"check\" judges that.",
                    inputs.loaded.survival->where.text()));
  }
}

ProofRequest read_proof_request(const std::map<std::string, std::string>& texts_by_flag) {
  const Node flags = flags_as_node(texts_by_flag);
  ProofRequest request;
  request.gap = flags.number_or("--gap", request.gap, {0, 1});
  request.max_seconds = flags.number_or("--max-seconds", request.max_seconds, {0});
  return request;
}

int prove(const ProveArguments& arguments) {
  ProofRequest request = read_proof_request(arguments.limits);
  RunInputs inputs = read_run_inputs(arguments.pipeline, arguments.case_path,
                                     parse_overrides(arguments.assignments));
  const Case& grid_case = inputs.loaded.data;
  Schedule schedule = read_schedule(arguments.schedule_path, grid_case, inputs.files);
  check_outputs({{"--out", arguments.out}}, inputs.files);
  warn_of_unproved_target(inputs);
  CheaperFile file(arguments.out, grid_case);
  request.seconds_before = inputs.read_seconds;
  request.on_cheaper = [&](const Schedule& cheaper) { file.checkpoint(cheaper); };

  catch_interrupts();
  Audit given;
  ProofOutcome outcome;
  try {
    const OutputGuard guard;
    const ProgressLog heartbeat("", inputs.read_seconds);
    show_status("starting the plugins");
    Prover prover(inputs.pipeline, grid_case);
    given = prover.audit(std::move(schedule));
    outcome = prover.prove(&given, request);
  } catch (const Stop&) {
    log(LogLevel::warning, "interrupted while the plugins were starting.");
    return exit_interrupted;
  }

  std::exception_ptr write_failure;  // reported only after the bound is printed
  std::string written;
  try {
    if (outcome.cheaper) {
      file.write(outcome.cheaper->schedule);
      written = file.path();
    }
  } catch (const InputError&) {
    write_failure = std::current_exception();
  }
  if (arguments.json) {
    fmt::print("{}", proof_json(given, outcome, grid_case, written));
  } else {
    print_proof(given, outcome, grid_case, written);
  }
  if (write_failure) {
    std::rethrow_exception(write_failure);
  }
  return exit_status_of(given, outcome);
}

}  // namespace gridbrace::cli
