#include "support/progress_log.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "support/log.hpp"

namespace gridbrace {
namespace {

constexpr double max_silence_seconds = 2;
constexpr std::chrono::milliseconds between_checks{500};

}  // namespace

ProgressLog::ProgressLog(std::string path, double seconds_before)
    : path_(std::move(path)), seconds_before_(seconds_before) {
  set_log_listener([this](std::string_view line) { append(line); });
  // The new thread inherits the mask, so that Ctrl-C still wakes the one that is working.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  try {
    thread_ = std::thread([this] { run_heartbeat(); });
  } catch (const std::system_error& failure) {
    log(LogLevel::warning,
        fmt::format("progress is shown only between rounds: {}", failure.what()));
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

ProgressLog::~ProgressLog() {
  {
    const std::lock_guard lock(mutex_);
    is_ending_ = true;
  }
  ending_.notify_all();
  if (thread_.joinable()) {
    thread_.join();
  }
  set_log_listener(nullptr);
  if (file_ >= 0) {
    close(file_);
  }
}

void ProgressLog::finish(std::string_view line) {
  append(line);
  const std::lock_guard lock(mutex_);
  write_pending();
}

void ProgressLog::append(std::string_view line) {
  const std::lock_guard lock(mutex_);
  silence_ = Stopwatch();
  pending_.append(line).push_back('\n');
  if (is_file_created_) {
    write_pending();
  }
}

void ProgressLog::run_heartbeat() {
  std::unique_lock lock(mutex_);
  while (!ending_.wait_for(lock, between_checks, [this] { return is_ending_; })) {
    write_pending();
    if (silence_.seconds() >= max_silence_seconds) {
      lock.unlock();  // logging calls append
      const std::string status = current_status();
      log(LogLevel::info, fmt::format("  {}  {:.1f} s", status.empty() ? "working" : status,
                                      seconds_before_ + watch_.seconds()));
      lock.lock();
    }
  }
}

void ProgressLog::write_pending() {
  if (!is_file_created_) {
    is_file_created_ = true;
    std::error_code ignored;
    std::filesystem::create_directories(std::filesystem::path(path_).parent_path(), ignored);
    unlink(path_.c_str());  // it may be a link to some other file
    file_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  }
  if (file_ >= 0 && !pending_.empty() && write(file_, pending_.data(), pending_.size()) < 0) {
    close(file_);
    file_ = -1;
  }
  pending_.clear();
}

}  // namespace gridbrace
