/// Messages and progress, on standard error. Safe to call from any thread.
#pragma once

#include <string_view>

namespace gridbrace {

enum class LogLevel { debug, info, warning };

/// Messages below this level are dropped. It starts at info.
void set_log_level(LogLevel level);
void log(LogLevel level, std::string_view message);

/// A line that the next message overwrites. Shown only on a terminal.
void show_status(std::string_view line);
[[nodiscard]] bool shows_status();

}  // namespace gridbrace
