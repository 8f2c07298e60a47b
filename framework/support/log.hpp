/// Messages and progress, on standard error. Safe to call from any thread.
#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace gridbrace {

enum class LogLevel { debug, info, warning };

/// Messages below this level are dropped. It starts at info.
void set_log_level(LogLevel level);
void log(LogLevel level, std::string_view message);
/// The listener gets a copy of each info and warning message, whatever the level. It must not log.
void set_log_listener(std::function<void(std::string_view)> listener);
/// The writer gets the messages in place of standard error. It must not log.
void set_log_writer(std::function<void(LogLevel, std::string_view)> writer);

/// What the program is doing: a line that the next message overwrites. Shown only on a terminal.
void show_status(std::string_view line);
[[nodiscard]] bool shows_status();
/// The last of those lines.
[[nodiscard]] std::string current_status();

/// While it lives, this thread's messages are demoted to the debug level, and its status lines are
/// dropped.
class QuietScope {
 public:
  QuietScope();
  ~QuietScope();
  QuietScope(const QuietScope&) = delete;
  QuietScope& operator=(const QuietScope&) = delete;
};

}  // namespace gridbrace
