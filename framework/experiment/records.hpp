/// What an experiment stores about its runs, and what its processes tell each other.
#pragma once

#include <array>
#include <optional>

#include "experiment/plan.hpp"

namespace gridbrace::experiment {

/// A number that each run reports.
struct Quantity {
  const char* column;
  const char* in_result;  ///< its JSON pointer in result.json; nullptr if it is derived
};
inline constexpr std::array<Quantity, 21> quantities{{
    {"cost", "/cost"},
    {"lower_bound", "/lower_bound"},
    {"economic_cost", "/economic_cost"},
    {"iterations", nullptr},
    {"samples", nullptr},
    {"step_evaluations", "/samples/step_evaluations"},
    {"samples_to_first_feasible", "/samples/to_first_feasible"},
    {"setup_seconds", "/seconds/setup"},
    {"oracle_seconds", "/seconds/oracle"},
    {"milp_seconds", "/seconds/milp"},
    {"learner_seconds", "/seconds/learner"},
    {"sampler_seconds", "/seconds/sampler"},
    {"total_seconds", "/seconds/total"},
    {"wall_seconds", nullptr},
    {"cpu_seconds", nullptr},
    {"proved_gap", "/proved_gap"},
    {"proof_seconds", "/seconds/proof"},
    {"survival_target", "/survival/target"},
    {"survival_share", "/survival/share"},
    {"survival_lower", "/survival/interval/0"},
    {"survival_upper", "/survival/interval/1"},
}};

/// The place of a column in `quantities`. A wrong name does not compile.
consteval size_t quantity(std::string_view column) {
  size_t index = 0;
  while (quantities.at(index).column != column) {
    ++index;
  }
  return index;
}

/// How a run ended.
struct Row {
  std::string status = "failed";
  std::string stop_reason;
  std::string failure;
  /// It failed for a reason outside it, such as a kill or a full disk, and so is still due.
  bool is_due_again = false;
  std::string versions;  ///< "gridbrace=1.0.0 glpk=1.0.0"; empty if it left no result
  std::array<std::optional<double>, quantities.size()> numbers;

  [[nodiscard]] bool failed() const { return status == "failed"; }
};

/// The failure text for a process that printed no error. `signal` is 0 if it exited.
[[nodiscard]] std::string describe_ending(int signal, int exit_status);

/// A run to make, or a cell to check.
struct Job {
  size_t number = 0;   ///< of the run or the cell
  std::string folder;  ///< absolute; empty for a check
  size_t seed = 1;
  Recipe recipe;
};

struct Reply {
  enum class Kind {
    done,
    interrupted,
    bad_input,  ///< also an input that has changed
    broken      ///< a plugin cannot be loaded, or gridbrace itself failed
  };

  size_t number = 0;
  Kind kind = Kind::done;
  std::string message;  ///< why it is not done
  Row row;              ///< of a run

  // What a check found.
  std::string warnings;
  std::vector<Input> inputs;
  std::string case_path;
  std::string currency;
  std::optional<double> best_schedule_cost;
};

// Between processes of one program. The decoders throw if the bytes are cut short.
[[nodiscard]] std::string encode(const Job& job);
[[nodiscard]] std::string encode(const Reply& reply);
[[nodiscard]] Job decode_job(const std::string& bytes);
[[nodiscard]] Reply decode_reply(const std::string& bytes);

/// What a run was started with: its job.json.
struct Start {
  std::string settings;
  std::vector<Input> inputs;
};

// The files of a run's folder. A reader gives nothing if its file is missing or damaged, and
// throws InputError if it has another format: that run must not be taken for an unfinished one.
void write_start(const Job& job);
[[nodiscard]] std::optional<Start> read_start(const std::string& folder);
void write_row(const std::string& folder, const Row& row);
[[nodiscard]] std::optional<Row> read_row(const std::string& folder);
/// From result.json, so without wall and CPU time. Nothing for an interrupted run.
[[nodiscard]] std::optional<Row> row_of_result(const std::string& folder);

[[nodiscard]] std::string experiment_json(const Plan& plan, size_t finished_runs);
/// Throws InputError for one of another format.
[[nodiscard]] bool is_experiment_json(const std::string& path);

/// A file as it is on disk; nothing if it cannot be read.
[[nodiscard]] std::optional<std::string> bytes_of(const std::string& path);

}  // namespace gridbrace::experiment
