/// What Ctrl-C and a crash do to the program.
#pragma once

#include <string>

namespace gridbrace {

/// From now on SIGINT and SIGTERM only set `interrupted`; one more, a second later, ends the
/// program.
void catch_interrupts();
[[nodiscard]] bool interrupted();
/// For a program that catches signals itself: sets `interrupted`, or clears it for the next run.
void set_interrupted(bool is_interrupted);

/// From now on a crash prints who was running and the crash note, and exits with status 3.
void report_crashes();
/// What a crash message should add, such as where the best schedule so far is.
void set_crash_note(const std::string& note);

/// While it lives, a crash on this thread is laid to the named plugin.
class Blame {
 public:
  explicit Blame(const char* plugin_name);
  ~Blame();
  Blame(const Blame&) = delete;
  Blame& operator=(const Blame&) = delete;

 private:
  const char* outer_;
};

}  // namespace gridbrace
