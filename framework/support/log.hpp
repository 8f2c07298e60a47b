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
/// It gets every message but those for debugging, whatever the level, and must not log itself.
void set_log_listener(std::function<void(std::string_view)> listener);
/// It gets the messages in place of standard error, and must not log itself.
void set_log_writer(std::function<void(LogLevel, std::string_view)> writer);

/// What the program is doing: a line that the next message overwrites. Shown only on a terminal.
void show_status(std::string_view line);
[[nodiscard]] bool shows_status();
/// The last of those lines.
[[nodiscard]] std::string current_status();

/// While it lives, this thread's messages are only for debugging, and leave the status as it is.
class Hush {
 public:
  Hush();
  ~Hush();
  Hush(const Hush&) = delete;
  Hush& operator=(const Hush&) = delete;
};

}  // namespace gridbrace
