/// A child process that solves for its parent, so that a solver's abort ends only the child.
#pragma once

#include <sys/types.h>

#include <atomic>
#include <gridbrace/internal/child_process.hpp>

#include "task.hpp"

namespace gridbrace::backend {

/// The child is forked at the first attempt and serves all later ones, until it dies.
class Worker {
 public:
  using Solver = std::function<Attempt(const Task&)>;

  explicit Worker(Solver solver);
  ~Worker();
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  /// If the child dies, the result holds its last incumbent and its last line of output. A child
  /// that ignores an interruption is killed.
  [[nodiscard]] Attempt attempt(const Task& task);

 private:
  void start();
  /// False if the child stays silent for too long after an interruption.
  [[nodiscard]] bool await_message(const Task& task);
  void read_output();
  /// Returns how the child ended.
  std::string stop();

  Solver solver_;
  std::atomic<bool>* interrupted_;  ///< in memory that the child shares
  std::chrono::steady_clock::time_point kill_deadline_;
  pid_t child_ = 0;
  internal::Descriptor channel_;
  internal::Descriptor output_;  ///< the child's standard output and error
  std::string last_output_;
};

}  // namespace gridbrace::backend
