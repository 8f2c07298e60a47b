#include "worker.hpp"

#include <fcntl.h>
#include <poll.h>
#include <stdio_ext.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <gridbrace/basis.hpp>
#include <system_error>

namespace gridbrace::backend {
namespace {

using internal::channel_descriptor;

constexpr int poll_milliseconds = 10;
constexpr std::chrono::milliseconds interrupt_grace_period{500};
constexpr size_t max_last_output_bytes = 300;

void require_call(bool worked, const char* call) {
  if (!worked) {
    throw std::system_error(errno, std::generic_category(),
                            std::string("cannot start the solver's process (set isolate: false "
                                        "to do without one): ") +
                                call);
  }
}

/// The other process is gone.
struct Hangup {};

/// Values and arrays as bytes. Both ends are the same program, so the layout needs no care.
class Message {
 public:
  template <class... Values>
  explicit Message(const Values&... values) : bytes_(sizeof(size_t), '\0') {
    (put(values), ...);
  }

  void send(int channel) {
    const size_t size = bytes_.size();
    std::memcpy(bytes_.data(), &size, sizeof size);
    transfer(0,
             [&](char* data, size_t count) { return ::send(channel, data, count, MSG_NOSIGNAL); });
  }

  static Message receive(int channel) {
    const auto read_some = [&](char* data, size_t count) { return recv(channel, data, count, 0); };
    Message message;
    message.transfer(0, read_some);
    size_t size = 0;
    message.take(size);
    message.bytes_.resize(size);
    message.transfer(sizeof size, read_some);
    return message;
  }

  template <class... Values>
  void take(Values&... values) {
    (take_one(values), ...);
  }

 private:
  template <class Value>
  void put(const Value& value) {
    if constexpr (requires { value.size(); }) {
      put(value.size());
      bytes_.append(reinterpret_cast<const char*>(value.data()), value.size() * sizeof value[0]);
    } else {
      bytes_.append(reinterpret_cast<const char*>(&value), sizeof value);
    }
  }

  template <class Value>
  void take_one(Value& value) {
    if constexpr (requires { value.size(); }) {
      size_t size = 0;
      take_one(size);
      value.resize(size);
      taken_ += bytes_.copy(reinterpret_cast<char*>(value.data()), size * sizeof value[0], taken_);
    } else {
      taken_ += bytes_.copy(reinterpret_cast<char*>(&value), sizeof value, taken_);
    }
  }

  void transfer(size_t done, const auto& move_some) {
    while (done < bytes_.size()) {
      const ssize_t count = move_some(bytes_.data() + done, bytes_.size() - done);
      if (count == 0 || (count < 0 && errno != EINTR)) {
        throw Hangup{};
      }
      done += static_cast<size_t>(std::max<ssize_t>(count, 0));
    }
  }

  std::string bytes_;
  size_t taken_ = 0;
};

std::span<uint8_t> column_statuses(const Task& task) {
  const int32_t count = task.basis.columns != nullptr ? task.model.column_count : 0;
  return {task.basis.columns, static_cast<size_t>(count)};
}

std::span<uint8_t> row_statuses(const Task& task) {
  const int32_t count = task.basis.columns != nullptr ? task.model.row_count : 0;
  return {task.basis.rows, static_cast<size_t>(count)};
}

Message request_for(const Task& task) {
  const gb_model& model = task.model;
  const auto columns = static_cast<size_t>(model.column_count);
  const auto rows = static_cast<size_t>(model.row_count);
  const auto entries = static_cast<size_t>(model.row_starts[rows]);
  return Message(task.has_integers, task.cautious, task.relative_gap, task.max_nodes,
                 task.seconds_left(), task.start, model.cost_offset,
                 std::span(model.costs, columns), std::span(model.column_lower, columns),
                 std::span(model.column_upper, columns),
                 std::span(model.column_is_integer, columns), std::span(model.row_lower, rows),
                 std::span(model.row_upper, rows), std::span(model.row_starts, rows + 1),
                 std::span(model.row_columns, entries), std::span(model.row_coefficients, entries),
                 column_statuses(task), row_statuses(task));
}

void read_request(Message request, Task& task, Model& model, Basis& basis) {
  request.take(task.has_integers, task.cautious, task.relative_gap, task.max_nodes,
               task.max_seconds, task.start, model.cost_offset, model.costs, model.column_lower,
               model.column_upper, model.column_is_integer, model.row_lower, model.row_upper,
               model.row_starts, model.row_columns, model.row_coefficients, basis.columns,
               basis.rows);
  task.basis = basis.raw();
  model.column_steps.assign(model.costs.size(), GB_NO_STEP);
  task.model = model.raw();
  task.began = std::chrono::steady_clock::now();
}

void reply(bool is_final, const Attempt& attempt, const Basis& basis = {}) {
  const Solution& solution = attempt.solution;
  Message(is_final, attempt.failure, solution.outcome, solution.bound, solution.nodes,
          solution.values, solution.row_duals, basis.columns, basis.rows)
      .send(channel_descriptor);
}

/// Returns whether the reply is the final one.
bool read_reply(Message message, const Task& task, Attempt& attempt) {
  Solution& solution = attempt.solution;
  bool is_final = false;
  Basis basis;
  message.take(is_final, attempt.failure, solution.outcome, solution.bound, solution.nodes,
               solution.values, solution.row_duals, basis.columns, basis.rows);
  std::ranges::copy(basis.columns, column_statuses(task).begin());
  std::ranges::copy(basis.rows, row_statuses(task).begin());
  return is_final;
}

/// Undoes what the child has inherited and must not use. Ctrl-C is for the parent to act on.
void detach_child() {
  __fpurge(stdout);  // else the parent's unwritten output could pass for the solver's
  for (const int number : {SIGABRT, SIGSEGV, SIGBUS, SIGFPE, SIGILL}) {
    std::signal(number, SIG_DFL);
  }
  std::signal(SIGINT, SIG_IGN);
  const rlimit no_core_file{0, 0};
  setrlimit(RLIMIT_CORE, &no_core_file);
}

/// The main function of the child. It returns only after a failure, or once the parent is gone.
int serve(const Worker::Solver& solver, const std::atomic<bool>& interrupted, pid_t parent) {
  try {
    Task task;
    Model model;
    Basis basis;
    task.cancelled = [&] { return interrupted || getppid() != parent; };
    task.report_incumbent = [&](const double* values) {
      reply(false,
            {{.outcome = GB_MILP_FEASIBLE, .values = {values, values + model.costs.size()}}});
    };
    for (;;) {
      read_request(Message::receive(channel_descriptor), task, model, basis);
      reply(true, solver(task), basis);
    }
  } catch (const std::exception& failure) {
    dprintf(STDERR_FILENO, "%s\n", failure.what());
  } catch (...) {  // a hangup
  }
  return 1;
}

}  // namespace

Worker::Worker(Solver solver) : solver_(std::move(solver)) {
  void* shared = mmap(nullptr, sizeof *interrupted_, PROT_READ | PROT_WRITE,
                      MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  require_call(shared != MAP_FAILED, "mmap");
  interrupted_ = new (shared) std::atomic<bool>(false);
}

Worker::~Worker() {
  stop();
  munmap(interrupted_, sizeof *interrupted_);
}

void Worker::start() {
  internal::Descriptor child_channel;
  internal::Descriptor child_output;
  require_call(internal::open_socket_pair(channel_, child_channel, SOCK_STREAM), "socketpair");
  require_call(internal::open_pipe(output_, child_output, O_NONBLOCK), "pipe");
  // Not `dies_with_parent`, since the thread that starts the child may end long before it. The
  // child watches its channel and its parent's id instead.
  const internal::ForkOptions options{.files = {.output = child_output.get(),
                                                .errors = child_output.get(),
                                                .channel = child_channel.get()},
                                      .closes_other_files = true};
  const pid_t child = internal::fork_child(options, [this, parent = getpid()] {
    detach_child();
    return serve(solver_, *interrupted_, parent);
  });
  require_call(child > 0, "fork");
  child_ = child;
}

Attempt Worker::attempt(const Task& task) {
  if (child_ == 0) {
    start();
  }
  *interrupted_ = false;
  last_output_.clear();
  Attempt result;
  try {
    request_for(task).send(channel_.get());
    while (await_message(task)) {
      if (read_reply(Message::receive(channel_.get()), task, result)) {
        return result;
      }
    }
    stop();
  } catch (const Hangup&) {
    result.failure = stop();
  }
  return result;
}

bool Worker::await_message(const Task& task) {
  for (;;) {
    const auto now = std::chrono::steady_clock::now();
    if (!*interrupted_ && task.interrupted()) {
      *interrupted_ = true;
      kill_deadline_ = now + interrupt_grace_period;
    }
    std::array<pollfd, 2> sources{{{channel_.get(), POLLIN, 0}, {output_.get(), POLLIN, 0}}};
    poll(sources.data(), sources.size(), poll_milliseconds);
    if (sources[1].revents != 0) {
      read_output();
    }
    if (sources[0].revents != 0) {
      return true;
    }
    if (*interrupted_ && now > kill_deadline_) {
      return false;
    }
  }
}

void Worker::read_output() {
  std::array<char, 4096> buffer{};
  for (ssize_t count = 0; (count = read(output_.get(), buffer.data(), buffer.size())) > 0;) {
    last_output_.append(buffer.data(), static_cast<size_t>(count));
    last_output_.erase(0,
                       last_output_.size() - std::min(last_output_.size(), max_last_output_bytes));
  }
}

std::string Worker::stop() {
  if (child_ == 0) {
    return {};
  }
  kill(child_, SIGKILL);  // a child that is already dying keeps its own status
  const auto [signal, exit_status] = internal::wait_for(child_);
  read_output();
  channel_.reset();
  output_.reset();
  child_ = 0;
  last_output_.erase(last_output_.find_last_not_of('\n') + 1);
  last_output_.erase(0, last_output_.rfind('\n') + 1);
  return "its process ended " +
         (signal != 0 ? "on signal " + std::to_string(signal)
                      : "with status " + std::to_string(exit_status)) +
         (last_output_.empty() ? "" : ": " + last_output_);
}

}  // namespace gridbrace::backend
