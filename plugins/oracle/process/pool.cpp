#include "pool.hpp"

#include <fmt/format.h>

#include <filesystem>

namespace gridbrace::process {
namespace {

namespace fs = std::filesystem;

/// For a worker to tidy up after its input has closed.
constexpr std::chrono::seconds exit_grace_period{2};

/// As many of the last lines as fit in a gb_error beside the cause.
std::string quote(const std::deque<std::string>& lines) {
  constexpr size_t max_bytes = 420;
  std::string text;
  for (auto line = lines.rbegin(); line != lines.rend(); ++line) {
    const std::string shown = printable(*line, max_bytes / 2);
    if (text.size() + shown.size() > max_bytes) {
      break;
    }
    text = fmt::format("\n  | {}{}", shown, text);
  }
  return text;
}

/// The script if the command has one, else the program.
std::string label_of(const Command& command) {
  std::error_code ignored;
  const auto script = std::find_if(command.words.begin() + 1, command.words.end(), [&](auto& word) {
    return fs::is_regular_file(fs::path(command.directory) / word, ignored);
  });
  const fs::path path = script != command.words.end() ? *script : command.words.front();
  return printable(path.filename().string(), 60);
}

}  // namespace

Pool::Pool(const sdk::Setup& setup)
    : setup_(setup),
      command_(find_command(setup.options().texts("command"), setup.options().text("directory"))),
      label_(label_of(command_)),
      timeout_seconds_(setup.options().number("timeout_seconds")),
      start_timeout_seconds_(setup.options().number("start_timeout_seconds")),
      max_restarts_(setup.options().integer("max_restarts")),
      columns_(column_names(setup)),
      slots_(static_cast<size_t>(setup.options().integer("workers"))) {
  command_.variable = fmt::format("GRIDBRACE_ORACLE_PROTOCOL={}", protocol);
  UserOptions options = read_user_options(setup.options().text("options"));
  setup_request_ = setup_request(setup, options);
  options.texts.insert(options.texts.end(), command_.words.begin(), command_.words.end());
  for (const std::string& word : options.texts) {
    for (const std::string& name : {word, word.substr(word.find('=') + 1)}) {  // --model=FILE
      std::error_code ignored;
      if (fs::is_regular_file(fs::path(command_.directory) / name, ignored)) {
        note_files({name});
      }
    }
  }
  for (const std::string& name : setup.options().texts("files")) {
    std::error_code ignored;
    if (name.empty() || !fs::exists(fs::path(command_.directory) / name, ignored)) {
      throw sdk::BadInput(
          fmt::format("there is no \"{}\" in {}.\nCorrect \"files\".", name, command_.directory));
    }
    note_files({name});
  }
  while (!description_) {
    start_absent_workers();
    listen(nullptr);
  }
}

Pool::~Pool() {
  for (Slot& slot : slots_) {
    if (slot.state == State::idle) {
      slot.worker->close_input();
    }
  }
  const Clock::time_point deadline = Clock::now() + exit_grace_period;
  for (Slot& slot : slots_) {
    if (slot.state == State::idle) {
      slot.worker->await_end(deadline);
    }
  }
}

std::string Pool::name_of(const Slot& slot) const {
  return slots_.size() > 1 ? fmt::format("{} #{}", label_, &slot - slots_.data() + 1) : label_;
}

void Pool::note_files(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) {
    files_.insert(fs::path(command_.directory) / path);
  }
}

void Pool::start_absent_workers() {
  for (Slot& slot : slots_) {
    if (slot.state == State::absent) {
      slot.worker = std::make_unique<Worker>(
          command_, [this, name = name_of(slot)](int32_t level, const std::string& line) {
            setup_.log(level, fmt::format("{}: {}", name, line));
          });
      slot.worker->ask(setup_request_,
                       start_timeout_seconds_ > 0 ? start_timeout_seconds_ : timeout_seconds_);
      slot.state = State::starting;
    }
  }
}

void Pool::evaluate(const Points& points, std::span<double> values,
                    const std::function<void(size_t)>& done) {
  Job job{points, values, done};
  for (; job.unfinished < points.size(); ++job.unfinished) {
    job.waiting.push_back(job.unfinished);
  }
  try {
    while (job.unfinished > 0) {
      start_absent_workers();
      assign_points(job);
      listen(&job);
    }
  } catch (...) {
    // The final audit may follow, and must not wait for points that nobody wants.
    for (Slot& slot : slots_) {
      if (slot.state == State::busy) {
        slot = {.restarts = slot.restarts};
      }
    }
    throw;
  }
}

void Pool::assign_points(Job& job) {
  for (Slot& slot : slots_) {
    if (slot.state == State::idle && !job.waiting.empty()) {
      slot.state = State::busy;
      slot.point = job.waiting.front();
      slot.request_id = ++requests_;
      job.waiting.pop_front();
      slot.worker->ask(point_request(slot.request_id, job.points.step(slot.point),
                                     job.points[slot.point], columns_.size()),
                       timeout_seconds_);
    }
  }
}

void Pool::listen(Job* job) {
  const auto owes_reply = [](const Slot& slot) {
    return slot.state == State::starting || slot.state == State::busy;
  };
  std::vector<pollfd> sources;
  for (const Slot& slot : slots_) {
    if (owes_reply(slot)) {
      slot.worker->watch(sources);
    }
  }
  await_any(sources);
  for (Slot& slot : slots_) {
    try {
      const auto line = owes_reply(slot) ? slot.worker->reply() : std::nullopt;
      if (line && slot.state == State::busy) {
        accept_reply(slot, *line, *job);
      } else if (line) {
        accept_description(*line);
        slot.state = State::idle;
      }
    } catch (const Fault& fault) {
      replace(slot, fault, job);
    } catch (const sdk::BadInput&) {
      slot = {.restarts = slot.restarts};
      throw;
    }
  }
  if (setup_.cancelled()) {
    throw sdk::Stop{};
  }
}

void Pool::accept_description(std::string_view line) {
  Description given = parse_description(line, columns_, setup_.raw().step_count);
  if (description_ && given.signature != description_->signature) {
    throw Fault("described other constraints, or another version, than the first worker did");
  }
  note_files(given.files);
  if (!description_) {
    description_ = std::move(given);
  }
}

void Pool::accept_reply(Slot& slot, std::string_view line, Job& job) {
  const size_t count = description_->constraints.size();
  const Reply reply = parse_reply(line, slot.request_id, count);
  std::copy(reply.values.begin(), reply.values.end(), &job.values[slot.point * count]);
  note_files(reply.files);
  slot.state = State::idle;
  --job.unfinished;
  job.done(slot.point);
}

void Pool::replace(Slot& slot, const Fault& fault, Job* job) {
  std::string task = "starting";
  if (slot.state == State::busy) {
    const int step = job->points.step(slot.point);
    task = step == GB_NO_STEP ? "on a schedule" : fmt::format("on step {}", step);
    job->waiting.push_front(slot.point);
  }
  const std::string cause = fmt::format("{}, {}, {}", name_of(slot), task, fault.what());
  const std::deque<std::string> last_output = slot.worker->last_output();
  // A program that has never spoken the protocol is not worth another long wait.
  const bool is_unresponsive = !description_ && slot.worker->is_overdue();
  slot = {.restarts = slot.restarts};
  if (is_unresponsive || slot.restarts == max_restarts_) {
    throw std::runtime_error(fmt::format(
        "{}{}\n{}", cause, quote(last_output),
        is_unresponsive
            ? "It must answer the set-up with one flushed line of JSON. If it only starts "
              "slowly, raise start_timeout_seconds."
            : fmt::format("It was restarted {} times. Mend the program, or raise "
                          "max_restarts or timeout_seconds.",
                          slot.restarts)));
  }
  ++slot.restarts;
  setup_.log(GB_LOG_WARNING,
             fmt::format("{}; restart {} of {}{}", cause, slot.restarts, max_restarts_,
                         last_output.empty() ? "" : quote({last_output.back()})));
}

}  // namespace gridbrace::process
