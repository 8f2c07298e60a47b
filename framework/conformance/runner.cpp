#include "conformance/runner.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <bit>
#include <csignal>
#include <cstring>
#include <gridbrace/internal/child_process.hpp>
#include <system_error>

#include "case/case_reader.hpp"
#include "conformance/checks.hpp"
#include "loop/planner.hpp"
#include "support/split.hpp"

namespace gridbrace {
namespace conformance {
namespace {

/// The memory that parent and child share. Its texts are literals, which a fork leaves in place.
struct SharedState {
  std::atomic<const char*> check = "load";
  std::atomic<const char*> activity = nullptr;
  std::atomic<uint64_t> heartbeats = 0;
  std::atomic<int> failures = 0;
  std::atomic<bool> bad_input = false;
  std::atomic<bool> finished = false;
};

SharedState* shared = nullptr;
int report_file = STDOUT_FILENO;

/// A NaN that no arithmetic gives, which marks a cell of a GuardedArray as unwritten.
constexpr uint64_t unwritten_bits = 0x7ff8'0bad'0bad'0badULL;

bool is_unwritten(double cell) { return std::bit_cast<uint64_t>(cell) == unwritten_bits; }

void print_line(const char* verdict, const char* name, const std::string& text) {
  for (const std::string& line : split(text, '\n')) {
    dprintf(report_file, "%-5s %-18s %s\n", verdict, name, line.c_str());
    verdict = name = "";
  }
}

void fail(const std::string& text) {
  print_line("FAIL", shared->check, text);
  ++shared->failures;
}

/// The entry that would name the plugin in a pipeline: the one that `pipeline` has, if any.
Node entry_for(const ConformanceRequest& request, const PluginLibrary& library, InputFiles& files) {
  Node entry = parse_yaml(fmt::format("plugin: {}", yaml_scalar(request.plugin)), {request.plugin},
                          absolute_path("."));
  entry.where.line = entry.children.front().where.line = 0;
  if (request.pipeline.empty()) {
    return entry;
  }
  const Node root = load_pipeline_document(find_pipeline(request.pipeline), {}, files);
  if (const Node* slot = root.find(plugin_kinds()[library.descriptor->kind])) {
    for (const Node& item : slot->is_list() ? std::span(slot->children) : std::span(slot, 1)) {
      if (item.is_map() && load_named_plugin(item).descriptor == library.descriptor) {
        return item;
      }
    }
  }
  return entry;
}

void run_checks(const ConformanceRequest& request) {
  PluginLibrary library;
  const bool loaded = check("load", [&] {
    const ActivityScope scope("the library's start-up code or gridbrace_plugin");
    library = load_plugin(request.plugin, ".", {});
    return fmt::format("{} {} ({}), ABI version {}", library.name(), library.descriptor->version,
                       plugin_kinds()[library.descriptor->kind], library.descriptor->abi_version);
  });
  InputFiles files;
  PluginChoice choice;
  Pipeline pipeline;
  const auto read_options = [&] {
    pipeline = read_pipeline(find_pipeline(request.pipeline.empty() ? "default" : request.pipeline),
                             {}, files);
    Node entry = entry_for(request, library, files);
    for (const Override& change : request.overrides) {
      if (change.path.starts_with("case.")) {
        pipeline.case_overrides.push_back({change.path.substr(std::strlen("case.")), change.value});
      } else {
        apply_override(entry, change);
      }
    }
    choice = choose_plugin(entry, library.descriptor->kind);
    return fmt::format("{} declared", choice.options.size());
  };
  if (!loaded || !check("options", read_options)) {
    return;
  }
  if (!request.case_path.empty() || request.pipeline.empty() || pipeline.case_path.empty()) {
    pipeline.case_path = request.case_path.empty() ? "baran33/simplified" : request.case_path;
    pipeline.case_named_at = {};
  }
  const Case grid_case =
      read_case(pipeline.case_path, pipeline.case_overrides, files, pipeline.case_named_at).data;
  Host host(grid_case, pipeline.seed);
  if (library.descriptor->kind == GB_KIND_ORACLE) {
    check_oracle(host, choice, pipeline.milp);
  } else if (library.descriptor->kind == GB_KIND_MILP) {
    check_backend(host, choice);
  } else {
    // A learner that includes the sampler would keep it from being started.
    if (request.pipeline.empty() ||
        (pipeline.learner && includes_sampler(pipeline.learner->library, library))) {
      pipeline.learner.reset();
    }
    check_in_loop(pipeline, grid_case, choice);
  }
}

/// The main function of the child.
int run_in_child(const ConformanceRequest& request) {
  std::signal(SIGTTOU, SIG_IGN);  // a background process group may still write to the terminal
  try {
    run_checks(request);
  } catch (const InputError& failure) {
    fmt::print(stderr, "error: {}\n", failure.what());
    shared->bad_input = true;
  } catch (const std::exception& failure) {
    fail(failure.what());
  } catch (...) {
    fail("an exception crossed the interface.\nCatch it, and return GB_FAILED.");
  }
  std::fflush(stdout);
  shared->finished = true;
  return 0;
}

enum class Ending { by_itself, hung, interrupted };

Ending watch(pid_t child, double timeout_seconds) {
  uint64_t heartbeats = 0;
  Stopwatch silence;
  while (!interrupted()) {
    if (internal::has_ended(child)) {
      return Ending::by_itself;
    }
    if (shared->heartbeats != heartbeats || shared->activity == nullptr) {
      heartbeats = shared->heartbeats;
      silence = Stopwatch();
    } else if (silence.seconds() > timeout_seconds) {
      return Ending::hung;
    }
    usleep(10'000);
  }
  return Ending::interrupted;
}

void explain_early_end(Ending ending, internal::Termination termination, double timeout_seconds) {
  const char* activity = shared->activity;
  const std::string place = activity != nullptr
                                ? fmt::format("in {}", activity)
                                : "while the host was using what the plugin had given it";
  if (ending == Ending::hung) {
    fail(fmt::format("hang: no answer for {} s {}.\nIf it is only slow, raise --timeout.",
                     timeout_seconds, place));
  } else if (termination.signal != 0) {
    fail(
        fmt::format("crash ({}) {}.\nTo see where, run this command under gdb with \"set "
                    "follow-fork-mode child\".",
                    strsignal(termination.signal), place));
  } else {
    fail(fmt::format("the plugin ended the process with status {} {}.\nReturn GB_FAILED instead.",
                     termination.exit_status, place));
  }
}

}  // namespace

bool check(const char* name, const std::function<std::string()>& body) {
  shared->check = name;
  try {
    print_line("ok", name, body());
    return true;
  } catch (const Skip& reason) {
    print_line("skip", name, reason.what());
    return true;
  } catch (const Fault& fault) {
    fail(fault.what());
  } catch (const PluginError& failure) {
    // The host's usual remedy is to run this command, so it is left out.
    const std::string text = failure.what();
    fail(text.substr(0, text.find("\nThis is a fault in the plugin.")));
  }
  return false;
}

ActivityScope::ActivityScope(const char* activity) : outer_(shared->activity.exchange(activity)) {
  heartbeat();
}

ActivityScope::~ActivityScope() {
  shared->activity = outer_;
  heartbeat();
}

void ActivityScope::heartbeat() { ++shared->heartbeats; }

GuardedArray::GuardedArray(size_t size)
    : size_(size),
      margin_(std::min<size_t>(size, 1 << 16) + 1024),
      cells_(size + 2 * margin_, std::bit_cast<double>(unwritten_bits)) {}

bool GuardedArray::is_written(size_t index) const { return !is_unwritten(values()[index]); }

void GuardedArray::demand_no_overrun(std::string_view function, std::string_view expected) const {
  const bool before = !std::ranges::all_of(std::span(cells_).first(margin_), is_unwritten);
  if (before || !std::ranges::all_of(std::span(cells_).last(margin_), is_unwritten)) {
    throw Fault(fmt::format("wrong size: {} wrote {} its output of {} values.\nIt holds {}.",
                            function, before ? "before" : "past the end of", size_, expected));
  }
}

}  // namespace conformance

ConformanceOutcome test_conformance(const ConformanceRequest& request) {
  using conformance::shared;
  void* memory =
      mmap(nullptr, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) {
    throw std::system_error(errno, std::generic_category(), "cannot share memory");
  }
  shared = new (memory) conformance::SharedState;
  std::fflush(nullptr);
  std::signal(SIGCHLD, SIG_DFL);
  // Standard output carries the verdicts alone, so the plugin's own goes to standard error.
  const internal::Descriptor report(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
  const internal::Descriptor no_input(open("/dev/null", O_RDONLY | O_CLOEXEC));
  // A group of its own lets the parent end whatever the plugin starts, too.
  const internal::ForkOptions options{.files = {.input = no_input.get(), .output = STDERR_FILENO},
                                      .group = internal::ProcessGroup::own,
                                      .dies_with_parent = true};
  const pid_t child = internal::fork_child(options, [&] {
    conformance::report_file = report.get();
    return conformance::run_in_child(request);
  });
  if (child < 0) {
    throw std::system_error(errno, std::generic_category(), "cannot start a process");
  }
  catch_interrupts();
  const conformance::Ending ending = conformance::watch(child, request.timeout_seconds);
  kill(-child, SIGKILL);
  const internal::Termination termination = internal::wait_for(child);
  if (ending == conformance::Ending::interrupted) {
    return ConformanceOutcome::interrupted;
  }
  if (!shared->finished) {
    conformance::explain_early_end(ending, termination, request.timeout_seconds);
  }
  if (shared->bad_input) {
    return ConformanceOutcome::bad_input;
  }
  fmt::print(
      "{} {}.\n", request.plugin,
      shared->failures > 0 ? "failed; checks that rest on a failed one were not run" : "passed");
  return shared->failures > 0 ? ConformanceOutcome::failed : ConformanceOutcome::passed;
}

}  // namespace gridbrace
