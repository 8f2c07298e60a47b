#include "support/log.hpp"

#include <unistd.h>

#include <cstdio>
#include <mutex>
#include <string>

namespace gridbrace {
namespace {

std::mutex mutex;
LogLevel min_level = LogLevel::info;
bool status_shown = false;
thread_local int quiet_scopes = 0;
std::string last_status;
std::function<void(std::string_view)> log_listener;
std::function<void(LogLevel, std::string_view)> log_writer;

void write_over_status(const std::string& text, bool is_status) {
  std::fputs(((status_shown ? "\r\033[K" : "") + text).c_str(), stderr);
  status_shown = is_status;
}

}  // namespace

void set_log_level(LogLevel level) {
  const std::lock_guard lock(mutex);
  min_level = level;
}

void log(LogLevel level, std::string_view message) {
  level = quiet_scopes > 0 ? LogLevel::debug : level;
  const std::lock_guard lock(mutex);
  const std::string line = (level == LogLevel::warning ? "warning: " : "") + std::string(message);
  if (level >= min_level && log_writer) {
    log_writer(level, message);
  } else if (level >= min_level) {
    write_over_status(line + "\n", false);
  }
  if (level >= LogLevel::info && log_listener) {
    log_listener(line);
  }
}

void set_log_listener(std::function<void(std::string_view)> listener) {
  const std::lock_guard lock(mutex);
  log_listener = std::move(listener);
}

void set_log_writer(std::function<void(LogLevel, std::string_view)> writer) {
  const std::lock_guard lock(mutex);
  log_writer = std::move(writer);
}

bool shows_status() {
  static const bool on_terminal = isatty(STDERR_FILENO) != 0;
  const std::lock_guard lock(mutex);
  return on_terminal && !log_writer && min_level <= LogLevel::info;
}

void show_status(std::string_view line) {
  if (quiet_scopes > 0) {
    return;
  }
  const bool is_shown = shows_status();
  const std::lock_guard lock(mutex);
  last_status = line;
  if (is_shown) {
    write_over_status(last_status, !line.empty());
  }
}

std::string current_status() {
  const std::lock_guard lock(mutex);
  return last_status;
}

QuietScope::QuietScope() { ++quiet_scopes; }

QuietScope::~QuietScope() { --quiet_scopes; }

}  // namespace gridbrace
