#include "experiment/process_pool.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/mman.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "experiment/job_supervisor.hpp"
#include "support/installation.hpp"

namespace gridbrace::experiment {
namespace {

void demand_success(bool succeeded) {
  if (!succeeded) {
    throw InputError({},
                     fmt::format("no further process can be started: {}.", std::strerror(errno)),
                     "Lower --jobs, and start the command again to go on.");
  }
}

}  // namespace

ProcessPool::ProcessPool(size_t slots, std::vector<std::string> environment)
    : slots_(slots), environment_(std::move(environment)) {
  std::signal(SIGCHLD, SIG_DFL);  // if it was inherited as ignored, no child could be waited for
}

ProcessPool::~ProcessPool() {
  interrupt();
  for (Supervisor& supervisor : supervisors_) {
    supervisor.output.reset();
    internal::wait_for(supervisor.process);
  }
}

void ProcessPool::start(const Job& job) {
  const std::string bytes = encode(job);
  const internal::Descriptor input(memfd_create("job", MFD_CLOEXEC));
  demand_success(input.get() >= 0);
  demand_success(pwrite(input.get(), bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  Supervisor supervisor{.job_number = job.number};
  internal::Descriptor writer;
  demand_success(internal::open_pipe(supervisor.output, writer));
  std::vector<std::string> words = own_command();
  words.insert(words.end(), {supervisor_command, std::to_string(getpid())});
  // Without a lock any file serves, as long as it displaces what MPI may hold at that number.
  supervisor.process = internal::spawn_program(
      words, environment_,
      {.input = input.get(), .output = writer.get(), .channel = lock_ >= 0 ? lock_ : input.get()});
  demand_success(supervisor.process > 0);
  supervisors_.push_back(std::move(supervisor));
}

std::vector<Reply> ProcessPool::collect(int timeout_ms) {
  std::vector<pollfd> outputs;
  for (const Supervisor& supervisor : supervisors_) {
    outputs.push_back({supervisor.output.get(), POLLIN, 0});
  }
  std::vector<Reply> replies;
  poll(outputs.data(), outputs.size(), timeout_ms);
  for (size_t i = outputs.size(); i-- > 0;) {
    if (outputs[i].revents == 0) {
      continue;
    }
    std::array<char, 16384> block{};
    const ssize_t count = read(outputs[i].fd, block.data(), block.size());
    if (count > 0) {
      supervisors_[i].reply.append(block.data(), static_cast<size_t>(count));
    } else if (count == 0) {
      replies.push_back(reap(supervisors_[i]));
      supervisors_.erase(supervisors_.begin() + static_cast<ptrdiff_t>(i));
    }
  }
  return replies;
}

void ProcessPool::interrupt() {
  for (const Supervisor& supervisor : supervisors_) {
    kill(supervisor.process, SIGTERM);
  }
}

Reply ProcessPool::reap(const Supervisor& supervisor) {
  const auto [signal, exit_status] = internal::wait_for(supervisor.process);
  if (exit_status == 0) {
    return decode_reply(supervisor.reply);
  }
  if (signal == SIGINT || signal == SIGTERM) {
    return {supervisor.job_number, Reply::Kind::interrupted};  // before it was ready for signals
  }
  Reply reply{supervisor.job_number};
  reply.row.is_due_again = true;
  reply.message = reply.row.failure = describe_ending(signal, exit_status);
  return reply;
}

}  // namespace gridbrace::experiment
