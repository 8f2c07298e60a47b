/// A run's log file, and a heartbeat on standard error while the run is silent.
#pragma once

#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

#include "support/stopwatch.hpp"

namespace gridbrace {

/// While it lives, all messages but those for debugging also go to a file, whatever the log level.
/// After two seconds without one it logs the current status. A thread of its own does that, so no
/// solve or oracle can silence it. Only one may live at a time.
///
/// The file is created half a second into the run, or by `finish`, so that a run which is refused
/// at once leaves no trace. If it cannot be written, the run goes on without it.
class ProgressLog {
 public:
  ProgressLog(std::string path, double seconds_before);
  ~ProgressLog();
  ProgressLog(const ProgressLog&) = delete;
  ProgressLog& operator=(const ProgressLog&) = delete;

  /// Adds a last line, to the file alone.
  void finish(std::string_view line);

 private:
  void append(std::string_view line);
  void run_heartbeat();
  /// The caller holds the mutex.
  void write_pending();

  std::string path_;
  double seconds_before_;
  Stopwatch watch_;
  std::mutex mutex_;
  std::condition_variable ending_;
  Stopwatch silence_;
  std::string pending_;
  int file_ = -1;
  bool is_file_created_ = false;
  bool is_ending_ = false;
  std::thread thread_;
};

}  // namespace gridbrace
