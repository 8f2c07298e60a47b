/// Running an experiment: every pipeline on every case, with every swept value and seed.
#pragma once

#include <string>

namespace gridbrace::experiment {

struct Options {
  std::string file;  ///< or a shipped name
  std::string out;
  size_t jobs = 0;  ///< runs at a time; 0 chooses
  bool archive = false;
  bool retry_failed = false;
};

enum class Outcome { finished, some_runs_failed, interrupted };

/// Checks everything, makes the runs that `out` lacks, and writes and prints the tables. Under MPI
/// every rank calls it. Throws InputError or PluginError.
[[nodiscard]] Outcome run_experiment(const Options& options);

}  // namespace gridbrace::experiment
