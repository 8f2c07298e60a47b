/// Starting and ending child processes, for the host and the built-in plugins. This header is no
/// part of the SDK's promises.
///
/// In a fork of a program with threads, another thread may have held a lock at the time of the
/// fork. So everything here but `spawn_program` only makes system calls, and never allocates.
#pragma once

#include <dirent.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace gridbrace::internal {

/// Owns a file descriptor.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  ~Descriptor() { reset(); }
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    reset(std::exchange(other.number_, -1));
    return *this;
  }

  /// -1 if it is closed, which poll ignores.
  [[nodiscard]] int get() const { return number_; }
  void reset(int number = -1) {
    if (number_ >= 0) {
      close(number_);
    }
    number_ = number;
  }

 private:
  int number_ = -1;
};

// Both open descriptors that close on exec, and return false with errno set if they cannot.
[[nodiscard]] inline bool open_pipe(Descriptor& reader, Descriptor& writer, int flags = 0) {
  std::array<int, 2> ends{-1, -1};
  const bool is_open = pipe2(ends.data(), O_CLOEXEC | flags) == 0;
  reader.reset(ends[0]);
  writer.reset(ends[1]);
  return is_open;
}
[[nodiscard]] inline bool open_socket_pair(Descriptor& first, Descriptor& second, int type) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, type | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    return false;
  }
  first.reset(ends[0]);
  second.reset(ends[1]);
  return true;
}

/// The descriptor at which a child finds the one file that it gets beside its standard streams.
inline constexpr int channel_descriptor = STDERR_FILENO + 1;

/// The parent's descriptors that become a child's 0 to 3. With -1 the child inherits that number.
struct ChildFiles {
  int input = -1;
  int output = -1;
  int errors = -1;
  int channel = -1;

  [[nodiscard]] std::array<int, channel_descriptor + 1> by_target() const {
    return {input, output, errors, channel};
  }
};

enum class ProcessGroup { inherited, own, own_session };

enum class ChildSignals {
  inherited,
  blocked,    ///< all of them, with no moment in which a handler of the parent could run
  unblocked,  ///< with the parent's handlers, so a signal that it ignores stays ignored
  reset       ///< unblocked and with the default actions, as a new program expects them
};

struct ForkOptions {
  ChildFiles files = {};
  bool closes_other_files = false;  ///< those above `channel_descriptor`
  ProcessGroup group = ProcessGroup::inherited;
  ChildSignals signals = ChildSignals::inherited;
  /// Linux kills the child once the thread that forked it ends, so that thread must outlive it.
  bool dies_with_parent = false;
  /// The handlers of pthread_atfork let the child allocate. But they take locks, so a process that
  /// is itself the fork of a program with threads must do without them.
  bool runs_fork_handlers = true;
};

/// Asks for `signal` when the parent ends. Returns false if it has ended already.
[[nodiscard]] inline bool signal_on_death_of(pid_t parent, int signal) {
  prctl(PR_SET_PDEATHSIG, signal);
  return getppid() == parent;
}

namespace child_detail {

/// Copies of the files above all targets, so that placing one cannot overwrite another.
inline std::array<Descriptor, channel_descriptor + 1> copies_of(const ChildFiles& files) {
  std::array<Descriptor, channel_descriptor + 1> copies;
  for (size_t target = 0; const int file : files.by_target()) {
    copies[target++].reset(file >= 0 ? fcntl(file, F_DUPFD_CLOEXEC, channel_descriptor + 1) : -1);
  }
  return copies;
}

inline void set_up(const ForkOptions& options, pid_t parent, sigset_t mask) {
  if (options.group == ProcessGroup::own) {
    setpgid(0, 0);
  } else if (options.group == ProcessGroup::own_session) {
    setsid();
  }
  if (options.dies_with_parent && !signal_on_death_of(parent, SIGKILL)) {
    _exit(1);
  }
  for (int target = 0; const Descriptor& copy : copies_of(options.files)) {
    if (copy.get() >= 0) {
      dup3(copy.get(), target, target == channel_descriptor ? O_CLOEXEC : 0);
    }
    ++target;
  }
  if (options.closes_other_files) {
    closefrom(channel_descriptor + 1);
  }
  for (int number = 1; options.signals == ChildSignals::reset && number < NSIG; ++number) {
    signal(number, SIG_DFL);
  }
  if (options.signals == ChildSignals::blocked) {
    sigfillset(&mask);
  } else if (options.signals != ChildSignals::inherited) {
    sigemptyset(&mask);
  }
  sigprocmask(SIG_SETMASK, &mask, nullptr);
}

inline pid_t leading_number(std::string_view text) {
  pid_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

/// The parent of the process that has the folder `name` in /proc, or 0.
inline pid_t parent_of(const Descriptor& proc, const char* name) {
  const Descriptor folder(openat(proc.get(), name, O_RDONLY | O_DIRECTORY));
  const Descriptor file(openat(folder.get(), "stat", O_RDONLY));
  std::array<char, 256> buffer{};
  const ssize_t size = read(file.get(), buffer.data(), buffer.size());
  // "PID (NAME) STATE PARENT ...", where NAME may hold anything.
  const std::string_view text(buffer.data(), static_cast<size_t>(std::max<ssize_t>(size, 0)));
  const size_t name_end = text.rfind(')');
  return name_end != std::string_view::npos && name_end + 4 < text.size()
             ? leading_number(text.substr(name_end + 4))
             : 0;
}

/// Returns whether there were any. Only this process can reap them, so their ids are not reused.
inline bool kill_own_children() {
  const Descriptor proc(open("/proc", O_RDONLY | O_DIRECTORY));
  alignas(dirent64) std::array<char, 8192> buffer{};
  bool found = false;
  for (ssize_t size = 0; (size = getdents64(proc.get(), buffer.data(), buffer.size())) > 0;) {
    for (ssize_t at = 0; at < size;) {
      const auto* entry = reinterpret_cast<const dirent64*>(buffer.data() + at);
      const pid_t process = leading_number(entry->d_name);
      if (process > 0 && parent_of(proc, entry->d_name) == getpid()) {
        found = kill(process, SIGKILL) == 0 || found;
      }
      at += entry->d_reclen;
    }
  }
  return found;
}

}  // namespace child_detail

/// Forks a child that calls `body` and exits with the status that it returns. The child leaves by
/// _exit, since its stack and its static objects are copies of the parent's. Its channel closes on
/// exec. Returns the child's id, or -1 with errno set.
template <class Body>
[[nodiscard]] pid_t fork_child(const ForkOptions& options, const Body& body) noexcept {
  const pid_t parent = getpid();
  sigset_t all;
  sigset_t mask;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &mask);
  const pid_t child = options.runs_fork_handlers ? fork() : _Fork();
  if (child == 0) {
    child_detail::set_up(options, parent, mask);
    _exit(body());
  }
  pthread_sigmask(SIG_SETMASK, &mask, nullptr);
  if (child > 0 && options.group == ProcessGroup::own) {
    setpgid(child, child);  // here too, so that the group exists before the child has run
  }
  return child;
}

/// The texts as the null-terminated list that execve takes. They must outlive it.
[[nodiscard]] inline std::vector<char*> exec_list(const std::vector<std::string>& texts) {
  std::vector<char*> list;
  list.reserve(texts.size() + 1);
  for (const std::string& text : texts) {
    list.push_back(const_cast<char*>(text.c_str()));
  }
  list.push_back(nullptr);
  return list;
}

/// Starts the program at the path `words[0]` without copying this process, as an MPI rank must on
/// a network that pins its memory. Returns the child's id, or -1 with errno set.
[[nodiscard]] inline pid_t spawn_program(const std::vector<std::string>& words,
                                         const std::vector<std::string>& environment,
                                         const ChildFiles& files) {
  const std::vector<char*> word_list = exec_list(words);
  const std::vector<char*> environment_list = exec_list(environment);
  const auto copies = child_detail::copies_of(files);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int failure = 0;
  for (int target = 0; failure == 0 && target <= channel_descriptor; ++target) {
    const auto index = static_cast<size_t>(target);
    if (files.by_target()[index] >= 0) {
      failure = copies[index].get() < 0
                    ? EMFILE
                    : posix_spawn_file_actions_adddup2(&actions, copies[index].get(), target);
    }
  }
  pid_t child = -1;
  if (failure == 0) {
    failure = posix_spawn(&child, word_list.front(), &actions, nullptr, word_list.data(),
                          environment_list.data());
  }
  posix_spawn_file_actions_destroy(&actions);
  errno = failure;
  return failure == 0 ? child : -1;
}

/// How a process ended.
struct Termination {
  int signal = 0;        ///< 0 if it exited
  int exit_status = -1;  ///< -1 if a signal ended it

  [[nodiscard]] static Termination of(int wait_status) {
    return WIFSIGNALED(wait_status) ? Termination{WTERMSIG(wait_status), -1}
                                    : Termination{0, WEXITSTATUS(wait_status)};
  }
};

/// Waits for a child to end, and reaps it.
inline Termination wait_for(pid_t child) {
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return Termination::of(status);
}

/// Whether a child has ended. It is left unreaped, so that its id and its group's stay in use.
[[nodiscard]] inline bool has_ended(pid_t child) {
  siginfo_t ended{};
  return waitid(P_PID, static_cast<id_t>(child), &ended, WEXITED | WNOHANG | WNOWAIT) != 0 ||
         ended.si_pid != 0;
}

/// Makes this process the parent of each descendant whose own parent ends (a subreaper).
inline void adopt_orphans() { prctl(PR_SET_CHILD_SUBREAPER, 1); }

/// Kills and reaps all descendants, even those that left the process group. It needs
/// `adopt_orphans`, by which the children of a killed child become the next to be killed.
inline void kill_descendants() {
  for (pid_t reaped = 0; (reaped = waitpid(-1, nullptr, WNOHANG)) >= 0;) {
    if (reaped == 0) {
      if (!child_detail::kill_own_children()) {
        return;
      }
      waitpid(-1, nullptr, 0);
    }
  }
}

}  // namespace gridbrace::internal
