#include "support/log.hpp"

#include <unistd.h>

#include <cstdio>
#include <mutex>
#include <string>

namespace gridbrace {
namespace {

std::mutex mutex;
LogLevel least_level = LogLevel::info;
bool status_shown = false;

void write_over_status(const std::string& text, bool is_status) {
  std::fputs(((status_shown ? "\r\033[K" : "") + text).c_str(), stderr);
  status_shown = is_status;
}

}  // namespace

void set_log_level(LogLevel level) {
  const std::lock_guard lock(mutex);
  least_level = level;
}

void log(LogLevel level, std::string_view message) {
  const std::lock_guard lock(mutex);
  if (level >= least_level) {
    write_over_status((level == LogLevel::warning ? "warning: " : "") + std::string(message) + "\n",
                      false);
  }
}

bool shows_status() {
  static const bool on_terminal = isatty(STDERR_FILENO) != 0;
  const std::lock_guard lock(mutex);
  return on_terminal && least_level <= LogLevel::info;
}

void show_status(std::string_view line) {
  if (shows_status()) {
    const std::lock_guard lock(mutex);
    write_over_status(std::string(line), !line.empty());
  }
}

}  // namespace gridbrace
