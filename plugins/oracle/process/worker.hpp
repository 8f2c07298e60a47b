/// One running copy of the user's program, spoken to in lines without ever blocking.
#pragma once

#include <poll.h>

#include <chrono>
#include <deque>
#include <functional>

#include "child.hpp"

namespace gridbrace::process {

using Clock = std::chrono::steady_clock;

class Worker {
 public:
  /// Takes a GB_LOG_* level and one of the program's own lines.
  using Log = std::function<void(int32_t, const std::string&)>;

  Worker(const Command& command, Log log) : child_(command), log_(std::move(log)) {}

  /// Sends a line, to which the reply is due within that time of waiting for it.
  void ask(std::string request, double timeout_seconds);
  /// Adds what to wait for before `reply` is worth calling again.
  void watch(std::vector<pollfd>& sources) const;
  /// The reply, once it is complete. Throws Fault.
  [[nodiscard]] std::optional<std::string> reply();
  [[nodiscard]] bool is_overdue() const { return waited_seconds_ > timeout_seconds_; }

  /// Closes the program's input, which tells it to end.
  void close_input() { child_.input.reset(); }
  /// Waits for the program to end, after `close_input`.
  void await_end(Clock::time_point deadline);

  /// The last lines that it wrote beside the protocol.
  [[nodiscard]] const std::deque<std::string>& last_output();

 private:
  void write_request();
  void count_wait();
  [[nodiscard]] std::optional<std::string> next_line();
  void relay_errors();
  void relay(std::string_view line);

  Child child_;
  Log log_;
  std::string request_;
  size_t sent_bytes_ = 0;
  double timeout_seconds_ = 0;
  double waited_seconds_ = 0;
  Clock::time_point last_poll_;
  bool has_replied_ = false;
  std::string output_;
  size_t searched_bytes_ = 0;  ///< at the start of output_, known to hold no line end
  size_t output_bytes_ = 0;    ///< since the request
  std::string errors_;
  size_t relayed_lines_ = 0;
  std::deque<std::string> last_output_;
};

/// Sleeps until a source is ready, or for a moment.
void await_any(std::vector<pollfd>& sources);

}  // namespace gridbrace::process
