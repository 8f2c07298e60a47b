#include <gridbrace/run.hpp>
#include <mutex>

#include "results/run_folder.hpp"
#include "support/log.hpp"
#include "support/threads.hpp"

namespace gridbrace {
namespace {

RunSummary summarise(const RunResult& result) {
  const bool feasible = result.status == Status::feasible;
  return {.status = name_of(result.status),
          .stop_reason = name_of(result.stop_reason),
          .cost = feasible ? std::optional(result.audit->cost) : std::nullopt,
          .lower_bound = result.lower_bound,
          .failure = result.failure};
}

}  // namespace

RunSummary api1::detail::run(const RunRequest& request,
                             const std::vector<std::string>* /*layout*/) {
  if (request.threads < 0 || request.threads > 4096) {
    throw std::invalid_argument("threads must be from 1 to 4096, or 0 for one per core.");
  }
  if (request.out.empty()) {
    throw std::invalid_argument("out must name a folder.");
  }
  // The threads, the log level and the loaded plugins belong to the process.
  static std::mutex turn;
  const std::lock_guard lock(turn);
  set_log_level(request.quiet ? LogLevel::warning : LogLevel::info);
  set_thread_count(request.threads);
  try {
    const RunInputs inputs =
        read_run_inputs(request.pipeline, request.case_path, parse_overrides(request.set));
    return summarise(run_into_folder(inputs, request.out));
  } catch (const InputError& failure) {
    throw std::invalid_argument(failure.what());
  }
}

}  // namespace gridbrace
