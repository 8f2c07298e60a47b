/// The process that looks after one job. It runs the job in a child, records how that ended, and
/// leaves no process behind, even if the experiment is killed.
#pragma once

#include <functional>
#include <string>

namespace gridbrace {
struct RunInputs;
}

namespace gridbrace::experiment {

/// The hidden command that starts a keeper. Its argument is the process number of the experiment.
inline constexpr const char* keeper_command = "experiment-job";

/// A keeper reads its job from standard input and writes its reply to standard output. At this
/// descriptor it holds the folder's lock, so that no new experiment starts before it has gone.
inline constexpr int keeper_lock_descriptor = 3;

/// Makes a run as the command `run` does, and returns that command's exit status.
using RunCommand = std::function<int(const RunInputs& inputs, const std::string& directory)>;

/// The whole life of a keeper. The process must have no other threads yet.
void keep_job(int experiment_process, const RunCommand& run);

}  // namespace gridbrace::experiment
