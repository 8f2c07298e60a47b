#include "worker.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <utility>

#include "replies.hpp"

namespace gridbrace::process {
namespace {

constexpr size_t max_shown_lines = 200;
constexpr size_t max_shown_line_bytes = 500;
constexpr size_t max_last_output = 6;
constexpr std::string_view blanks = " \t\r\n";

/// Appends at most a pipe's worth, so that a flood cannot keep the host from its deadline.
size_t read_some(Descriptor& source, std::string& text) {
  if (source.get() < 0) {
    return 0;
  }
  std::array<char, 65536> buffer;
  const ssize_t size = read(source.get(), buffer.data(), buffer.size());
  if (size == 0) {
    source.reset();
  }
  const auto count = static_cast<size_t>(std::max<ssize_t>(size, 0));
  text.append(buffer.data(), count);
  return count;
}

bool is_blank(std::string_view text) { return text.find_first_not_of(blanks) == text.npos; }

}  // namespace

void Worker::ask(std::string request, double timeout_seconds) {
  request_ = std::move(request);
  sent_bytes_ = 0;
  output_bytes_ = 0;
  timeout_seconds_ = timeout_seconds;
  waited_seconds_ = 0;
  last_poll_ = Clock::now();
  write_request();
}

/// While the host is busy elsewhere or suspended, a worker may be stuck on a pipe through no fault
/// of its own. So a long gap between two polls counts as a short one.
void Worker::count_wait() {
  constexpr double max_counted_seconds = 0.1;
  const Clock::time_point before = std::exchange(last_poll_, Clock::now());
  waited_seconds_ +=
      std::min(std::chrono::duration<double>(last_poll_ - before).count(), max_counted_seconds);
}

void Worker::write_request() {
  if (sent_bytes_ < request_.size()) {
    const ssize_t size =
        write(child_.input.get(), request_.data() + sent_bytes_, request_.size() - sent_bytes_);
    sent_bytes_ += static_cast<size_t>(std::max<ssize_t>(size, 0));
  }
}

void Worker::watch(std::vector<pollfd>& sources) const {
  for (const int source : {child_.output.get(), child_.errors.get(), child_.guard_channel()}) {
    sources.push_back({source, POLLIN, 0});
  }
  if (sent_bytes_ < request_.size()) {
    sources.push_back({child_.input.get(), POLLOUT, 0});
  }
}

std::optional<std::string> Worker::next_line() {
  size_t start = 0;
  for (size_t end = 0; (end = output_.find('\n', searched_bytes_)) != std::string::npos;) {
    const std::string_view line = std::string_view(output_).substr(start, end - start);
    start = searched_bytes_ = end + 1;
    if (!has_replied_ && !looks_like_reply(line)) {
      relay(line);  // many simulators greet before any code of the user's can stop them
    } else if (!is_blank(line)) {
      std::string found(line);
      output_.erase(0, start);
      searched_bytes_ = 0;
      return found;
    }
  }
  output_.erase(0, start);
  searched_bytes_ = output_.size();
  return std::nullopt;
}

std::optional<std::string> Worker::reply() {
  count_wait();
  write_request();
  relay_errors();
  output_bytes_ += read_some(child_.output, output_);
  if (output_bytes_ > max_line_bytes) {
    throw Fault(fmt::format("wrote more than {} MiB without a reply", max_line_bytes >> 20U));
  }
  if (std::optional<std::string> line = next_line()) {
    if (sent_bytes_ < request_.size()) {
      throw Fault("replied before it had read the request");
    }
    if (!is_blank(output_)) {
      throw Fault(fmt::format("wrote several lines for one request, the first being: {}",
                              printable(*line, 80)));
    }
    has_replied_ = true;
    return line;
  }
  // What it wrote before it ended, or while the host was suspended, comes first.
  pollfd more{child_.output.get(), POLLIN, 0};
  if (poll(&more, 1, 0) > 0) {
    return std::nullopt;
  }
  if (const std::optional<std::string> ending = child_.ending()) {
    throw Fault(*ending + " before it replied");
  }
  if (is_overdue()) {
    throw Fault(fmt::format("gave no reply within {} s", timeout_seconds_));
  }
  return std::nullopt;
}

void Worker::await_end(Clock::time_point deadline) {
  pollfd ended{child_.guard_channel(), POLLIN, 0};
  while (poll(&ended, 1, 0) <= 0 && Clock::now() < deadline) {
    std::vector<pollfd> sources;
    watch(sources);
    await_any(sources);
    relay_errors();
    output_.clear();
    read_some(child_.output, output_);
  }
  relay_errors();
}

void Worker::relay_errors() {
  read_some(child_.errors, errors_);
  size_t start = 0;
  for (size_t end = 0; (end = errors_.find('\n', start)) != std::string::npos; start = end + 1) {
    relay(std::string_view(errors_).substr(start, end - start));
  }
  errors_.erase(0, start);
  if (errors_.size() > max_shown_line_bytes || child_.errors.get() < 0) {
    relay(errors_);
    errors_.clear();
  }
}

void Worker::relay(std::string_view line) {
  if (is_blank(line)) {
    return;
  }
  if (++relayed_lines_ == max_shown_lines + 1) {
    log_(GB_LOG_INFO, "(its further lines are shown only with --verbose)");
  }
  last_output_.push_back(
      printable(line.substr(0, line.find_last_not_of(blanks) + 1), max_shown_line_bytes));
  log_(relayed_lines_ > max_shown_lines ? GB_LOG_DEBUG : GB_LOG_INFO, last_output_.back());
  if (last_output_.size() > max_last_output) {
    last_output_.pop_front();
  }
}

const std::deque<std::string>& Worker::last_output() {
  relay_errors();
  relay(errors_);
  errors_.clear();
  return last_output_;
}

void await_any(std::vector<pollfd>& sources) {
  constexpr int poll_milliseconds = 20;
  poll(sources.data(), sources.size(), poll_milliseconds);
}

}  // namespace gridbrace::process
