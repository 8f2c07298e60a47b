#include "child.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <gridbrace/status.hpp>
#include <sstream>
#include <system_error>

namespace gridbrace::process {
namespace {

namespace fs = std::filesystem;
using internal::channel_descriptor;

/// A command as execve wants it, made before the fork.
struct Launch {
  std::vector<char*> words;
  std::vector<char*> environment;
  const char* directory;

  explicit Launch(const Command& command)
      : words(internal::exec_list(command.words)),
        environment{const_cast<char*>(command.variable.c_str())},
        directory(command.directory.c_str()) {
    for (char** variable = environ; *variable != nullptr; ++variable) {
      environment.push_back(*variable);
    }
    environment.push_back(nullptr);
  }
};

/// What the guard tells the host.
struct Report {
  int start_error = 0;  ///< the error number, if the program could not be run
  internal::Termination termination = {};
};

// From here to `guard`, the code runs in a fork of a program with threads, and so may only make
// system calls: no allocation, no lock.

void tell_host(Report report) { send(channel_descriptor, &report, sizeof report, MSG_NOSIGNAL); }

/// Returns the exit status to end with.
int report_start_error() {
  tell_host({.start_error = errno});
  return 1;
}

/// Reaps the orphans that have ended, but leaves the program's id in use.
bool has_program_ended(pid_t program) {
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

/// Returns only if the program cannot be run.
int exec_program(const Launch& launch) {
  if (chdir(launch.directory) == 0) {
    execve(launch.words[0], launch.words.data(), launch.environment.data());
  }
  return report_start_error();
}

void await_end(pid_t program, pid_t host) {
  sigset_t child_signal;
  sigemptyset(&child_signal);
  sigaddset(&child_signal, SIGCHLD);
  const int signals = signalfd(-1, &child_signal, SFD_NONBLOCK);
  std::array<pollfd, 2> sources{{{channel_descriptor, POLLIN, 0}, {signals, POLLIN, 0}}};
  // The channel closes with the host, unless a fork of the host holds it open.
  // So the parent's id is watched too.
  while (sources[0].revents == 0 && getppid() == host && !has_program_ended(program)) {
    constexpr int poll_milliseconds = 100;
    poll(sources.data(), sources.size(), poll_milliseconds);
    signalfd_siginfo ignored{};
    [[maybe_unused]] const ssize_t size = read(signals, &ignored, sizeof ignored);
  }
}

/// The main function of the guard, which has the program's streams as its own.
int guard(const Launch& launch, pid_t host) {
  prctl(PR_SET_NAME, "oracle-guard");
  internal::adopt_orphans();
  signal(SIGCHLD, SIG_DFL);
  const pid_t program = internal::fork_child({.group = internal::ProcessGroup::own,
                                              .signals = internal::ChildSignals::reset,
                                              .dies_with_parent = true,
                                              .runs_fork_handlers = false},
                                             [&] { return exec_program(launch); });
  if (program < 0) {
    return report_start_error();
  }
  for (int stream = 0; stream < channel_descriptor; ++stream) {
    close(stream);
  }
  await_end(program, host);
  kill(-program, SIGKILL);
  kill(program, SIGKILL);
  const Report report{.termination = internal::wait_for(program)};
  internal::kill_descendants();
  tell_host(report);
  return 0;
}

void require_call(bool worked) {
  if (!worked) {
    throw std::system_error(errno, std::generic_category(), "cannot start a worker");
  }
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

Child::Child(const Command& command) : program_(command.words.front()) {
  Descriptor output_writer;
  Descriptor errors_writer;
  Descriptor guard_end;
  require_call(internal::open_pipe(input_reader_, input));
  require_call(internal::open_pipe(output, output_writer));
  require_call(internal::open_pipe(errors, errors_writer));
  require_call(internal::open_socket_pair(channel_, guard_end, SOCK_SEQPACKET));
  for (const Descriptor* own : {&input, &output, &errors, &channel_}) {
    require_call(fcntl(own->get(), F_SETFL, O_NONBLOCK) == 0);
  }
  const Launch launch(command);
  const internal::ForkOptions options{
      .files = {input_reader_.get(), output_writer.get(), errors_writer.get(), guard_end.get()},
      .closes_other_files = true,
      .group = internal::ProcessGroup::own_session,
      .signals = internal::ChildSignals::blocked};
  guard_ = internal::fork_child(options, [&, host = getpid()] { return guard(launch, host); });
  require_call(guard_ > 0);
}

Child::~Child() {
  shutdown(channel_.get(), SHUT_WR);
  internal::wait_for(guard_);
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
  const auto [signal, exit_status] = report.termination;
  return signal != 0 ? fmt::format("died of signal {} ({})", signal, strsignal(signal))
                     : fmt::format("exited with status {}", exit_status);
}

}  // namespace gridbrace::process
