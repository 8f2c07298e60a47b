#include "child.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <gridbrace/status.hpp>
#include <sstream>
#include <system_error>

namespace gridbrace::process {
namespace {

namespace fs = std::filesystem;

/// A command as execve wants it, made before the fork.
struct Launch {
  std::vector<char*> words;
  std::vector<char*> environment;
  const char* directory;

  explicit Launch(const Command& command) : directory(command.directory.c_str()) {
    for (const std::string& word : command.words) {
      words.push_back(const_cast<char*>(word.c_str()));
    }
    words.push_back(nullptr);
    environment.push_back(const_cast<char*>(command.variable.c_str()));
    for (char** variable = environ; *variable != nullptr; ++variable) {
      environment.push_back(*variable);
    }
    environment.push_back(nullptr);
  }
};

/// What the guard tells the host.
struct Report {
  int start_error = 0;  ///< the error number, if the program could not be run
  int wait_status = 0;
};

// From here to `guard`, the code runs in a fork of a program with threads, and so may only make
// system calls: no allocation, no lock.

/// The guard's and the program's descriptors are the three standard streams, then this one.
constexpr int channel = 3;

void tell_host(Report report) { send(channel, &report, sizeof report, MSG_NOSIGNAL); }

[[noreturn]] void give_up() {
  tell_host({.start_error = errno});
  _exit(1);
}

pid_t leading_number(std::string_view text) {
  pid_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

pid_t parent_of(int processes, const char* name) {
  const int folder = openat(processes, name, O_RDONLY | O_DIRECTORY);
  const int file = openat(folder, "stat", O_RDONLY);
  std::array<char, 256> buffer{};
  const ssize_t size = read(file, buffer.data(), buffer.size());
  close(file);
  close(folder);
  // "PID (NAME) STATE PARENT ...", where NAME may hold anything.
  const std::string_view text(buffer.data(), static_cast<size_t>(std::max<ssize_t>(size, 0)));
  const size_t name_end = text.rfind(')');
  return name_end != std::string_view::npos && name_end + 4 < text.size()
             ? leading_number(text.substr(name_end + 4))
             : 0;
}

/// Returns whether there were any. Only this process can reap them, so their ids are not reused.
bool kill_own_children() {
  const int processes = open("/proc", O_RDONLY | O_DIRECTORY);
  alignas(dirent64) std::array<char, 8192> buffer{};
  bool found = false;
  for (ssize_t size = 0; (size = getdents64(processes, buffer.data(), buffer.size())) > 0;) {
    for (ssize_t at = 0; at < size;) {
      const auto* entry = reinterpret_cast<const dirent64*>(buffer.data() + at);
      const pid_t process = leading_number(entry->d_name);
      if (process > 0 && parent_of(processes, entry->d_name) == getpid()) {
        found = kill(process, SIGKILL) == 0 || found;
      }
      at += entry->d_reclen;
    }
  }
  close(processes);
  return found;
}

/// A killed child's children become the guard's own, even those that left the process group.
void kill_descendants() {
  for (pid_t reaped = 0; (reaped = waitpid(-1, nullptr, WNOHANG)) >= 0;) {
    if (reaped == 0) {
      if (!kill_own_children()) {
        return;
      }
      waitpid(-1, nullptr, 0);
    }
  }
}

/// Reaps the orphans that have ended, but leaves the program's id in use.
bool has_ended(pid_t program) {
  for (;;) {
    siginfo_t ended{};
    if (waitid(P_ALL, 0, &ended, WEXITED | WNOHANG | WNOWAIT) != 0 || ended.si_pid == program) {
      return true;
    }
    if (ended.si_pid == 0) {
      return false;
    }
    waitpid(ended.si_pid, nullptr, 0);
  }
}

[[noreturn]] void become_program(const Launch& launch, pid_t guard) {
  setpgid(0, 0);
  // For the case that the guard itself is killed. It has one thread, so this means the process.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != guard) {
    _exit(1);
  }
  for (int number = 1; number < NSIG; ++number) {
    signal(number, SIG_DFL);
  }
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  fcntl(channel, F_SETFD, FD_CLOEXEC);
  if (chdir(launch.directory) == 0) {
    execve(launch.words[0], launch.words.data(), launch.environment.data());
  }
  give_up();
}

void await_end(pid_t program, pid_t host) {
  sigset_t child_signal;
  sigemptyset(&child_signal);
  sigaddset(&child_signal, SIGCHLD);
  const int signals = signalfd(-1, &child_signal, SFD_NONBLOCK);
  std::array<pollfd, 2> sources{{{channel, POLLIN, 0}, {signals, POLLIN, 0}}};
  // The channel closes with the host, unless a fork of the host holds it open. Hence getppid.
  while (sources[0].revents == 0 && getppid() == host && !has_ended(program)) {
    constexpr int poll_milliseconds = 100;
    poll(sources.data(), sources.size(), poll_milliseconds);
    signalfd_siginfo ignored{};
    [[maybe_unused]] const ssize_t size = read(signals, &ignored, sizeof ignored);
  }
}

/// Starts with all signals blocked, and keeps them so.
[[noreturn]] void guard(std::array<int, channel + 1> files, const Launch& launch, pid_t host) {
  setsid();
  prctl(PR_SET_NAME, "oracle-guard");
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  signal(SIGCHLD, SIG_DFL);
  for (int& file : files) {
    file = fcntl(file, F_DUPFD, channel + 1);
  }
  for (int target = 0; target <= channel; ++target) {
    dup2(files[target], target);
  }
  closefrom(channel + 1);
  const pid_t self = getpid();
  const pid_t program = _Fork();
  if (program < 0) {
    give_up();
  }
  if (program == 0) {
    become_program(launch, self);
  }
  for (int stream = 0; stream < channel; ++stream) {
    close(stream);
  }
  await_end(program, host);
  kill(-program, SIGKILL);
  kill(program, SIGKILL);
  Report report;
  waitpid(program, &report.wait_status, 0);
  kill_descendants();
  tell_host(report);
  _exit(0);
}

void require_call(bool worked) {
  if (!worked) {
    throw std::system_error(errno, std::generic_category(), "cannot start a worker");
  }
}

void open_pipe(Descriptor& reader, Descriptor& writer) {
  std::array<int, 2> ends{};
  require_call(pipe2(ends.data(), O_CLOEXEC) == 0);
  reader.reset(ends[0]);
  writer.reset(ends[1]);
}

bool is_program(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored) && access(path.c_str(), X_OK) == 0;
}

}  // namespace

Command find_command(std::vector<std::string> words, const std::string& directory) {
  std::error_code ignored;
  if (words.empty() || words.front().empty()) {
    throw sdk::BadInput("\"command\" names no program.\nWrite it as [python3, my_oracle.py].");
  }
  if (!fs::is_directory(directory, ignored)) {
    throw sdk::BadInput(fmt::format("{} is not a folder.\nCorrect \"directory\".", directory));
  }
  const std::string name = words.front();
  const bool is_path = name.find('/') != std::string::npos;
  const char* variable = std::getenv("PATH");
  std::istringstream folders(is_path ? "." : variable != nullptr ? variable : "/usr/bin:/bin");
  for (std::string folder; std::getline(folders, folder, ':');) {
    const fs::path path = fs::path(directory) / folder / name;
    if (is_program(path)) {
      words.front() = path;
      return {std::move(words), directory, ""};
    }
  }
  const fs::path beside = fs::path(directory) / name;
  const std::string remedy =
      is_program(beside) ? fmt::format("For the one beside the pipeline, write ./{}.", name)
      : fs::is_regular_file(beside, ignored)
          ? "That file is not executable. Put its interpreter first, as in [python3, my_oracle.py]."
      : name.find(' ') != std::string::npos
          ? "No shell splits the command: give each word as an item of the list."
          : "Install it, or correct \"command\".";
  throw sdk::BadInput(fmt::format("there is no program \"{}\" {}.\n{}", name,
                                  is_path ? "as seen from " + directory : "on the PATH", remedy));
}

void Descriptor::reset(int number) {
  if (number_ >= 0) {
    close(number_);
  }
  number_ = number;
}

Child::Child(const Command& command) : program_(command.words.front()) {
  Descriptor output_writer;
  Descriptor errors_writer;
  Descriptor guard_end;
  open_pipe(input_reader_, input);
  open_pipe(output, output_writer);
  open_pipe(errors, errors_writer);
  std::array<int, 2> ends{};
  require_call(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) == 0);
  channel_.reset(ends[0]);
  guard_end.reset(ends[1]);
  for (const Descriptor* own : {&input, &output, &errors, &channel_}) {
    require_call(fcntl(own->get(), F_SETFL, O_NONBLOCK) == 0);
  }
  const Launch launch(command);

  const pid_t host = getpid();
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  guard_ = fork();
  if (guard_ == 0) {
    guard({input_reader_.get(), output_writer.get(), errors_writer.get(), guard_end.get()}, launch,
          host);
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  require_call(guard_ > 0);
}

Child::~Child() {
  shutdown(channel_.get(), SHUT_WR);
  while (waitpid(guard_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

std::optional<std::string> Child::ending() {
  Report report;
  const ssize_t size = recv(channel_.get(), &report, sizeof report, 0);
  if (size < 0 && (errno == EAGAIN || errno == EINTR)) {
    return std::nullopt;
  }
  if (size != sizeof report) {
    return "lost the process that guards it";
  }
  if (report.start_error != 0) {
    throw sdk::BadInput(fmt::format(
        "{} cannot be run: {}.\nIf it is a script, check its #! line or put its interpreter first.",
        program_, std::strerror(report.start_error)));
  }
  const int status = report.wait_status;
  return WIFSIGNALED(status)
             ? fmt::format("died of signal {} ({})", WTERMSIG(status), strsignal(WTERMSIG(status)))
             : fmt::format("exited with status {}", WEXITSTATUS(status));
}

}  // namespace gridbrace::process
