#include "report/clock.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

#include "report/markup.hpp"
#include "series/stamp.hpp"

namespace gridbrace::report {
namespace {

constexpr double max_step_s = 1e9;

int64_t second_of_day(int64_t clock_s) {
  return (clock_s % seconds_per_day + seconds_per_day) % seconds_per_day;
}

int64_t midnight_before(int64_t clock_s) { return clock_s - second_of_day(clock_s); }

double in_hours(int64_t seconds) { return static_cast<double>(seconds) / seconds_per_hour; }

}  // namespace

Clock::Clock(const RunData& data)
    : steps_(data.steps),
      step_s_(std::llround(std::clamp(data.step_hours * seconds_per_hour, 1.0, max_step_s))) {
  const auto add = [this](int step, const std::string& time) {
    const auto stamp = parse_stamp(time, DateOrder::day_first);
    if (stamp) {
      const size_t sign = time.find_last_of("+-");
      stretches_.push_back(
          {step, stamp->clock_s, stamp->offset_s && sign < time.size() ? time.substr(sign) : ""});
    }
    return stamp.has_value();
  };
  is_dated_ = add(0, data.start);
  if (!is_dated_) {
    stretches_.emplace_back();
    return;
  }
  for (const auto& [step, time] : data.clock_changes) {
    if (step > stretches_.back().first_step && step < steps_) {
      add(step, time);
    }
  }
}

const Clock::Stretch& Clock::stretch_of(int step) const {
  return *std::prev(
      std::ranges::upper_bound(stretches_, std::max(step, 0), {}, &Stretch::first_step));
}

int64_t Clock::clock_s(int step) const {
  const Stretch& stretch = stretch_of(step);
  return stretch.clock_s + (std::clamp(step, 0, steps_) - stretch.first_step) * step_s_;
}

bool Clock::has_several_days() const {
  return midnight_before(clock_s(0)) != midnight_before(clock_s(steps_ - 1));
}

int64_t Clock::end_s(size_t stretch) const {
  const int end = stretch + 1 < stretches_.size() ? stretches_[stretch + 1].first_step : steps_;
  return stretches_[stretch].clock_s + (end - stretches_[stretch].first_step) * step_s_;
}

bool Clock::occurs_twice(int64_t clock_s) const {
  for (size_t i = 1; i < stretches_.size(); ++i) {
    if (clock_s >= stretches_[i].clock_s && clock_s < end_s(i - 1)) {
      return true;
    }
  }
  return false;
}

std::string Clock::time_of_day(int step) const {
  const int64_t second = second_of_day(clock_s(step));
  return fmt::format(
      "{:02}:{:02}{}{}", second / seconds_per_hour, second / 60 % 60,
      step_s_ % 60 != 0 || second % 60 != 0 ? fmt::format(":{:02}", second % 60) : "",
      occurs_twice(clock_s(step)) ? stretch_of(step).offset : "");
}

std::string Clock::day_text(int64_t clock_s) const {
  constexpr std::array months{"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                              "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
  const int64_t days = midnight_before(clock_s) / seconds_per_day;
  if (!is_dated_) {
    return fmt::format("day {}", days + 1);
  }
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(days))};
  return fmt::format("{} {}", static_cast<unsigned>(date.day()),
                     months.at((static_cast<unsigned>(date.month()) - 1) % months.size()));
}

std::string Clock::day(int step) const { return day_text(clock_s(step)); }

std::string Clock::time(int step) const {
  return has_several_days() ? fmt::format("{}, {}", day(step), time_of_day(step))
                            : time_of_day(step);
}

std::string Clock::spans(const Indices& columns, int stride) const {
  return runs_text(columns, [&](int first, int last) {
    const int from = first * stride;
    const int end = std::min((last + 1) * stride, steps_);
    const bool ends_that_day = clock_s(end) <= midnight_before(clock_s(from)) + seconds_per_day;
    std::string until = ends_that_day ? time_of_day(end) : time(end);
    if (ends_that_day && second_of_day(clock_s(end)) == 0) {
      until.replace(0, 2, "24");
    }
    return fmt::format("{}–{}", time(from), until);
  });
}

Axis Clock::axis(int intervals) const {
  const double hours = in_hours(steps_ * step_s_);
  Axis axis = time_axis("Time (h)", hours, intervals);
  const double interval_h = axis.ticks.size() > 1 ? axis.ticks[1] : 0;
  // Hours since the start are the clock's already, or finer than a clock is read on an axis.
  if (!is_dated_ || interval_h < 1) {
    return axis;
  }
  const bool shows_days = hours > 2 * 24 + 1;
  const int64_t interval_s = std::max<int64_t>(std::llround(interval_h) * seconds_per_hour,
                                               shows_days ? seconds_per_day : 0);
  axis.label = shows_days ? "Date (at 00:00)" : "Time of day (h)";
  axis.ticks.clear();
  for (size_t i = 0; i < stretches_.size(); ++i) {
    const auto& [first_step, first_s, offset] = stretches_[i];
    const bool is_last = i + 1 == stretches_.size();
    const int64_t last_s = end_s(i) - (is_last ? 0 : 1);
    for (int64_t tick_s = midnight_before(first_s); tick_s <= last_s; tick_s += interval_s) {
      if (tick_s < first_s) {
        continue;
      }
      const int64_t hour = second_of_day(tick_s) / seconds_per_hour;
      const bool ends_the_day = hour == 0 && is_last && tick_s == last_s;
      axis.ticks.push_back(in_hours(first_step * step_s_ + tick_s - first_s));
      axis.tick_texts.push_back(shows_days ? day_text(tick_s)
                                           : std::to_string(ends_the_day ? 24 : hour));
    }
  }
  return axis;
}

}  // namespace gridbrace::report
