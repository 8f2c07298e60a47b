/// The workers of one oracle: shares out points, and replaces a worker that fails.
#pragma once

#include <memory>
#include <set>

#include "replies.hpp"
#include "requests.hpp"
#include "worker.hpp"

namespace gridbrace::process {

class Pool {
 public:
  /// Returns once a worker has described the oracle.
  explicit Pool(const sdk::Setup& setup);
  ~Pool();
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;

  [[nodiscard]] const Description& description() const { return *description_; }
  [[nodiscard]] const Command& command() const { return command_; }
  /// The files that the command, the options and the workers have named so far.
  [[nodiscard]] const std::set<std::string>& files() const { return files_; }

  /// Writes a row of values per point, and calls `done` as each is finished. One thread drives all
  /// workers, so their number does not depend on the host's threads.
  void evaluate(const Points& points, std::span<double> values,
                const std::function<void(size_t)>& done);

 private:
  enum class State { absent, starting, idle, busy };
  struct Slot {
    State state = State::absent;
    std::unique_ptr<Worker> worker;
    int restarts = 0;
    size_t point = 0;  ///< that it is busy with
    uint64_t request_id = 0;
  };
  struct Job {
    const Points& points;
    std::span<double> values;
    const std::function<void(size_t)>& done;
    std::deque<size_t> waiting = {};
    size_t unfinished = 0;
  };

  void start_absent_workers();
  void assign_points(Job& job);
  /// Waits a moment for the workers, and acts on what they say. There is no job during the set-up.
  void listen(Job* job);
  void accept_description(std::string_view line);
  void accept_reply(Slot& slot, std::string_view line, Job& job);
  void replace(Slot& slot, const Fault& fault, Job* job);
  void note_files(const std::vector<std::string>& paths);
  [[nodiscard]] std::string name_of(const Slot& slot) const;

  sdk::Setup setup_;
  Command command_;
  std::string label_;
  double timeout_seconds_;
  double start_timeout_seconds_;
  int max_restarts_;
  std::vector<std::string> columns_;
  std::string setup_request_;
  std::optional<Description> description_;
  std::set<std::string> files_;
  std::vector<Slot> slots_;
  uint64_t requests_ = 0;
};

}  // namespace gridbrace::process
