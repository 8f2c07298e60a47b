#include "audit/step_spans.hpp"

#include <fmt/core.h>
#include <gridbrace/plugin.h>

#include <cmath>
#include <gridbrace/step_times.hpp>

namespace gridbrace {
namespace {

/// No time is stored for the end of the last step, so it is worked out from that step's start.
std::string end_of_step(const Case& grid_case, int step) {
  constexpr int minutes_per_day = 24 * 60;
  if (step + 1 < grid_case.steps) {
    return clock_time(grid_case, step + 1);
  }
  const std::string start = clock_time(grid_case, step);
  const size_t hours_at = start.find(' ') + 1;  // 0 without a date
  const size_t colon = start.find(':');
  const double step_minutes = 60 * grid_case.step_hours;
  if (colon + 3 != start.size() || std::abs(step_minutes - std::round(step_minutes)) > 1e-9) {
    return "the end";
  }
  const int64_t minutes = 60 * std::stoll(start.substr(hours_at)) +
                          std::stoll(start.substr(colon + 1)) + std::llround(step_minutes);
  const bool has_date = grid_case.step_times[step].find(' ') != std::string::npos;
  return has_date && minutes > minutes_per_day
             ? "the end"
             : fmt::format("{}{:02}:{:02}", start.substr(0, hours_at), minutes / 60, minutes % 60);
}

}  // namespace

std::vector<StepSpan> spans_of(std::vector<int> steps) {
  std::erase(steps, GB_NO_STEP);
  std::ranges::sort(steps);
  std::vector<StepSpan> spans;
  for (const int step : steps) {
    if (spans.empty() || step > spans.back().last + 1) {
      spans.push_back({step, step});
    }
    spans.back().last = step;
  }
  return spans;
}

std::string describe_steps(std::vector<int> steps) {
  const std::vector<StepSpan> spans = spans_of(std::move(steps));
  std::string text;
  for (const auto& [first, last] : spans) {
    text += !text.empty() ? ", " : spans.size() > 1 || last > first ? "steps " : "step ";
    text += last > first ? fmt::format("{} to {}", first, last) : std::to_string(first);
  }
  return text;
}

std::string describe_times(const Case& grid_case, std::vector<int> steps) {
  constexpr size_t max_listed_spans = 4;
  const std::vector<StepSpan> spans = spans_of(steps);
  if (spans.empty()) {
    return "";
  }
  if (grid_case.step_times.empty()) {
    return "in " + describe_steps(std::move(steps));
  }
  if (spans.size() > max_listed_spans) {
    int count = 0;
    for (const auto& [first, last] : spans) {
      count += last - first + 1;
    }
    return fmt::format("in {} steps between {} and {}", count,
                       clock_time(grid_case, spans.front().first),
                       end_of_step(grid_case, spans.back().last));
  }
  std::string text;
  for (const StepSpan& span : spans) {
    text += fmt::format("{}from {} to {}",
                        text.empty()             ? ""
                        : &span == &spans.back() ? " and "
                                                 : ", ",
                        clock_time(grid_case, span.first), end_of_step(grid_case, span.last));
  }
  return fmt::format("{} ({})", text, describe_steps(std::move(steps)));
}

}  // namespace gridbrace
