#include "experiment/worker_pool.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <numeric>
#include <utility>

#include "support/installation.hpp"
#include "support/signals.hpp"
#include "support/threads.hpp"

namespace gridbrace::experiment {
namespace {

/// MPI's blocking calls spin, and would take a core from the runs. So ranks poll and sleep.
constexpr int mpi_poll_interval_ms = 10;
constexpr int local_poll_interval_ms = 250;

// Rank 0 sends these or a job; the other ranks send only replies.
constexpr const char* interrupt_message = "interrupt";
constexpr const char* dismiss_message = "dismiss";

constexpr std::string_view or_alone = "or start it without mpirun or srun to use one machine.";

/// What the environment says of how this process was started.
struct Launch {
  int rank = 0;
  int ranks = 0;  ///< 0 without a launcher
};

Launch launch() {
  for (const auto& [rank, ranks] :
       {std::pair{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
        std::pair{"PMI_RANK", "PMI_SIZE"}, std::pair{"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}}) {
    if (std::getenv(rank) != nullptr && std::getenv(ranks) != nullptr) {
      return {std::atoi(std::getenv(rank)), std::atoi(std::getenv(ranks))};
    }
  }
  return {};
}

/// Of Slurm's variables, only those of the job step count, since MPI recognises srun by them.
/// Those of the allocation stay, as in a batch script.
bool is_launcher_variable(std::string_view variable) {
  constexpr std::array prefixes{"OMPI_",     "ORTE_",           "PRTE_",         "PMIX_",
                                "PMI_",      "HYDI_",           "MPI_LOCAL",     "SLURM_STEP",
                                "SLURM_PMI", "SLURM_MPI_TYPE=", "SLURM_PROCID=", "SLURM_LOCALID="};
  return std::ranges::any_of(prefixes, [&](auto prefix) { return variable.starts_with(prefix); }) &&
         !variable.starts_with("OMPI_ALLOW_");
}

/// Without the launcher's variables: a plugin that uses MPI must not take itself for this rank.
std::vector<std::string> job_environment() {
  const bool is_rank = launch().ranks > 0;
  std::vector<std::string> environment;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!is_rank || !is_launcher_variable(*entry)) {
      environment.emplace_back(*entry);
    }
  }
  return environment;
}

std::filesystem::path module_path() {
  return std::filesystem::path(builtin_plugin_directory()).parent_path() / "mpi.so";
}

const gridbrace_mpi* open_mpi_module() {
  const std::filesystem::path path = module_path();
  if (!std::filesystem::exists(path)) {
    throw InputError(
        {}, "gridbrace was started on several ranks, but was built without MPI.",
        fmt::format("Install Open MPI's development files and build again, {}", or_alone));
  }
  // Open MPI's components need libmpi's symbols to be global.
  void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
  const void* table = library != nullptr ? dlsym(library, GRIDBRACE_MPI_SYMBOL) : nullptr;
  if (table == nullptr) {
    throw InputError(
        {}, fmt::format("MPI cannot be loaded: {}.", dlerror()),
        fmt::format("Provide the MPI library that gridbrace was built with, {}", or_alone));
  }
  return static_cast<const gridbrace_mpi*>(table);
}

}  // namespace

WorkerPool::WorkerPool(size_t jobs)
    : pool_(jobs > 0             ? jobs
            : launch().ranks > 1 ? 1
                                 : thread_count(),
            job_environment()) {
  const Launch launched = launch();
  if (launched.ranks <= 1) {
    return;
  }
  if (launched.rank != 0 && !std::filesystem::exists(module_path())) {
    rank_ = launched.rank;  // rank 0 says what is wrong
    return;
  }
  mpi_ = open_mpi_module();
  int ranks = 0;
  if (const char* failure = mpi_->start(&rank_, &ranks)) {
    throw InputError({}, fmt::format("this MPI cannot be used: {}.", failure),
                     fmt::format("Build gridbrace with another, {}", or_alone));
  }
  if (ranks != launched.ranks) {
    mpi_->finish();
    throw InputError(
        {},
        fmt::format("{} ranks were started, but MPI joins only {} of them.", launched.ranks, ranks),
        "Use the mpirun of the MPI that gridbrace was built with, or srun --mpi=pmix.");
  }
  load_.resize(static_cast<size_t>(ranks));
}

WorkerPool::~WorkerPool() {
  if (mpi_ == nullptr || !is_leader()) {
    return;
  }
  try {
    dismiss();
  } catch (const std::exception& failure) {
    abort_all(failure);
  }
}

void WorkerPool::dismiss() {
  interrupt();
  while (running() > 0) {
    (void)collect();  // MPI may only finish once every message is received
  }
  for (int rank = 1; rank < std::ssize(load_); ++rank) {
    send(rank, dismiss_message);
  }
  mpi_->finish();
}

void WorkerPool::abort_all(const std::exception& failure) const {
  std::fprintf(stderr, "internal error: rank %d: %s\n", rank_, failure.what());
  mpi_->abort_all();
  std::abort();  // MPI promises only its best attempt
}

void WorkerPool::serve() {
  try {
    serve_until_dismissed();
  } catch (const std::exception& failure) {
    abort_all(failure);
  }
}

void WorkerPool::start_for_leader(const Job& job) {
  if (interrupted()) {
    send(0, encode(Reply{job.number, Reply::Kind::interrupted}));
    return;
  }
  try {
    pool_.start(job);
  } catch (const InputError& failure) {
    send(0, encode(Reply{job.number, Reply::Kind::bad_input, failure.what()}));
  }
}

void WorkerPool::serve_until_dismissed() {
  while (mpi_ != nullptr) {
    for (const Reply& reply : pool_.collect(mpi_poll_interval_ms)) {
      send(0, encode(reply));
    }
    while (const std::optional<Message> message = receive()) {
      if (message->bytes == dismiss_message) {
        mpi_->finish();
        return;
      }
      if (message->bytes == interrupt_message) {
        pool_.interrupt();
      } else {
        start_for_leader(decode_job(message->bytes));
      }
    }
    if (interrupted()) {
      pool_.interrupt();
    }
  }
}

size_t WorkerPool::running() const {
  return std::accumulate(load_.begin(), load_.end(), size_t{0});
}

void WorkerPool::start(const Job& job) {
  const auto idlest = std::min_element(load_.begin(), load_.end());
  if (idlest == load_.begin()) {
    pool_.start(job);
  } else {
    send(static_cast<int>(idlest - load_.begin()), encode(job));
  }
  ++*idlest;
}

std::vector<Reply> WorkerPool::collect() {
  std::vector<Reply> replies =
      pool_.collect(mpi_ != nullptr ? mpi_poll_interval_ms : local_poll_interval_ms);
  load_.front() = pool_.running();
  while (const std::optional<Message> message = receive()) {
    --load_[static_cast<size_t>(message->from)];
    replies.push_back(decode_reply(message->bytes));
  }
  return replies;
}

void WorkerPool::interrupt() {
  if (std::exchange(is_interrupted_, true)) {
    return;
  }
  pool_.interrupt();
  for (int rank = 1; rank < std::ssize(load_); ++rank) {
    send(rank, interrupt_message);
  }
}

void WorkerPool::send(int to, const std::string& bytes) const {
  if (!std::in_range<int>(bytes.size())) {
    throw std::length_error("a message is too long for MPI.");
  }
  mpi_->send(to, bytes.data(), static_cast<int>(bytes.size()));
}

std::optional<WorkerPool::Message> WorkerPool::receive() const {
  Message message;
  const int size = mpi_ != nullptr ? mpi_->peek(&message.from) : -1;
  if (size < 0) {
    return std::nullopt;
  }
  message.bytes.resize(static_cast<size_t>(size));
  mpi_->receive(message.from, message.bytes.data(), size);
  return message;
}

}  // namespace gridbrace::experiment
