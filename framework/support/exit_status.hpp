/// How the program, and the process of each of an experiment's runs, ends.
#pragma once

namespace gridbrace {

enum ExitStatus {
  exit_success = 0,
  exit_not_feasible = 1,
  exit_bad_input = 2,
  exit_failure = 3,
  exit_interrupted = 130
};

}  // namespace gridbrace
