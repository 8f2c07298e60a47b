/// What Ctrl-C and a crash do to the program.
#pragma once

#include <string>

namespace gridbrace {

/// From now on SIGINT and SIGTERM only set `interrupted`. A further signal, a second or more after
/// the first, ends the program.
void catch_interrupts();
[[nodiscard]] bool interrupted();
/// For a program that catches signals itself: sets `interrupted`, or clears it for the next run.
void set_interrupted(bool is_interrupted);

/// From now on a crash prints the plugin that was running and the crash note, and exits with 3.
void report_crashes();
/// What a crash message should add, such as where the best schedule so far is.
void set_crash_note(const std::string& note);

/// While it lives, a crash on this thread is attributed to the named plugin, or with nullptr to
/// the host.
class CrashAttribution {
 public:
  explicit CrashAttribution(const char* plugin_name);
  ~CrashAttribution();
  CrashAttribution(const CrashAttribution&) = delete;
  CrashAttribution& operator=(const CrashAttribution&) = delete;

 private:
  const char* outer_;
};

}  // namespace gridbrace
