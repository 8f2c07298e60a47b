/// The process that supervises one job. It runs the job in a child, records how that ended, and
/// leaves no process behind, even if the experiment is killed.
#pragma once

#include <functional>
#include <string>

namespace gridbrace {
struct RunInputs;
}

namespace gridbrace::experiment {

/// The hidden command that starts a supervisor. Its argument is the process number of the
/// experiment.
inline constexpr const char* supervisor_command = "experiment-job";

/// Makes a run as the command `run` does, and returns that command's exit status.
using RunCommand = std::function<int(const RunInputs& inputs, const std::string& directory)>;

/// The main function of a supervisor, whose process must have no other threads yet. It reads its
/// job from standard input and writes its reply to standard output. It holds the folder's lock at
/// descriptor 3, so that no new experiment starts there before it has ended.
void supervise_job(int experiment_process, const RunCommand& run);

}  // namespace gridbrace::experiment
