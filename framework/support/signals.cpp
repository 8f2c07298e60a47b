#include "support/signals.hpp"

#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <ctime>

#include <vector>
#include "support/exit_status.hpp"

namespace gridbrace {
namespace {

std::atomic<int64_t> interrupted_at_ms{0};
thread_local const char* running_plugin = nullptr;
std::array<char, 4096> crash_note{};
pid_t reporting_process = 0;

void say(const char* text) { [[maybe_unused]] auto ignored = write(2, text, std::strlen(text)); }

void on_interrupt(int /*signal*/) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const int64_t now_ms = now.tv_sec * 1000 + now.tv_nsec / 1000000 + 1;
  int64_t first_ms = 0;
  // Tools such as timeout send one interrupt twice, to the process and to its group.
  if (!interrupted_at_ms.compare_exchange_strong(first_ms, now_ms) && now_ms - first_ms > 1000) {
    _exit(exit_interrupted);
  }
}

void on_crash(int signal) {
  if (getpid() != reporting_process) {
    raise(signal);  // a plugin's own child process: its parent decides what to say
    return;
  }
  say(running_plugin != nullptr ? "error: the plugin " : "error: gridbrace");
  say(running_plugin != nullptr ? running_plugin : "");
  say(signal == SIGABRT ? " aborted.\n" : " crashed.\n");
  say(crash_note.data());
  _exit(exit_failure);
}

/// Where a thread runs on_crash once endless recursion has used up its own stack.
class SpareStack {
 public:
  SpareStack() {
    const stack_t spare{.ss_sp = bytes_.data(), .ss_size = bytes_.size()};
    sigaltstack(&spare, &previous_);
  }
  ~SpareStack() { sigaltstack(&previous_, nullptr); }
  SpareStack(const SpareStack&) = delete;
  SpareStack& operator=(const SpareStack&) = delete;

 private:
  std::vector<char> bytes_ = std::vector<char>(size_t{128} << 10U);
  stack_t previous_{.ss_flags = SS_DISABLE};
};

void give_thread_spare_stack() { thread_local const SpareStack stack; }

void handle(int signal, void (*handler)(int), int flags) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = flags;
  sigaction(signal, &action, nullptr);
}

}  // namespace

void catch_interrupts() {
  handle(SIGINT, on_interrupt, SA_RESTART);
  handle(SIGTERM, on_interrupt, SA_RESTART);
}

bool interrupted() { return interrupted_at_ms.load(std::memory_order_relaxed) != 0; }

void set_interrupted(bool is_interrupted) { interrupted_at_ms = is_interrupted ? 1 : 0; }

void report_crashes() {
  reporting_process = getpid();
  give_thread_spare_stack();
  for (const int signal : {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV}) {
    handle(signal, on_crash, static_cast<int>(SA_RESETHAND | SA_ONSTACK));
  }
}

void set_crash_note(const std::string& note) {
  std::snprintf(crash_note.data(), crash_note.size(), "%s\n", note.c_str());
}

CrashAttribution::CrashAttribution(const char* plugin_name) : outer_(running_plugin) {
  running_plugin = plugin_name;
  if (reporting_process != 0) {
    give_thread_spare_stack();
  }
}

CrashAttribution::~CrashAttribution() { running_plugin = outer_; }

}  // namespace gridbrace
