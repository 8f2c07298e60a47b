/// Shares out jobs among this machine's processes and, under mpirun or srun, the other ranks'.
#pragma once

#include "experiment/mpi/module.h"
#include "experiment/process_pool.hpp"

namespace gridbrace::experiment {

class WorkerPool {
 public:
  /// Starts MPI if there are several ranks; throws InputError if that cannot be. `jobs` is per
  /// rank, and 0 means one per core, or one per rank if there are several.
  explicit WorkerPool(size_t jobs);
  /// On rank 0, ends all jobs and dismisses the other ranks.
  ~WorkerPool();
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;

  /// Whether this is rank 0, which alone calls the members below `serve`.
  [[nodiscard]] bool is_leader() const { return rank_ == 0; }
  /// Does the jobs that rank 0 sends, until it is dismissed. A failure here ends all ranks.
  void serve();

  [[nodiscard]] size_t slots() const { return pool_.slots() * load_.size(); }
  [[nodiscard]] size_t running() const;
  void share_lock(int descriptor) { pool_.share_lock(descriptor); }
  /// Starts it on the rank with the fewest jobs.
  void start(const Job& job);
  /// Sleeps until a job ends, but for a fraction of a second at most.
  [[nodiscard]] std::vector<Reply> collect();
  /// Tells all jobs to end. Their replies are still to be collected.
  void interrupt();

 private:
  struct Message {
    int from = 0;
    std::string bytes;
  };
  void serve_until_dismissed();
  void start_for_leader(const Job& job);
  void dismiss();
  [[noreturn]] void abort_all(const std::exception& failure) const;
  void send(int to, const std::string& bytes) const;
  [[nodiscard]] std::optional<Message> receive() const;

  ProcessPool pool_;
  const gridbrace_mpi* mpi_ = nullptr;
  int rank_ = 0;
  std::vector<size_t> load_{0};  ///< the jobs of each rank
  bool is_interrupted_ = false;
};

}  // namespace gridbrace::experiment
