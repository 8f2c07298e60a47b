/// The jobs that run on this machine, each under a supervisor.
#pragma once

#include <gridbrace/internal/child_process.hpp>

#include "experiment/records.hpp"

namespace gridbrace::experiment {

class ProcessPool {
 public:
  /// `environment` holds NAME=VALUE for the jobs.
  ProcessPool(size_t slots, std::vector<std::string> environment);
  /// Ends the jobs that still run, and waits for that.
  ~ProcessPool();
  ProcessPool(const ProcessPool&) = delete;
  ProcessPool& operator=(const ProcessPool&) = delete;

  [[nodiscard]] size_t slots() const { return slots_; }
  [[nodiscard]] size_t running() const { return supervisors_.size(); }
  /// Supervisors started from now on hold this lock too. It must stay open.
  void share_lock(int descriptor) { lock_ = descriptor; }

  void start(const Job& job);
  /// Sleeps until a job ends, a signal comes or the time is up.
  [[nodiscard]] std::vector<Reply> collect(int timeout_ms);
  /// Tells all jobs to end. Their replies are still to be collected.
  void interrupt();

 private:
  struct Supervisor {
    pid_t process = 0;
    size_t job_number = 0;
    internal::Descriptor output;
    std::string reply;
  };
  static Reply reap(const Supervisor& supervisor);

  size_t slots_;
  std::vector<std::string> environment_;
  int lock_ = -1;
  std::vector<Supervisor> supervisors_;
};

}  // namespace gridbrace::experiment
