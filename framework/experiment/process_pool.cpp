#include "experiment/process_pool.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "experiment/keeper.hpp"
#include "support/installation.hpp"

namespace gridbrace::experiment {
namespace {

void demand_success(bool succeeded, int error_number = 0) {
  if (!succeeded) {
    throw InputError({},
                     fmt::format("no further process can be started: {}.",
                                 std::strerror(error_number != 0 ? error_number : errno)),
                     "Lower --jobs, and start the command again to go on.");
  }
}

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  for (std::string& text : texts) {
    pointers.push_back(text.data());
  }
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) {
    close(number_);
  }
}

ProcessPool::ProcessPool(size_t slots, std::vector<std::string> environment)
    : slots_(slots), environment_(std::move(environment)) {
  std::signal(SIGCHLD, SIG_DFL);  // if it came in ignored, no child could be waited for
}

ProcessPool::~ProcessPool() {
  interrupt();
  for (Keeper& keeper : keepers_) {
    keeper.output = Descriptor();
    waitpid(keeper.process, nullptr, 0);
  }
}

void ProcessPool::start(const Job& job) {
  const std::string bytes = encode(job);
  const Descriptor input(memfd_create("job", MFD_CLOEXEC));
  demand_success(input.number() >= 0);
  demand_success(pwrite(input.number(), bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  std::array<int, 2> ends{};
  demand_success(pipe2(ends.data(), O_CLOEXEC) == 0);
  Keeper keeper{.job_number = job.number, .output = Descriptor(ends[0])};
  const Descriptor written_end(ends[1]);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.number(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, written_end.number(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, lock_ >= 0 ? lock_ : STDIN_FILENO,
                                   keeper_lock_descriptor);
  std::vector<std::string> words = own_command();
  words.insert(words.end(), {keeper_command, std::to_string(getpid())});
  // Not fork: a copy of an MPI process is unsafe on networks that pin its memory.
  const int failure = posix_spawn(&keeper.process, words.front().c_str(), &actions, nullptr,
                                  pointers_to(words).data(), pointers_to(environment_).data());
  posix_spawn_file_actions_destroy(&actions);
  demand_success(failure == 0, failure);
  keepers_.push_back(std::move(keeper));
}

std::vector<Reply> ProcessPool::collect(int timeout_ms) {
  std::vector<pollfd> outputs;
  for (const Keeper& keeper : keepers_) {
    outputs.push_back({keeper.output.number(), POLLIN, 0});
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
      keepers_[i].reply.append(block.data(), static_cast<size_t>(count));
    } else if (count == 0) {
      replies.push_back(reap(keepers_[i]));
      keepers_.erase(keepers_.begin() + static_cast<ptrdiff_t>(i));
    }
  }
  return replies;
}

void ProcessPool::interrupt() {
  for (const Keeper& keeper : keepers_) {
    kill(keeper.process, SIGTERM);
  }
}

Reply ProcessPool::reap(const Keeper& keeper) {
  int status = 0;
  waitpid(keeper.process, &status, 0);
  if (status == 0) {
    return decode_reply(keeper.reply);
  }
  const int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  if (signal == SIGINT || signal == SIGTERM) {
    return {keeper.job_number, Reply::Kind::interrupted};  // before it was ready for signals
  }
  Reply reply{keeper.job_number};
  reply.row.is_due_again = true;
  reply.message = reply.row.failure = describe_ending(signal, WEXITSTATUS(status));
  return reply;
}

}  // namespace gridbrace::experiment
